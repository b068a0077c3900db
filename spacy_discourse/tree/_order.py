"""Guess in which order dependents attach to their head (Morey et al. 2018, section 4.1)."""

from collections.abc import Sequence
from heapq import merge

from ._relations import is_same_unit


def attachment_events(
    head: int,
    dependents: list[int],
    relations: Sequence[str],
    multinuclear: Sequence[bool],
    sentences: Sequence[int] | None,
    n_ary: bool,
) -> list[list[int]]:
    """The dependents of `head` (given in text order), grouped and ordered as they attach.

    Each side attaches from the inside out. An interrupted unit is made whole first. After that the
    nearer dependent goes first, by sentences and then by EDUs, and the right one on a tie.
    """
    if len(dependents) == 1:
        return [dependents]

    def joins(i: int, inner: int) -> bool:
        return multinuclear[i] and multinuclear[inner] and relations[i] == relations[inner]

    def grouped(side: list[int]) -> list[list[int]]:
        events: list[list[int]] = []
        for i in side:
            if n_ary and events and joins(i, events[-1][-1]):
                events[-1].append(i)
            else:
                events.append([i])
        return events

    def distance(event: list[int]) -> tuple[int, int]:
        i = event[0]
        return 0 if sentences is None else abs(sentences[i] - sentences[head]), abs(i - head)

    right = grouped([i for i in dependents if i > head])
    left = grouped([i for i in reversed(dependents) if i < head])
    unit = max((k for k, e in enumerate(right, 1) if is_same_unit(relations[e[0]])), default=0)
    return [*right[:unit], *merge(right[unit:], left, key=distance)]
