"""A teacher's labels for one text as small whole numbers, without the text, and files of them."""

import hashlib
import lzma
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import srsly
from boltons.fileutils import atomic_save

from spacy_discourse.annotation import TreeProbabilities
from spacy_discourse.tree import Split, Tree, debinarize, from_splits, to_splits

_SUFFIX = ".msgpack.xz"
# A probability is kept as a number of steps, and only the likeliest choices of a decision are.
_STEPS, _BOUNDARY_STEPS, _CHOICES = 20, 50, 4

Record = dict[str, Any]


class Labels(NamedTuple):
    """What a teacher made of a text."""

    #: The offset of each EDU's first character.
    starts: list[int]
    #: For the offset of each token that might start an EDU, the probability that it does.
    boundaries: dict[int, float]
    tree: Tree
    #: None for a text of one EDU.
    probabilities: TreeProbabilities | None


def text_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def pack(labels: Labels) -> Record:
    starts, half = set(labels.starts), _BOUNDARY_STEPS // 2
    steps = {at: round(p * _BOUNDARY_STEPS) for at, p in labels.boundaries.items()}
    # An EDU starts wherever there are more than half of the steps.
    steps = {at: min(count, half) for at, count in steps.items() if count} | {
        at: max(steps.get(at, 0), half + 1) for at in starts
    }
    offsets = sorted(steps)
    record: Record = {"offsets": _differences(offsets), "steps": [steps[at] for at in offsets]}
    if (found := labels.probabilities) is None:
        return record
    splits = to_splits(labels.tree)
    wide = np.diff(found.spans)[:, 0] > 2  # a span of two EDUs has no choice of splits
    places = np.split(found.splits, np.cumsum(np.diff(found.spans)[:, 0] - 1)[:-1])
    order = [i for i in np.lexsort(found.spans.T[::-1]).tolist() if wide[i]]
    return record | {
        "labels": found.labels,
        "middles": [split.middle - split.start for split in splits],
        "chosen": [found.labels.index([split.relation, split.nuclearity]) for split in splits],
        "node_labels": _likeliest(found.node_labels),
        "arc_labels": _likeliest(found.arc_labels),
        "heads": _likeliest([np.roll(row[::-1], i + 1) for i, row in enumerate(found.arcs)]),
        "span_starts": _differences(found.spans[order, 0].tolist()),
        "span_sizes": np.diff(found.spans)[order, 0].tolist(),
        "span_weights": np.rint(found.span_weights[order] * _STEPS).astype(int).tolist(),
        "splits": _likeliest([places[i] for i in order]),
    }


def unpack(record: Record) -> Labels:
    offsets = np.cumsum(record["offsets"]).tolist()
    boundaries = {at: n / _BOUNDARY_STEPS for at, n in zip(offsets, record["steps"], strict=True)}
    starts = [at for at, p in boundaries.items() if p > 0.5]
    size = len(starts)
    if size == 1:
        return Labels(starts, boundaries, Tree([None]), None)
    labels, sizes = record["labels"], record["span_sizes"]
    back = _rows(record["heads"], [size] * size)
    span_starts = np.cumsum(record["span_starts"], dtype=np.int32)
    probabilities = TreeProbabilities(
        labels=labels,
        node_labels=np.stack(_rows(record["node_labels"], [len(labels)] * (size - 1))),
        arc_labels=np.stack(_rows(record["arc_labels"], [len(labels)] * size)),
        arcs=np.stack([np.roll(row, -i - 1)[::-1] for i, row in enumerate(back)]),
        spans=np.stack([span_starts, span_starts + np.array(sizes, np.int32)], axis=1),
        span_weights=np.array(record["span_weights"], np.float32) / _STEPS,
        splits=np.concatenate([[], *_rows(record["splits"], [n - 1 for n in sizes])]),
    )
    return Labels(starts, boundaries, _tree(record, size), probabilities)


def _tree(record: Record, size: int) -> Tree:
    splits, waiting = [], [(0, size)]
    for left, label in zip(record["middles"], record["chosen"], strict=True):
        start, end = waiting.pop()
        relation, nuclearity = record["labels"][label]
        splits.append(Split(start, start + left, end, nuclearity, relation))
        waiting += [(a, b) for a, b in ((start + left, end), (start, start + left)) if b - a > 1]
    return debinarize(from_splits(size, splits))


def _differences(values: list[int]) -> list[int]:
    return np.diff(values, prepend=0).astype(int).tolist()


def _likeliest(rows: Sequence[np.ndarray] | np.ndarray) -> list[list[int]]:
    """How many choices each row keeps, and then all their columns, and all their steps."""
    counts, columns, steps = [], [], []
    for row in rows:
        best = np.argsort(-row, kind="stable")[:_CHOICES].tolist()
        kept = [best[0], *(column for column in best[1:] if row[column] * _STEPS >= 1)]
        counts.append(len(kept))
        columns += kept
        if len(kept) > 1:
            steps += [round(float(row[column]) * _STEPS) for column in kept]
    return [counts, columns, steps]


def _rows(packed: list[list[int]], widths: list[int]) -> list[np.ndarray]:
    counts, columns, steps = packed[0], iter(packed[1]), iter(packed[2])
    rows = [np.zeros(width, np.float32) for width in widths]
    for row, count in zip(rows, counts, strict=True):
        for _ in range(count):
            row[next(columns)] = next(steps) if count > 1 else 1
        row /= row.sum()
    return rows


def write_records(records: list[Record], folder: Path) -> None:
    """Add a file to a folder of labels. Each key's values stand together, which packs best."""
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {key: [record.get(key) for record in records] for key in keys}
    data = lzma.compress(srsly.msgpack_dumps(columns), preset=9 | lzma.PRESET_EXTREME)
    folder.mkdir(parents=True, exist_ok=True)
    with atomic_save(str(folder / f"{hashlib.sha256(data).hexdigest()[:12]}{_SUFFIX}")) as file:
        file.write(data)


def read_records(folder: Path) -> Iterator[Record]:
    for path in sorted(folder.glob(f"*{_SUFFIX}")):
        columns = srsly.msgpack_loads(lzma.decompress(path.read_bytes()))
        for values in zip(*columns.values(), strict=True):
            pairs = zip(columns, values, strict=True)
            yield {key: value for key, value in pairs if value is not None}
