"""Read and check a user's annotated documents, hold some out, and make examples of them."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import combinations
from pathlib import Path

from boltons.iterutils import bucketize
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ...annotation import (
    edu_bounds,
    get_meta,
    get_tree,
    has_edus,
    set_edus,
    set_meta,
    set_tree,
    to_doc,
    to_document,
)
from ...errors import DiscourseError, warn
from ...formats import respaced
from ...io import read
from ...pipeline import Component, has_words
from ...tree import Tree
from .._corpus_docs import unannotated

_DEV_SHARE = 0.15
_MOST_DEV_TEXTS = 60

_FEWEST_EXAMPLES = 5
# Treebanks tell relations apart by such marks, as in evaluation-n and e-elaboration.
_MARKS = re.compile(r"^e[-_]|(?:[-_](?:[nsemr]|mn|nn))+$|\d+")


def read_annotated(path: str | Path, nlp: Language, encoding: str | None) -> list[Doc]:
    """The documents that have EDUs, spaced as `parse` would space them."""
    docs = [doc for doc in read(path, nlp=nlp, encoding=encoding) if has_words(doc)]
    raw = [doc._.discourse_name for doc in docs if not has_edus(doc)]
    if len(raw) == len(docs):
        raise DiscourseError(f"{path}: no document has EDUs; give annotated files, such as rs3")
    if raw:
        warn(f"{path}: left out {len(raw)} document(s) without EDUs: {listed(raw)}")
    return [_as_typed(doc, nlp) for doc in docs if has_edus(doc)]


def _as_typed(doc: Doc, nlp: Language) -> Doc:
    document = to_document(doc)
    typed = respaced(document)
    return doc if typed is document else to_doc(typed, nlp)


def has_arcs(doc: Doc) -> bool:
    return any(get_tree(doc) or ())


def hold_out(docs: Sequence[Doc], seed: int) -> tuple[list[Doc], list[Doc]]:
    """Divide documents into train and dev. Annotations of one text stay together."""
    trees = any(map(has_arcs, docs))
    by_text = bucketize(docs, _text)
    usable = sorted(text for text, same in by_text.items() if not trees or any(map(has_arcs, same)))
    if len(usable) < 2:
        raise DiscourseError(
            f"only one text has {'a tree' if trees else 'EDUs'}, and training needs another to "
            "score on: annotate more, or name a dev set"
        )
    size = min(max(round(_DEV_SHARE * len(usable)), 1), _MOST_DEV_TEXTS)
    chosen = set(random.Random(seed).sample(usable, size))
    return [d for d in docs if _text(d) not in chosen], [d for d in docs if _text(d) in chosen]


def check_split(train: Sequence[Doc], dev: Sequence[Doc]) -> None:
    texts = set(map(_text, train))
    if shared := [doc._.discourse_name for doc in dev if _text(doc) in texts]:
        warn(
            f"{len(shared)} dev document(s) are also trained on, so the scores will be too high: "
            + listed(shared)
        )
    if not any(map(has_arcs, train)):
        warn("no training document has a tree, so only the segmenter learns")
    elif not any(map(has_arcs, dev)):
        raise DiscourseError("no dev document has a tree, so the parser cannot be scored")
    elif bare := [doc._.discourse_name for doc in train if get_tree(doc) is None]:
        warn(f"{len(bare)} document(s) have no tree, and teach only EDUs: {listed(bare)}")


def with_syntax(docs: Sequence[Doc], nlp: Language, first: Component) -> list[Doc]:
    """Run the components that come before the `first` of ours, where there is no syntax yet."""
    later = nlp.pipe_names[nlp.pipe_names.index(first.name) :]
    bare = [i for i, doc in enumerate(docs) if not doc.has_annotation("DEP")]
    parsed = dict(zip(bare, nlp.pipe([docs[i] for i in bare], disable=later), strict=True))
    return [parsed.get(i, doc) for i, doc in enumerate(docs)]


def example_of(doc: Doc, component: Component) -> Example:
    """An example of the words that the component reads in a document, which lack any markup."""
    reading = component._reading(unannotated(doc, True, False), edu_bounds(doc))
    reference = unannotated(reading.doc, True, False)
    set_edus(reference, [(start, end) for start, end in reading.bounds.tolist()])
    set_tree(reference, get_tree(doc))
    reference._.discourse_name = doc._.discourse_name
    return Example(unannotated(reference, True, False), reference)


def _text(doc: Doc) -> str:
    return "".join(doc.text.split())


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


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
    """Warn of labels that are too rare to learn, or that look like typing errors."""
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
