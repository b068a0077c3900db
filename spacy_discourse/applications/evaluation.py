"""Score predictions against gold, or against each other."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import DiscourseError
from ..metrics import GOLD, Variant, compare_outputs, report
from ._alignment import LabelMapping, align, named
from ._groups import groups_of
from ._sources import Source

__all__ = ["compare", "evaluate"]


def evaluate(
    gold: Source,
    predicted: Source,
    *,
    strict: bool = True,
    encoding: str | None = None,
    by: str | None = None,
    mapping: "LabelMapping | None" = None,
    **variant: Any,
) -> dict[str, Any]:
    """Score `predicted` against `gold`, in percent. `result["parseval"]["F"]` is the headline.

    gold, predicted: A Doc, a file or a folder, or several. Documents pair by their text.
    strict: Whether a document that cannot be scored is an error. If not, it gets a warning and
        an entry in `result["skipped"]`.
    by: `document`, `folder` or a field's name, to score each such group too, in `result["groups"]`.
    mapping: A dict, or a file, that renames labels on both sides before they are compared.

    The other keywords choose the `variant` of the scores:

    labels: `coarse` (the default) or `fine`.
    binarize: `right` (the default), `left`, or `none` for the trees as they are.
    scheme: For the dependency scores: `tree`, `chain` or `hirao`. By default the heads of the
        scored trees: `chain` for right-heavy binary trees, and otherwise `tree`.
    count_root: Whether the dependency scores count an arc into each root.
    level: `document` (the default), or `sentence` for the subtrees of sentences.
    average: `micro` (the default) pools all units; `macro` takes the mean over documents.
    """
    scoring = Variant(**variant)
    alignment = align({GOLD: gold, "predicted": predicted}, strict, encoding)
    alignment.match_labels(mapping, scoring.labels)
    wanted, found = alignment.sides.values()
    groups = None if by is None else groups_of(alignment, by)
    return report(wanted, found, scoring.fitted(wanted, found), groups) | alignment.notes()


def compare(
    outputs: Mapping[str, Source] | Sequence[Source],
    *,
    gold: "Source | None" = None,
    metrics: Sequence[str] | None = None,
    strict: bool = True,
    encoding: str | None = None,
    mapping: "LabelMapping | None" = None,
    **variant: Any,
) -> dict[str, Any]:
    """Measure how alike several outputs are and, with `gold`, test whether one is better.

    outputs: A list of outputs, or a dict of them by name. Each is what `evaluate` takes.
    metrics: Names such as `parseval.S`, `dependency.LAS-R` or `segmentation.f`.

    The other options are those of `evaluate`.
    """
    scoring = Variant(**variant)
    sources = {} if gold is None else {GOLD: gold}
    sources |= named(outputs, "output", sources)
    if len(sources) < 2:
        raise DiscourseError("A comparison needs at least two outputs, or one and gold.")
    alignment = align(sources, strict, encoding)
    alignment.match_labels(mapping, scoring.labels)
    names = [metrics] if isinstance(metrics, str) else metrics
    result = compare_outputs(alignment.sides, names, scoring, with_gold=gold is not None)
    return result | alignment.notes()
