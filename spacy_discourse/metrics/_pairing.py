"""Find, for each document of one set, the same document in another."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from ..tree import Document
from ._offsets import squeeze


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
