"""Score predictions against gold, or against each other."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ..errors import DiscourseError
from ..metrics import score
from ..metrics._similarity import GOLD, compare_outputs
from ..metrics._variant import Variant
from ._alignment import align
from ._gathering import Source, is_single

__all__ = ["compare", "evaluate"]


def evaluate(
    gold: Source,
    predicted: Source,
    *,
    labels: str = "coarse",
    binarize: str = "right",
    scheme: str | None = None,
    count_root: bool = False,
    level: str = "document",
    average: str = "micro",
    strict: bool = True,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Score `predicted` against `gold`, in percent. `result["parseval"]["F"]` is the headline.

    gold, predicted: A Doc, a file or a folder, or several. Documents pair by their text.
    labels: `coarse` or `fine`.
    binarize: `right`, `left`, or `none` for the trees as they are.
    scheme: For the dependency scores: `tree`, `chain` or `hirao`. By default the heads of the
        scored trees: `chain` for right-heavy binary trees, and otherwise `tree`.
    count_root: Whether the dependency scores count an arc into each root.
    level: `document`, or `sentence` for the subtrees of sentences.
    average: `micro` pools all units; `macro` takes the mean over documents.
    strict: Whether a document that cannot be scored is an error. If not, it gets a warning and
        an entry in `result["skipped"]`.
    """
    options = asdict(Variant(labels, binarize, scheme, count_root, level, average))
    del options["inventory"]  # `score` finds it from the labels.
    alignment = align({GOLD: gold, "predicted": predicted}, encoding=encoding)
    alignment.check(strict=strict)
    return score(*alignment.sides.values(), **options) | {"skipped": alignment.skipped}


def compare(
    outputs: Mapping[str, Source] | Sequence[Source],
    *,
    gold: "Source | None" = None,
    metrics: Sequence[str] | None = None,
    labels: str = "coarse",
    binarize: str = "right",
    scheme: str | None = None,
    count_root: bool = False,
    level: str = "document",
    average: str = "micro",
    strict: bool = True,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Measure how alike several outputs are and, with `gold`, test whether one is better.

    outputs: A list of outputs, or a dict of them by name. Each is what `evaluate` takes.
    metrics: Names such as `parseval.S`, `dependency.LAS-R` or `segmentation.f`.

    The other options are those of `evaluate`.
    """
    variant = Variant(labels, binarize, scheme, count_root, level, average)
    sources = _named(outputs, {} if gold is None else {GOLD: gold})
    if len(sources) < 2:
        raise DiscourseError("A comparison needs at least two outputs, or one and gold.")
    alignment = align(sources, encoding=encoding)
    alignment.check(strict=strict)
    names = [metrics] if isinstance(metrics, str) else metrics
    result = compare_outputs(alignment.sides, names, variant, with_gold=gold is not None)
    return result | {"skipped": alignment.skipped}


def _named(outputs: Any, sources: dict[str, Source]) -> dict[str, Source]:
    if isinstance(outputs, Mapping):
        pairs = list(outputs.items())
    else:
        pairs = [
            (os.fspath(output) if isinstance(output, str | os.PathLike) else f"output {i}", output)
            for i, output in enumerate([outputs] if is_single(outputs) else outputs, 1)
        ]
    for name, output in pairs:
        while name in sources:
            name = f"{name}'"
        sources[name] = output
    return sources
