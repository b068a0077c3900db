"""Score a pipeline as its users will run it, and print the tables of the model card."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from spacy.language import Language

from ..annotation import to_doc, to_document
from ..metrics import score
from ..metrics.calibration import arc_outcomes, boundary_outcomes, expected_calibration_error
from ..models.encoders._transformer import caching_vectors
from ..tree import Document

_THRESHOLDS = (0.5, 0.7, 0.9)


def measure(
    nlp: Language, gold: Sequence[Document], gold_edus: bool, **variant: Any
) -> dict[str, Any]:
    """Parse the raw text, or its gold EDUs, and score the result, by genre too."""
    inputs = (to_doc(Document(d.text, d.edus if gold_edus else None), nlp) for d in gold)
    with caching_vectors():
        predicted = [to_document(doc) for doc in nlp.pipe(inputs, batch_size=8)]
    genres = defaultdict(list)
    for i, document in enumerate(gold):
        if document.name.startswith("GUM_"):
            genres[document.name.split("_")[1]].append(i)
    arcs, right = arc_outcomes(gold, predicted)
    boundaries = boundary_outcomes(gold, predicted)
    return {
        **_headline(gold, predicted, variant),
        "genres": {
            name: _headline([gold[i] for i in some], [predicted[i] for i in some], variant)
            for name, some in genres.items()
        },
        "confidence": {
            "boundary ECE": expected_calibration_error(*boundaries) if len(boundaries[0]) else None,
            "arc ECE": expected_calibration_error(arcs, right) if len(arcs) else None,
            **{
                f"Arcs above {cut}": f"{right[arcs > cut].mean():.0%} of {(arcs > cut).mean():.0%}"
                for cut in _THRESHOLDS
                if (arcs > cut).any()
            },
        },
    }


def _headline(
    gold: Sequence[Document], predicted: Sequence[Document], variant: dict[str, Any]
) -> dict[str, Any]:
    scores = score(gold, predicted, **variant)
    return {
        "Seg": scores["segmentation"]["f"],
        **{key: scores["parseval"][key] for key in "SNRF"},
        "UAS": scores["dependency"]["UAS"],
        "LAS": scores["dependency"]["LAS-R"],
    }


def tables(results: dict[str, dict[str, Any]]) -> str:
    """Markdown for `measure`'s results under each kind of input."""
    first = next(iter(results.values()))
    keys = [key for key in first if key not in ("genres", "confidence")]
    parts = [
        _table(["Input", *keys], ([name, *map(r.get, keys)] for name, r in results.items()), 1)
    ]
    if first["genres"]:
        columns = [(name, key) for name in results for key in ("Seg", "F")]
        columns = [(name, key) for name, key in columns if (name, key) != ("gold EDUs", "Seg")]
        rows = (
            [genre, *(results[name]["genres"][genre][key] for name, key in columns)]
            for genre in sorted(first["genres"])
        )
        parts.append(_table(["Genre", *(f"{key}, {name}" for name, key in columns)], rows, 1))
    keys = list(first["confidence"])
    rows = ([name, *map(r["confidence"].get, keys)] for name, r in results.items())
    parts.append(_table(["Input", *keys], rows, 3))
    return "\n\n".join(parts)


def _table(header: list[str], rows: Iterable[list[Any]], digits: int) -> str:
    def cell(value: Any) -> str:
        return f"{value:.{digits}f}" if isinstance(value, float) else value or ""

    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines)
