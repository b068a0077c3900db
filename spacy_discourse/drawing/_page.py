"""Build the interactive page, as one HTML file."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from hashlib import sha256
from importlib.resources import files

from ..text.speech import Speech, edu_speech, stored_utterances
from ..tree import Document
from ._drawn_tree import Documents, DrawnTree, Legend
from ._escape import for_markup
from ._svg import COMPARISON, VIEWS, prepare
from ._typeset import is_right_to_left

_NAMES = {"rst": "RST diagram", "dependency": "Dependencies"}
_ASSETS = ("page.css", "page.js")
_SHORT = 30
_BLANK_LINE = re.compile(r"\n\s*\n")


def html(documents: Documents, view: str = "rst", gold: Sequence[Document] | None = None) -> str:
    """Return an HTML page with both views of one or more documents. It opens on `view`."""
    shown = prepare(documents, view, gold)
    legend = Legend(shown)
    style, script = ((files(__package__) / name).read_text("utf-8") for name in _ASSETS)
    body = (
        f'<body data-view="{view}" class="{"single" if len(shown) == 1 else "several"}">\n'
        f"<header>\n{_controls(shown)}{_legend(legend.colours, gold is not None)}</header>\n"
        f"{''.join(_panel(drawn, legend) for drawn in shown)}<script>{script}</script>\n</body>"
    )
    return whole_page(shown[0].document.name or "Discourse tree", style, body, script)


def whole_page(title: str, style: str, body: str, script: str = "") -> str:
    """An HTML file around a `body` element. It may load nothing, and run only this `script`."""
    digest = b64encode(sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return (
        '<!DOCTYPE html>\n<html>\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{for_markup(title)}</title>\n<style>{style}</style>\n</head>\n{body}\n</html>\n"
    )


def _controls(shown: Sequence[DrawnTree]) -> str:
    views = "".join(f'<button data-show="{view}">{name}</button>' for view, name in _NAMES.items())
    confidence = (
        '<label title="Dashed lines are below 50%, or unknown"><input type="checkbox" '
        'id="confidence" checked> Confidence</label>'
    ) * any(drawn.is_rated for drawn in shown)
    signals = (
        '<label title="Point at an arc to see its own"><input type="checkbox" id="signals"> '
        "All signals</label>"
    ) * any(drawn.signals.signals for drawn in shown)
    return (
        f'<div class="controls" hidden><span class="group">{views}</span>\n'
        '<span class="group"><button id="overview">Overview</button>'
        '<button id="unfold">Unfold all</button></span>\n'
        '<span class="group"><button id="smaller" aria-label="Zoom out">−</button>'
        '<button id="fit">Fit</button><button id="larger" aria-label="Zoom in">+</button></span>\n'
        '<label>Nuclei <input type="range" id="detail" min="0"> Full text</label>\n'
        f"{confidence}{signals}\n"
        '<span class="hint">Click a number to fold or unfold. Click the text to find it.</span>'
        "</div>\n"
    )


def _legend(colours: Mapping[str, str], comparison: bool) -> str:
    entries = "".join(
        f"<li{'' if comparison else f' data-relation={_quoted(name)}'}>"
        f'<i style="background:{colour}"></i><bdi>{for_markup(name)}</bdi></li>'
        for name, colour in (COMPARISON if comparison else colours).items()
    )
    return f'<ul class="legend">{entries}</ul>\n'


def _panel(drawn: DrawnTree, legend: Legend) -> str:
    diagrams = "".join(draw(drawn, legend, live=True).markup(v) for v, draw in VIEWS.items())
    note = "" if drawn.texts else "This document has no text."
    if not drawn.tree.is_projective:
        note = "Some arcs cross: the RST diagram lifts them to a higher head."
    kind = " long" * (len(drawn.texts) > _SHORT) + " rtl" * drawn.right_to_left
    lines = min(1 + len(drawn.document.text) // 200, 6)
    return (
        f"<section>\n<h2><bdi>{for_markup(drawn.title)}</bdi> "
        f'<small class="count"></small> <small>{note}</small></h2>\n'
        f'<div class="panes"><div class="stage{kind}">\n{diagrams}</div>\n'
        f'<div class="text" style="--lines:{lines}">{_text(drawn)}</div></div>\n</section>\n'
    )


def _text(drawn: DrawnTree) -> str:
    """The running text, with a span for each EDU."""
    text, read = drawn.document.text, 0
    paragraphs: list[list[tuple[int, str]]] = []
    for i, (start, end) in enumerate(drawn.document.edus or ()):
        if not paragraphs or _BLANK_LINE.search(text, read, start):
            paragraphs.append([])
        paragraphs[-1].append((i, " " * (start > read)))
        read = end
    speech = list(map(_describe_speech, edu_speech(drawn.document))) or [""] * len(drawn.texts)
    labelled = stored_utterances(text, drawn.document.meta) is None
    parts = []
    for paragraph in paragraphs:
        words = "".join(drawn.texts[i] for i, _ in paragraph)
        direction = "rtl" if is_right_to_left(words, drawn.right_to_left) else "ltr"
        edus = "".join(space + _edu(drawn, i, speech, labelled) for i, space in paragraph)
        parts.append(f'<p dir="{direction}">{edus}</p>\n')
    return "".join(parts)


def _edu(drawn: DrawnTree, i: int, speech: Sequence[str], labelled: bool) -> str:
    """`speech` says for each EDU who says it and when. It is shown where it changes,
    unless the text is `labelled` with it already."""
    confidence = drawn.confidence("boundary", i)
    notes = speech[i], "" if confidence is None else f"Boundary confidence {confidence:.0%}"
    title = f" title={_quoted('. '.join(filter(None, notes)))}" * any(notes)
    differs = " differs" * drawn.span_differs(i, i + 1)
    is_new = not labelled and bool(speech[i]) and (i == 0 or speech[i] != speech[i - 1])
    label = f'<bdi class="speech">{for_markup(speech[i])}</bdi> ' * is_new
    text = drawn.signals.marked_text(i)
    return f'{label}<span class="words{differs}" data-number="{i + 1}"{title}>{text}</span>'


def _quoted(text: str) -> str:
    return f'"{for_markup(text)}"'


def _describe_speech(speech: Speech) -> str:
    """Such as "Ana, 0:05–0:09". Empty if nothing is known."""
    times = "–".join(_clock(time) for time in speech[1:] if time is not None)
    return ", ".join(filter(None, (speech.speaker, times)))


def _clock(time: float) -> str:
    minutes, seconds = divmod(int(time), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
