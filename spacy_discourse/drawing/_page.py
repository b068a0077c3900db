"""Build the interactive drawing: as one HTML file, or as a part of the app's page."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..text.speech import Speech, edu_speech, label_ranges, stored_utterances
from ..tree import Document, edu_places, fixes_of, per_edu
from ._diagrams import VIEWS
from ._drawn_tree import UNSURE, Documents, DrawnTree, Legend, drawn_trees
from ._escape import visible
from ._templates import asset, fill
from ._text import Mark
from ._typeset import is_right_to_left
from ._words import in_words


def html(documents: Documents, view: str = "rst", gold: Sequence[Document] | None = None) -> str:
    """Return an HTML page with both views of one or more documents. It opens on `view`."""
    return _filled("drawing/tree.html", drawn_trees(documents, view, gold), view, ())


def panel(document: Document, view: str = "rst", marks: Iterable[Mark] = ()) -> str:
    """Return what `Drawing.show` takes (see drawing.js), with `marks` in the text."""
    return _filled("drawing/panel.html", drawn_trees(document, view, None), view, marks)


def script() -> str:
    """The JavaScript that defines `Drawing`."""
    names = ("diagram", "text", "card", "picture", "section", "drawing")
    return asset(*(f"drawing/{name}.js" for name in names))


def styles() -> str:
    return asset("drawing/theme.css", "drawing/drawing.css", "drawing/text.css")


def _filled(template: str, shown: list[DrawnTree], view: str, marks: Iterable[Mark]) -> str:
    legend, panels = Legend(shown), []
    for drawn in shown:
        labels = [(*label, "speaker", "") for label in label_ranges(drawn.document)]
        drawn.text.mark([*drawn.signals.marks(), *labels, *marks])
        diagrams = "".join(draw(drawn, legend, live=True).markup(v) for v, draw in VIEWS.items())
        panels.append((drawn, diagrams, list(_edus(drawn))))
    helpers = {"is_right_to_left": is_right_to_left, "code": script, "styles": styles}
    return fill(template, view=view, shown=shown, legend=legend, panels=panels, **helpers)


def _edus(drawn: DrawnTree) -> Iterator[dict[str, Any]]:
    """What the page tells of each EDU. It has a `label` where the speaker or the time changes,
    unless the text is labelled with them already."""
    document = drawn.document
    speech = list(map(_describe_speech, edu_speech(document))) or [""] * len(drawn.texts)
    is_labelled = stored_utterances(document.text, document.meta) is None
    fixed, places = fixes_of(document).boundaries, edu_places(document)
    for i, rating in enumerate(per_edu(document, "boundary_confidence")):
        is_fixed = fixed.get(places[i], False)
        is_unsure = not is_fixed and rating is not None and rating < UNSURE
        link = drawn.tree[i]
        arc = link and {
            "head": link.head,
            "nuclearity": link.nuclearity,
            "relation": visible(link.relation),
            "words": visible(in_words(link.relation, link.nuclearity)),
            "confidence": drawn.confidence[i],
            "fixed": drawn.is_fixed[i],
            "unsure": drawn.is_unsure(i),
            "signals": visible(drawn.signals.describe(f"a{i}")),
        }
        yield {
            "place": places[i : i + 2],
            "speech": visible(speech[i]),
            "label": not is_labelled and speech[i] and not (i and speech[i] == speech[i - 1]),
            "start": {"confidence": rating, "fixed": is_fixed, "unsure": is_unsure},
            "arc": arc,
        }


def _describe_speech(speech: Speech) -> str:
    """Such as "Ana, 0:05–0:09". Empty if nothing is known."""
    times = "–".join(_clock(time) for time in speech[1:] if time is not None)
    return ", ".join(filter(None, (speech.speaker, times)))


def _clock(time: float) -> str:
    minutes, seconds = divmod(int(time), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
