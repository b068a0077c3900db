"""What the signal network can say, as found in its training documents."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ...tree import DM, ORPHAN, Document, Enhancements, Range


class Labels(NamedTuple):
    """Plain data, which the component keeps in its `cfg`."""

    subtypes: list[str]
    """Each `type:subtype` but those of connectives."""
    sizes: list[int]
    """How many words a signal of each subtype mostly has: 0, 1, or 2 for more."""
    senses: list[str]
    relations: list[str]
    pairs: list[list[str]]
    """The two parts of each discontinuous connective, such as "if" and "then"."""


def find_labels(documents: Iterable[tuple[Document, Enhancements]], added: list[str]) -> Labels:
    """added: further subtypes, whose signals are taken to have one word."""
    sizes: dict[str, Counter[int]] = defaultdict(Counter)
    pairs: Counter[tuple[str, ...]] = Counter()
    senses, relations = set(), set()
    for document, (signals, edges) in documents:
        relations |= {link.relation for link in document.tree or () if link}
        relations |= {edge.relation for edge in edges}
        for signal in signals:
            parts = tuple(_lower(document.text, run) for run in signal.words)
            if signal.type not in (DM, ORPHAN):
                sizes[f"{signal.type}:{signal.subtype}"][min(len(" ".join(parts).split()), 2)] += 1
            elif len(parts) == 2 and parts[0] != parts[1]:
                pairs[parts] += 1
            senses |= {signal.sense or ""}
    subtypes = sorted(sizes) + [name for name in added if name not in sizes]
    usual = [sizes[name].most_common(1)[0][0] if name in sizes else 1 for name in subtypes]
    repeated = sorted(list(parts) for parts, count in pairs.items() if count > 1)
    return Labels(subtypes, usual, sorted(senses - {""}), sorted(relations), repeated)


def _lower(text: str, run: Range) -> str:
    return " ".join(text[run[0] : run[1]].lower().split())
