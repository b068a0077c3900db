"""`spacy-discourse summarize`."""

from itertools import pairwise
from typing import TYPE_CHECKING

from ._excerpts import (
    Budget,
    Count,
    Layout,
    Model,
    Syntax,
    To,
    Trees,
    Unit,
    check_budget,
    located,
    write_excerpts,
)
from ._shared import Encoding, From, Inputs, Output, batch

if TYPE_CHECKING:
    from spacy.tokens import Span


def summarize(
    inputs: Inputs = None,
    max_tokens: Budget = 100,
    unit: Count = Unit.tokens,
    to: To = Layout.text,
    output: Output = None,
    model: Model = "small",
    syntax: Syntax = "auto",
    format: From = None,
    encoding: Encoding = None,
) -> None:
    """Keep the most central EDUs of each text."""
    check_budget(max_tokens)
    from ..applications import summary

    write_excerpts(
        batch(inputs, output, format, encoding),
        to,
        Trees(model, syntax),
        select=lambda doc: summary.summarize(doc, max_tokens, length=unit.length),
        paragraphs=_paragraphs,
        records=lambda spans: [
            {"summary": "\n\n".join(_paragraphs(spans)), "spans": [located(s) for s in spans]}
        ],
    )


def _paragraphs(spans: list["Span"]) -> list[str]:
    """The spans, joined within each paragraph of the source, so that a heading stands alone."""
    from ..features.layout import paragraph_mask

    if not spans:
        return []
    paragraph = paragraph_mask(spans[0].doc).cumsum()
    parts = [[spans[0].text]]
    for last, span in pairwise(spans):
        if paragraph[span.start] != paragraph[last.end - 1]:
            parts.append([span.text])
        else:
            parts[-1] += ["" if last.end_char == span.start_char else " ", span.text]
    return ["".join(part) for part in parts]
