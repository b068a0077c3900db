"""Make two sets of documents comparable: pair them, align copies whose texts differ by typos,
and notice or rename labels from another inventory.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import accumulate
from typing import NamedTuple

from ..text import HAN
from ..tree import (
    GUM_RELATIONS,
    RST_DT_RELATIONS,
    SCIDTB_RELATIONS,
    Characters,
    Document,
    Ranges,
    Tree,
    coarse_label,
    find_inventory,
    signals_of,
    with_signals,
)
from ._extents import edu_extents, squeeze

# Beyond this many pairs of documents without a partner, the two sets are simply different.
_MOST_TRIES = 20_000
_WORD = re.compile(f"[^\\W{HAN}]+|\\S")
_MOST_CHANGED = 0.05
# Even a short text may have one typo.
_SHORTEST_TEXT, _ONE_TYPO = 20, 3
_LONGEST_REFINED = 500
# What stays true of a document whose characters have moved.
_LASTING_META = ("record", "relations", "sentences", "boundary_confidence", "arc_confidence")
_KNOWN = (GUM_RELATIONS, RST_DT_RELATIONS, SCIDTB_RELATIONS)
_FEWEST_ARCS = 3
_FOREIGN_SHARE = 0.4


def pair_up(first: Sequence[Document], second: Sequence[Document]) -> dict[int, int]:
    """Map positions in `first` to positions in `second`.

    Equal texts pair first, those of the same name before the rest. What is left pairs by name,
    or by position if it has no name or is all there is: such a pair has different texts, which
    the caller reports.
    """
    texts = [[squeeze(document.text) for document in side] for side in (first, second)]
    names = [[document.name for document in side] for side in (first, second)]
    nameless = not all(map(any, names)) or len(first) == len(second) == 1
    keys: list[Callable[[int, int], Hashable]] = [
        lambda side, i: (names[side][i], texts[side][i]),
        lambda side, i: texts[side][i],
        lambda side, i: i if nameless else names[side][i] or i,
    ]
    pairs: dict[int, int] = {}
    for key in keys:
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for j in sorted(set(range(len(second))).difference(pairs.values())):
            waiting[key(1, j)].append(j)
        for i in range(len(first)):
            if i not in pairs and (candidates := waiting[key(0, i)]):
                pairs[i] = candidates.popleft()
    return pairs


def pair_copies(
    first: Sequence[Document], second: Sequence[Document]
) -> dict[int, tuple[int, Document]]:
    """As `pair_up`, with each partner itself. One whose text differs only by typos is moved onto
    the text in `first`, and is found even under another name."""
    guesses = pair_up(first, second)
    pairs: dict[int, tuple[int, Document]] = {}
    for i, j in guesses.items():
        is_equal = squeeze(first[i].text) == squeeze(second[j].text)
        if copy := second[j] if is_equal else on_text_of(first[i], second[j]):
            pairs[i] = j, copy
    lonely = [i for i in range(len(first)) if i not in pairs]
    free = set(range(len(second))).difference(j for j, _ in pairs.values())
    for i in lonely if len(lonely) * len(free) <= _MOST_TRIES else ():
        for j in sorted(free - {guesses.get(i)}):
            if copy := on_text_of(first[i], second[j]):
                pairs[i] = j, copy
                free.remove(j)
                break
    return pairs | {i: (j, second[j]) for i, j in guesses.items() if i not in pairs and j in free}


class _Change(NamedTuple):
    """A run of non-space characters in the reference, and what the other copy has for it."""

    start: int
    end: int
    other_start: int
    other_end: int


def on_text_of(reference: Document, other: Document) -> Document | None:
    """Return `other` with the reference's text. None if they differ by more than typos."""
    # A quick test spares most pairs of texts the alignment.
    shorter, longer = sorted((len(reference.text), len(other.text)))
    if shorter < 0.7 * longer:
        return None
    words, others = (set(_WORD.findall(document.text)) for document in (reference, other))
    if 2 * len(words & others) < len(words | others):
        return None
    changes = list(_changes(reference.text, other.text))
    length = len(squeeze(reference.text))
    changed = sum(max(c.end - c.start, c.other_end - c.other_start) for c in changes)
    if changed > max(_MOST_CHANGED * length, _ONE_TYPO * (length >= _SHORTEST_TEXT)):
        return None
    known = [0, *(end for _, end in edu_extents(reference)), length]
    ours, theirs = Characters(reference.text), Characters(other.text)

    def move(ranges: Ranges) -> Ranges:
        """A range whose characters the reference lacks is dropped."""
        moved = [[_moved(at, changes, known) for at in each] for each in theirs.counts(ranges)]
        return ours.offsets((start, end) for start, end in moved if start < end)

    edus = other.edus and move(other.edus)
    if len(edus or ()) != len(other.edus or ()):
        return None
    meta = {key: other.meta[key] for key in _LASTING_META if key in other.meta}
    copy = replace(other, text=reference.text, edus=edus, meta=meta)
    if (found := signals_of(other)) is None:
        return copy
    return with_signals(copy, found._replace(signals=tuple(s.moved(move) for s in found.signals)))


def _changes(reference: str, other: str) -> Iterator[_Change]:
    """Compare words first, which is fast, and then the characters of those that differ."""
    words = [_WORD.findall(text) for text in (reference, other)]
    ours, theirs = ([0, *accumulate(map(len, each))] for each in words)
    for i, j, k, m in _unequal(words[0], words[1], autojunk=True):
        old, new = "".join(words[0][i:j]), "".join(words[1][k:m])
        whole = [_Change(0, len(old), 0, len(new))] * (old != new)
        for part in whole if len(old + new) > _LONGEST_REFINED else _unequal(old, new):
            shifts = (ours[i], ours[i], theirs[k], theirs[k])
            yield _Change(*(at + shift for at, shift in zip(part, shifts, strict=True)))


def _unequal(one: Sequence[str], other: Sequence[str], autojunk: bool = False) -> list[_Change]:
    steps = SequenceMatcher(None, one, other, autojunk).get_opcodes()
    return [_Change(*places) for kind, *places in steps if kind != "equal"]


def _moved(at: int, changes: Sequence[_Change], known: Sequence[int]) -> int:
    """Where a place in the other copy is in the reference. A place in or beside a change could be
    anywhere in it, so it goes to one of the reference's `known` boundaries if it can."""
    i = bisect_left(changes, at, key=lambda change: change.other_end)
    if i == len(changes) or at < changes[i].other_start:
        return at + (changes[i - 1].end - changes[i - 1].other_end if i else 0)
    change = changes[i]
    if change.other_start < change.other_end and at in change[2:]:
        return change.start if at == change.other_start else change.end
    boundary = known[bisect_left(known, change.start)]
    return boundary if boundary <= change.end else change.start


def count_labels(documents: Iterable[Document]) -> Counter[str]:
    return Counter(arc.relation.lower() for d in documents for arc in d.tree or () if arc)


def foreign_labels(sides: Mapping[str, Sequence[Document]], labels: str) -> str | None:
    """Say so if many arcs of one side have labels that another side could not have chosen."""
    used = {side: count_labels(documents) for side, documents in sides.items()}
    if min(counts.total() for counts in used.values()) < _FEWEST_ARCS:
        return None
    inventory, *others = set(map(find_inventory, used.values()))
    if labels == "coarse" and inventory and not others:  # one side may have only the classes
        used = {
            side: Counter(coarse_label(label, inventory) for label in counts.elements())
            for side, counts in used.items()
        }
    for side, documents in sides.items():
        choices = _choices(used[side], documents)
        for other, counts in used.items():
            foreign = Counter({label: n for label, n in counts.items() if label not in choices})
            if (share := foreign.total() / counts.total()) >= _FOREIGN_SHARE:
                examples = ", ".join(label for label, _ in foreign.most_common(3))
                return (
                    f"the sides seem to use different relation inventories: {share:.0%} of the "
                    f"arcs in {other} have a label that {side} lacks, such as {examples}"
                )
    return None


def _choices(used: Counter[str], documents: Sequence[Document]) -> set[str]:
    """The labels in use, those that the files declare, and the rest of their known inventory."""
    choices = {*used, *(name for d in documents for name, _ in d.meta.get("relations", ()))}
    for known in _KNOWN:
        for names in (set(known), set(known.values())):
            if sum(used[name] for name in names) >= 0.9 * used.total():
                choices |= names
    return choices


def with_mapping(document: Document, mapping: Mapping[str, str]) -> Document:
    """Rename relations, by a mapping whose keys are in lower case."""
    if document.tree is None:
        return document
    arcs = [
        arc and arc._replace(relation=mapping.get(arc.relation.lower(), arc.relation))
        for arc in document.tree
    ]
    return replace(document, tree=Tree(arcs))
