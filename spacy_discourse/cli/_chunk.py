"""`spacy-discourse chunk`."""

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


def chunk(
    inputs: Inputs = None,
    max_tokens: Budget = 200,
    unit: Count = Unit.tokens,
    to: To = Layout.text,
    output: Output = None,
    model: Model = "small",
    syntax: Syntax = "auto",
    format: From = None,
    encoding: Encoding = None,
) -> None:
    """Cut texts into chunks at their weakest discourse links."""
    check_budget(max_tokens)
    from ..applications import chunking

    write_excerpts(
        batch(inputs, output, format, encoding),
        to,
        Trees(model, syntax),
        select=lambda doc: chunking.chunk(doc, max_tokens, length=unit.length),
        paragraphs=lambda spans: [span.text for span in spans],
        records=lambda spans: [{"chunk": i, **located(span)} for i, span in enumerate(spans)],
    )
