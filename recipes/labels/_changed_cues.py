"""Make examples of rare cues, by changing the cue in a passage whose label is known.

A label is known where the teacher gave the relation that the cue stands for. The passage may no
longer make sense, which teaches a student that the cue decides.
"""

import random
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from spacy_discourse.tree import Split, coarse_label, debinarize, from_splits, to_splits

from ._cues import CUES, Cues
from ._editing import Labelled, edited
from ._records import Labels

_PLACES = ("clause", "phrase", "infinitive", "conjunction", "verbs", "sentence", "report")
# These follow what they are said of.
_NEVER_FIRST = ("adversative-contrast", "mode-manner", "purpose-goal")
_WITHOUT_COMMA = ("so", "but", "yet", "or", "then", "that is why", "this is why", "that's why")
# A cue is the whole of a reporting clause's verb, as in "we think" but not in "we may think".
_NOT_A_SUBJECT = re.compile(
    r"(?:n't|n’t|'ve|’ve|'d|’d|\b(?:not|never|no\w*|to|ha(?:s|d|ve)|is|was|are|were|be|been|do|does"
    r"|did|will|would|may|might|can|could|should|must|and|\w+ly|also|even|just)) $",
    re.IGNORECASE,
)


class _Slot(NamedTuple):
    """A cue in a passage, and the number of the split that it marks."""

    example: Labelled
    cues: Cues
    start: int
    end: int
    split: int


def changed_cues(examples: list[Labelled], count: int, draw: random.Random) -> Iterator[Labelled]:
    """Make `count` examples for each row of `CUES`, evenly over its cues."""
    slots = defaultdict(list)
    for slot in (slot for example in examples for slot in _slots(example)):
        slots[_grammar(slot.cues)].append(slot)
    for cues in (each for each in CUES if each.plain):
        fitting = [slot for slot in slots[_grammar(cues)] if _fits(cues, slot)]
        own = [slot for slot in fitting if slot.cues == cues]
        for cue in cues.all:
            choice = fitting if cue in cues.plain.split("|") else own
            for slot in draw.sample(choice, min(len(choice), -(-count // len(cues.all)))):
                yield _changed(slot, cues, cue)


def added_reports(examples: list[Labelled], count: int, draw: random.Random) -> Iterator[Labelled]:
    """End a sentence of several clauses with another's report: "If so, we stay, she said." """
    reports = [
        each.text[each.labels.starts[-1] :]
        for each in examples
        if (arc := each.labels.tree[len(each.labels.starts) - 1]) is not None
        and arc.relation == "attribution-positive"
        and re.search(r',["”]? $', each.text[: each.labels.starts[-1]])
    ]
    sentences = [
        each
        for each in examples
        if re.fullmatch(r'[^.?!"“”]*\.', each.text)
        and len(each.labels.starts) > 1
        and not any(arc and coarse_label(arc.relation) == "attribution" for arc in each.labels.tree)
    ]
    for text, labels in draw.sample(sentences, min(count, len(sentences))) if reports else ():
        size, at = len(labels.starts), len(text) + 1
        splits = [Split(0, size, size + 1, "NS", "attribution-positive"), *to_splits(labels.tree)]
        tree = debinarize(from_splits(size + 1, splits))
        added = Labels([*labels.starts, at], labels.boundaries | {at: 1.0}, tree, None)
        yield Labelled(f"{text[:-1]}, {draw.choice(reports)}", added)


def _grammar(cues: Cues) -> tuple[str, int]:
    """Cues can change places if this is the same. Reporting verbs have two rows for each form."""
    reports = [each for each in CUES if each.place == "report"]
    return cues.place, reports.index(cues) // 2 if cues in reports else 0


def _slots(example: Labelled) -> Iterator[_Slot]:
    text, starts = example.text, [*example.labels.starts, len(example.text)]
    for number, split in enumerate(to_splits(example.labels.tree)):
        for cues in CUES:
            if cues.place in _PLACES and coarse_label(cues.relation) == coarse_label(
                split.relation
            ):
                found = _find_cue(cues, text, starts, split)
                if found and (cues.place != "sentence" or number == 0):
                    yield _Slot(example, cues, *found.span(1), number)


def _find_cue(cues: Cues, text: str, starts: list[int], split: Split) -> re.Match[str] | None:
    cue = f"({'|'.join(sorted(cues.all, key=len, reverse=True))})"
    middle = starts[split.middle]
    if cues.place == "report":
        found = re.compile(rf"(?<=\w ){cue} $").search(text, starts[split.middle - 1], middle)
        is_whole = found and not _NOT_A_SUBJECT.search(text, 0, found.start())
        is_plain = split.relation == cues.relation and text[middle].isalpha()
        return found if is_whole and is_plain and split.nuclearity == "SN" else None
    follows = {
        "sentence": r",? (?!,|to |with |of |than )",
        "phrase": r" \w+ing\b",
        "clause": r" (?!\w+ing\b|of\b)",
    }
    pattern = re.compile(cue + follows.get(cues.place, " "), re.IGNORECASE)
    before = text[:middle].rstrip()[-1]
    if cues.place in ("clause", "phrase", "infinitive"):
        return pattern.match(text, starts[split.start] if split.nuclearity == "SN" else middle)
    place = "sentence" if before in ".?!" else "conjunction" if before == "," else "verbs"
    return pattern.match(text, middle) if place == cues.place else None


def _fits(cues: Cues, slot: _Slot) -> bool:
    split = to_splits(slot.example.labels.tree)[slot.split]
    is_first = slot.start < slot.example.labels.starts[split.middle]
    return not (is_first and cues.place == "clause" and cues.relation in _NEVER_FIRST)


def _changed(slot: _Slot, cues: Cues, cue: str) -> Labelled:
    text, labels = slot.example
    splits, end = to_splits(labels.tree), slot.end
    old = splits[slot.split]
    own_side = "SN" if slot.start < labels.starts[old.middle] else "NS"
    splits[slot.split] = old._replace(
        relation=cues.relation, nuclearity=cues.nuclearity or own_side
    )
    if text[slot.start].isupper():
        cue = cue.capitalize()
    if cues.place == "sentence":
        end += text[end] == ","
        cue += "," * (cue.lower() not in _WITHOUT_COMMA)
    tree = debinarize(from_splits(len(labels.starts), splits))
    example = Labelled(text, labels._replace(tree=tree, probabilities=None))
    return edited(example, [(slot.start, end, cue)])
