"""Make examples of rare cues, by changing the cue in a passage whose label is known.

A label is known where the teacher gave the relation that the cue stands for. The passage may no
longer make sense, which teaches a student that the cue decides.
"""

import functools
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from spacy_discourse.tree import Split, coarse_label, debinarize, from_splits, to_splits

from ._cues import CUES, Cues
from ._editing import Edit, Labelled, edited
from ._records import Labels

_PLACES = ("clause", "phrase", "infinitive", "conjunction", "verbs", "sentence", "report")
_FOLLOWS = {
    "sentence": r",? (?!,|to |with |of |than )",
    "phrase": r" \w+ing\b",
    "clause": r" (?!\w+ing\b|of\b)",
}
# These follow what they are said of.
_NEVER_FIRST = ("adversative-contrast", "mode-manner", "purpose-goal")
_WITHOUT_COMMA = ("so", "but", "yet", "or", "then", "that is why", "this is why", "that's why")
# These can also follow the subject.
_AFTER_SUBJECT = {cue: f"{cue} " for cue in ("therefore", "thus", "consequently", "also", "then")}
_AFTER_SUBJECT |= {
    cue: f", {cue}, "
    for cue in ("however", "on the other hand", "by contrast", "in contrast", "for example")
}
_SUBJECT = re.compile(
    r"(?:I|we|you|he|she|it|they|(?:the |our |my |this |most |some )?[a-z]+(?= (?:is|are|was|were"
    r"|has|have|had|can|will|[a-z]+ed) )) (?=[a-z])"
)
# The shares of such cues that do, and of second sentences that follow a semicolon instead.
_MOVED, _JOINED = 0.6, 0.15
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
    #: Whether the split has the cue's relation, or one of its class.
    is_known: bool


def changed_cues(examples: list[Labelled], count: int, draw: random.Random) -> Iterator[Labelled]:
    """Make `count` examples for each cue, and twice as many for the first two of a row.

    They come from the shorter half of the passages that fit, as people type short texts.
    """
    slots = defaultdict(list)
    shortest_first = sorted(examples, key=lambda example: len(example.text))
    for slot in (slot for each in shortest_first for slot in _slots(each) if slot.is_known):
        slots[_grammar(slot.cues)].append(slot)
    for cues in (each for each in CUES if each.plain):
        fitting = [slot for slot in slots[_grammar(cues)] if _fits(cues, slot)]
        own = [slot for slot in fitting if slot.cues == cues]
        for number, cue in enumerate(cues.all):
            choice = fitting if cue in cues.plain.split("|") else own
            choice = choice[: max(len(choice) // 2, 4 * count)]
            for slot in draw.sample(choice, min(len(choice), count * (1 + (number < 2)))):
                yield _changed(slot, cues, cue, draw.random())


def contradicts_its_cue(example: Labelled) -> bool:
    """Whether the teacher gave another relation than a cue that has only one sense."""
    slots = list(_slots(example))
    known = {slot.split for slot in slots if slot.is_known}
    return any(
        example.text[slot.start : slot.end].lower() in slot.cues.plain.split("|")
        for slot in slots
        if slot.split not in known
    )


def ends_in_a_report(example: Labelled) -> bool:
    arc = example.labels.tree[len(example.labels.starts) - 1]
    return arc is not None and arc.relation == "attribution-positive"


def added_reports(examples: list[Labelled], count: int, draw: random.Random) -> Iterator[Labelled]:
    """End a sentence of several clauses with another's report: "If so, we stay, she said." """
    reports = [
        each.text[each.labels.starts[-1] :]
        for each in examples
        if ends_in_a_report(each) and re.search(r',["”]? $', each.text[: each.labels.starts[-1]])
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
            is_placed = cues.place in _PLACES and (cues.place != "sentence" or number == 0)
            if is_placed and cues.plain and (found := _find_cue(cues, text, starts, split)):
                name = str if cues.place == "report" else coarse_label
                is_known = name(cues.relation) == name(split.relation)
                yield _Slot(example, cues, *found.span(1), number, is_known)


@functools.cache
def _pattern(cues: Cues) -> re.Pattern[str]:
    cue = f"({'|'.join(sorted(cues.all, key=len, reverse=True))})"
    if cues.place == "report":
        return re.compile(rf"(?<=\w ){cue} $")
    return re.compile(cue + _FOLLOWS.get(cues.place, " "), re.IGNORECASE)


def _find_cue(cues: Cues, text: str, starts: list[int], split: Split) -> re.Match[str] | None:
    pattern, middle = _pattern(cues), starts[split.middle]
    if cues.place == "report":
        found = pattern.search(text, starts[split.middle - 1], middle)
        is_whole = found and not _NOT_A_SUBJECT.search(text, 0, found.start())
        is_plain = coarse_label(split.relation) == "attribution" and text[middle].isalpha()
        return found if is_whole and is_plain and split.nuclearity == "SN" else None
    if cues.place in ("clause", "phrase", "infinitive"):
        return pattern.match(text, starts[split.start] if split.nuclearity == "SN" else middle)
    before = text[:middle].rstrip()[-1]
    place = "sentence" if before in ".?!" else "conjunction" if before == "," else "verbs"
    return pattern.match(text, middle) if place == cues.place else None


def _fits(cues: Cues, slot: _Slot) -> bool:
    split = to_splits(slot.example.labels.tree)[slot.split]
    is_first = slot.start < slot.example.labels.starts[split.middle]
    return not (is_first and cues.place == "clause" and cues.relation in _NEVER_FIRST)


def _changed(slot: _Slot, cues: Cues, cue: str, chance: float) -> Labelled:
    text, labels = slot.example
    splits = to_splits(labels.tree)
    old = splits[slot.split]
    own_side = "SN" if slot.start < labels.starts[old.middle] else "NS"
    splits[slot.split] = old._replace(
        relation=cues.relation, nuclearity=cues.nuclearity or own_side
    )
    tree = debinarize(from_splits(len(labels.starts), splits))
    example = Labelled(text, labels._replace(tree=tree, probabilities=None))
    if cues.place == "sentence":
        return edited(example, _second_sentence(slot, cue, chance))
    cue = cue.capitalize() if text[slot.start].isupper() else cue
    return edited(example, [(slot.start, slot.end, cue)])


def _second_sentence(slot: _Slot, cue: str, chance: float) -> list[Edit]:
    """Put a cue first in the sentence, or after its subject, or after a semicolon."""
    text, start = slot.example.text, slot.start
    end = slot.end + (text[slot.end] == ",")
    subject = _SUBJECT.match(text, end + 1)
    if subject and cue in _AFTER_SUBJECT and chance < _MOVED:
        inside = any(start < at <= subject.end() for at in slot.example.labels.starts)
        moved = f"{subject[0].capitalize()}{_AFTER_SUBJECT[cue]}".replace(" ,", ",")
        if not inside:
            return [(start, subject.end(), moved)]
    cue += "," * (cue not in _WITHOUT_COMMA)
    if chance > 1 - _JOINED and text[start - 2 : start] == ". ":
        return [(start - 2, start - 1, ";"), (start, end, cue)]
    return [(start, end, cue.capitalize())]
