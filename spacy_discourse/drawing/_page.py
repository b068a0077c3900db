"""Build the interactive page, as one HTML file."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..text.speech import Speech, edu_speech, stored_utterances
from ..tree import Document, per_edu
from ._diagrams import VIEWS
from ._drawn_tree import Documents, DrawnTree, Legend, drawn_trees
from ._templates import fill
from ._typeset import is_right_to_left

_BLANK_LINE = re.compile(r"\n\s*\n")


def html(documents: Documents, view: str = "rst", gold: Sequence[Document] | None = None) -> str:
    """Return an HTML page with both views of one or more documents. It opens on `view`."""
    shown = drawn_trees(documents, view, gold)
    legend, panels = Legend(shown), []
    for drawn in shown:
        diagrams = "".join(draw(drawn, legend, live=True).markup(v) for v, draw in VIEWS.items())
        panels.append((drawn, diagrams, _paragraphs(drawn)))
    return fill("drawing/tree.html", view=view, shown=shown, legend=legend, panels=panels)


def _paragraphs(drawn: DrawnTree) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """The running text: each paragraph's direction and EDUs.

    Who speaks, and when, is shown where it changes, unless the text is labelled with it already.
    """
    document, read = drawn.document, 0
    speech = list(map(_describe_speech, edu_speech(document))) or [""] * len(drawn.texts)
    is_labelled = stored_utterances(document.text, document.meta) is None
    confidences = per_edu(document, "boundary_confidence")
    paragraphs: list[list[dict[str, Any]]] = []
    for i, (start, end) in enumerate(document.edus or ()):
        if not paragraphs or _BLANK_LINE.search(document.text, read, start):
            paragraphs.append([])
        rating = "" if confidences[i] is None else f"Boundary confidence {confidences[i]:.0%}"
        edu = {
            "number": i + 1,
            "markup": drawn.signals.marked_text(i),
            "follows_space": start > read,
            "label": "" if is_labelled or (i and speech[i] == speech[i - 1]) else speech[i],
            "tooltip": ". ".join(filter(None, (speech[i], rating))),
            "differs": drawn.span_differs(i, i + 1),
        }
        paragraphs[-1].append(edu)
        read = end
    for edus in paragraphs:
        words = "".join(drawn.texts[edus[0]["number"] - 1 : edus[-1]["number"]])
        yield "rtl" if is_right_to_left(words, drawn.right_to_left) else "ltr", edus


def _describe_speech(speech: Speech) -> str:
    """Such as "Ana, 0:05–0:09". Empty if nothing is known."""
    times = "–".join(_clock(time) for time in speech[1:] if time is not None)
    return ", ".join(filter(None, (speech.speaker, times)))


def _clock(time: float) -> str:
    minutes, seconds = divmod(int(time), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
