"""Weigh the candidates' evidence by logistic regression, and keep the best one for each link."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from spacy.tokens import Span

from ._arcs import links_between_edus
from ._clauses import child, follows_comma
from ._reports import reports
from ._scope import resolved
from ._syntax import links_in_syntax
from ._text import ROLES, Candidate, Text
from ._words import CLASSES, is_in, stem

WEIGHTS_FILE = files(__package__) / "weights.txt"
# The least confidence of a statement with a weak cue, and of one with none.
_LEAST, _LEAST_UNMARKED = 0.35, 0.5
#: No corpus that allows training marks reports of a phrase, so theirs is not fitted.
UNFITTED = {"report phrase": 0.5, "signed": 0.9}


def candidates(text: Text) -> list[Candidate]:
    found = [*(links_in_syntax(text) if text.has_syntax else ()), *links_between_edus(text)]
    found = [each for each in found if not _is_comment(text, each)]
    return [*(each for each in found if resolved(text, each)), *reports(text)]


def _is_comment(text: Text, found: Candidate) -> bool:
    """As in "as some claimed,", unless the parser takes it for a cause."""
    if not found.cue or found.cue.phrase != "as":
        return False
    edu = text.edu_of(found.cue.span.start)
    side = text.side(found.cue.span.end, text.ends[edu])
    is_report = side is not None and is_in(side[-1], "saying", "thinking")
    return is_report and text.roles[edu].get(found.cue.role, 0) < 0.5


def _arc(text: Text, found: Candidate) -> tuple[int, float] | None:
    """The dependent of the arc between two sides, and the probability that it has its role."""
    marker = found.cue.span if found.cue and found.kind == "attribution" else found.first
    sides = text.edus_of(marker or found.second), text.edus_of(found.second)
    arcs = [
        (edu, text.roles[edu][role])
        for role, own, other in zip(ROLES[found.kind], sides, sides[::-1], strict=True)
        for edu in own
        if edu not in other and text.tree.heads[edu] in other
    ]
    return max(arcs, key=lambda arc: arc[1], default=None)


def features(text: Text, found: Candidate) -> dict[str, float]:
    """Those that depend on the discourse parser start with "tree"."""
    cue, pattern = found.cue, found.pattern
    group = found.kind if found.kind in ("concession", "attribution") else "causal"
    strength = ("weak" if cue.strength == "weak" else "sure") if cue else "none"
    strength += " report" if group == "attribution" else ""
    name = cue.phrase if cue else pattern.split()[0]
    edus = text.sentence(text.edu_of(found.second.start))
    length = math.log2((text.ends[edus[-1]] - text.starts[edus[0]]) / 24)
    is_one = len({text.edu_of(side.start) for side in found.sides}) == 1
    names = [strength, f"{strength} {group}", f"{strength} {pattern}", f"cue {name}"]
    names += [f"cue {name} {pattern}", f"{strength} {'in one EDU' if is_one else 'in two'}"]
    if not text.has_syntax:
        names.append(f"{strength} {pattern} without syntax")
    values = {f"{strength} sentence length": length}
    if arc := _arc(text, found):
        edu, probability = arc
        values[f"tree {strength}"] = values[f"tree {strength} {found.kind}"] = probability
        values[f"tree {strength} confidence"] = probability * (text.confidence[edu] or 1)
        names.append(f"tree {strength} arc")
        names += [f"tree {found.kind} {text.relation(edu)}"] if strength != "sure" else []
    if text.has_syntax and strength != "sure" and group != "attribution":
        roles = ROLES["cause" if group == "causal" else group]
        for role, side in zip(roles, found.sides, strict=True):
            names += _word_features(role, name, side)
        if cue and cue.form == "subordinator":
            head = cue.span.root.head.head if cue.phrase == "to" else cue.span.root.head
            kind = f"head {name} {head.tag_[:2]} {CLASSES.get(stem(head))}"
            has_object = child(found.sides[0].root, "dobj") is not None
            article = str(child(head, "det")).lower()
            names.append(f"cue {name} after comma {follows_comma(cue.span[0])}")
            names += [f"head {name} {stem(head)}", kind, f"{kind} {article} {has_object}"]
    return dict.fromkeys(names, 1.0) | values


def _word_features(place: str, cue: str, side: Span) -> list[str]:
    root = side.root
    word, kind = stem(root), CLASSES.get(stem(root))
    names = [f"{place} {root.tag_}", f"{place} {cue} {root.tag_[:2]}", f"{place} root {word}"]
    names += [f"{place} {cue} {word}", f"{place} class {kind}", f"{place} {cue} class {kind}"]
    if (thing := child(root, "dobj")) is not None:
        names += [f"{place} object {stem(thing)}", f"{place} {cue} has object"]
    names.append(f"{place} length {min(len(side).bit_length(), 6)}")
    names += [f"{place} has {CLASSES[stem(each)]}" for each in side if stem(each) in CLASSES]
    return names


@cache
def _weights() -> dict[str, float]:
    lines = WEIGHTS_FILE.read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {name: float(weight) for weight, name in rows}


def weighed(text: Text) -> list[Candidate]:
    """The likely candidates, each with its confidence, and only one for a link."""
    weights, likely = _weights(), []
    for found in candidates(text):
        edu, probability = _arc(text, found) or (0, 0.0)
        if found.pattern in UNFITTED:
            found.confidence = UNFITTED[found.pattern]
        elif text.is_english:
            score = sum(weights.get(name, 0) * x for name, x in features(text, found).items())
            found.confidence = 1 / (1 + math.exp(-score))
        else:
            found.confidence = text.confidence[edu] or probability
        # Without the word lists, or without probabilities as in a treebank, the arc decides.
        is_trusted = probability >= _LEAST and not (text.is_english and text.probabilities[edu])
        is_sure = found.cue and found.cue.strength != "weak" and found.pattern != "report arc"
        least = _LEAST if found.cue or found.pattern.startswith("participle") else _LEAST_UNMARKED
        if is_trusted or is_sure or (text.is_english and found.confidence >= least):
            likely.append(found)
    return _distinct(text, likely)


def _distinct(text: Text, found: Iterable[Candidate]) -> list[Candidate]:
    """Of rivals, keep one with a sure cue, or else the likeliest."""
    kept: list[Candidate] = []
    by_edu: dict[int, list[Candidate]] = defaultdict(list)
    for each in sorted(found, key=lambda c: (not c.cue or c.cue.strength == "weak", -c.confidence)):
        edus = [edu for side in each.sides for edu in text.edus_of(side)]
        if not any(_are_rivals(each, other) for edu in edus for other in by_edu[edu]):
            kept.append(each)
            for edu in edus:
                by_edu[edu].append(each)
    return kept


def _are_rivals(one: Candidate, other: Candidate) -> bool:
    if (one.kind == "attribution") != (other.kind == "attribution"):
        return False
    if one.kind == "attribution":
        # In "She said she hopes it works" and "She said he wants a refund", there is one report.
        is_same = one.first and one.first[0].tag_ == "PRP" and not one.negated
        if one.cue and one.cue.strength == "weak" and (is_same or one.pattern in UNFITTED):
            return bool(_overlap(one.marker, other.second))
        return _overlap(one.second, other.second) > 0.8 and bool(_overlap(one.first, other.first))
    if one.cue and other.cue:
        # In "It arose from a typo in the form", the form is no further cause.
        is_minor = one.cue.strength == "weak" and one.cue.span.root.dep_ == "prep"
        own = one.second if is_minor and other.cue.form == "verb" else None
        if _overlap(other.cue.span, one.cue.span) or _overlap(other.cue.span, own):
            return True
    straight = _overlap(one.first, other.first), _overlap(one.second, other.second)
    crossed = _overlap(one.first, other.second), _overlap(one.second, other.first)
    return any(min(pair) > 0.3 and max(pair) > 0.6 for pair in (straight, crossed))


def _overlap(one: Span | None, other: Span | None) -> float:
    """The Dice coefficient of two spans."""
    if not one or not other:
        return 0.0
    shared = min(one.end, other.end) - max(one.start, other.start)
    return 2 * max(shared, 0) / (len(one) + len(other))
