"""The last step of the `methods` workflow: one table of accuracy and speed.

python -m spacy_discourse.training._method_table GOLD OUTPUT MODEL...
"""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer
from spacy.language import Language
from spacy.tokens import Doc
from threadpoolctl import threadpool_limits

from ..annotation import to_document
from ..errors import DiscourseError
from ..formats import write_atomic
from ..io import read
from ..loading import load
from ..metrics import score
from ..pipeline._roles import EDUS, TREE, assigning
from ._report import _table
from .corpus import _unannotated


def method_table(gold: Path, models: Sequence[str]) -> str:
    """Markdown with a row per model. `gold` holds trees and syntax, which all the models share."""
    rows = {_name(model): _measure(load(model, syntax="none"), gold) for model in models}
    header = ["Model", *next(iter(rows.values()))]
    return _table(header, ([name, *row.values()] for name, row in rows.items()), 1)


def _name(model: str) -> str:
    path = Path(model)
    return path.parent.name if path.name == "model-best" and path.parent.name else model


def _measure(nlp: Language, gold: Path) -> dict[str, Any]:
    references = read(gold, nlp=nlp)
    if not all(doc.has_annotation("DEP") for doc in references):
        raise DiscourseError(
            f"{gold}: it has no syntax. Convert the corpus with a syntax pipeline."
        )
    expected = [to_document(doc) for doc in references]

    _run(nlp, references[:1], gold_edus=False)  # bundled weights load on first use
    docs, seconds = _run(nlp, references, gold_edus=False)
    raw = score(expected, [to_document(doc) for doc in docs])
    predicted = [to_document(doc) for doc in _run(nlp, references, gold_edus=True)[0]]
    given = score(expected, predicted)
    by_sentence = score(expected, predicted, level="sentence")
    return {
        "Seg": raw["segmentation"]["f"],
        "Raw text: S / N / R / F": _four(raw),
        "Gold EDUs: S / N / R / F": _four(given),
        "UAS": given["dependency"]["UAS"],
        "LAS": given["dependency"]["LAS-R"],
        "Sentences: S / N / R / F": _four(by_sentence),
        "Tokens a second": f"{round(sum(map(len, docs)) / max(seconds, 1e-3), -2):,.0f}",
    }


def _run(nlp: Language, references: list[Doc], gold_edus: bool) -> tuple[list[Doc], float]:
    """Run the discourse components alone, and take their processor time on one thread."""
    inputs = [_unannotated(doc, syntax=True, gold_edus=gold_edus) for doc in references]
    names = [*assigning(nlp, EDUS), *assigning(nlp, TREE)]
    with threadpool_limits(1), nlp.select_pipes(enable=names):
        start = time.process_time()
        return list(nlp.pipe(inputs, batch_size=8)), time.process_time() - start


def _four(scores: dict[str, Any]) -> str:
    return " / ".join(f"{scores['parseval'][key]:.1f}" for key in "SNRF")


def _main(gold: Path, output: Path, models: list[str]) -> None:
    """Score and time each model on GOLD, and write the table to OUTPUT."""
    try:
        table = method_table(gold, models)
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
    print(table)
    output.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(output, table + "\n")


if __name__ == "__main__":
    typer.run(_main)
