"""Warn of a user's labels that are too rare to learn, or that look like slips of the pen."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import combinations

from spacy.tokens import Doc

from ...annotation import get_meta, get_tree, set_meta, set_tree
from ...errors import warn
from ...tree import Tree

_FEWEST_EXAMPLES = 5
# Treebanks tell relations apart by such marks, as in evaluation-n and e-elaboration.
_MARKS = re.compile(r"^e[-_]|(?:[-_](?:[nsemr]|mn|nn))+$|\d+")


def count_relations(docs: Sequence[Doc]) -> Counter[str]:
    return Counter(arc.relation for doc in docs for arc in get_tree(doc) or () if arc)


def unify_case(docs: Sequence[Doc]) -> None:
    """Give labels that differ only in case their commonest spelling, as scores ignore case."""
    spellings = defaultdict(set)
    for doc in docs:
        for label in get_meta(doc).get("spellings") or count_relations([doc]):
            spellings[label.lower()].add(label)
    for same in spellings.values():
        if len(same) > 1:
            names = " and ".join(map(repr, sorted(same)))
            warn(f"the labels {names} differ only in case, and are learned as one")
    usual: dict[str, str] = {}
    for label, _ in count_relations(docs).most_common():
        usual.setdefault(label.lower(), label)
    for doc in docs:
        if tree := get_tree(doc):
            unified = Tree(a and a._replace(relation=usual[a.relation.lower()]) for a in tree)
            if unified != tree:
                meta = get_meta(doc)
                set_tree(doc, unified)
                set_meta(doc, meta)


def check_labels(train: Sequence[Doc], dev: Sequence[Doc]) -> None:
    counts, every = count_relations(train), count_relations([*train, *dev])
    for one, other in combinations(sorted(every), 2):
        if _are_alike(one, other):
            rarer = min(one, other, key=every.__getitem__)
            where = next(d for d in (*train, *dev) if rarer in count_relations([d]))
            warn(
                f"the labels {one!r} ({every[one]}) and {other!r} ({every[other]}) differ only in "
                f"spelling, and are learned as two; {where._.discourse_name} has {rarer!r}"
            )
    if counts and (rare := sorted(label for label in every if counts[label] < _FEWEST_EXAMPLES)):
        warn(
            f"{len(rare)} label(s) have too few training examples to be learned well, fewer than "
            f"{_FEWEST_EXAMPLES}: {', '.join(f'{label} ({counts[label]})' for label in rare)}"
        )


def _are_alike(one: str, other: str) -> bool:
    """Whether two labels differ only in punctuation, or in one or two letters."""
    a, b = (re.sub(r"[\W_]", "", label.lower()) for label in (one, other))
    if a == b:
        return True
    if _MARKS.sub("", one.lower()) == _MARKS.sub("", other.lower()):
        return False
    longest = max(len(a), len(b))
    same = sum(block.size for block in SequenceMatcher(None, a, b).get_matching_blocks())
    return longest - same <= min(longest // 5, 2)
