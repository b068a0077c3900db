"""Store optional data on a `Doc`: its name, confidences, signals and JSON fields.

It lives in the `attrs` of span groups, which a default `DocBin` keeps, unlike `user_data`.
Confidence belongs to the EDUs and sits on their group. The rest also applies to raw text, and sits
on an empty group of its own.
"""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from spacy.tokens import Doc, SpanGroup

from ..errors import DiscourseError
from ..text.blocks import META_KEY as BLOCKS
from ..text.pages import META_KEY as PAGES
from ..text.speech import META_KEY as UTTERANCES
from ..tree import FIXES

# The keys of `doc.spans`.
EDUS, SIGNALS, SPEECH, _NOTES = "edus", "discourse_signals", "discourse_speech", "discourse_notes"
PAGE_SPANS = "discourse_pages"
BOUNDARY_CONFIDENCE = "boundary_confidence"
ARC_CONFIDENCE = "arc_confidence"
#: The note that a segmenter is to decide the EDUs again.
UNFIXED = "unfixed"

# The keys of a document's `meta` that describe its text, and those that describe its EDUs.
# Any other key describes the tree.
TEXT_META = ("record", "table", BLOCKS, UTTERANCES, PAGES, FIXES)
EDU_META = ("sentences",)

Confidence = Iterable[float | None] | None


def refusal(doc: Doc, message: str) -> DiscourseError:
    """An error whose message starts with the `Doc`'s name, if it has one."""
    name = get_name(doc)
    return DiscourseError(f"{name}: {message}" if name else message)


def get_note(doc: Doc, key: str) -> Any:
    return doc.spans[_NOTES].attrs.get(key) if _NOTES in doc.spans else None


def set_note(doc: Doc, key: str, value: str | bytes | None) -> None:
    old = doc.spans[_NOTES].attrs if _NOTES in doc.spans else {}
    if attrs := {name: each for name, each in (old | {key: value}).items() if each}:
        doc.spans[_NOTES] = SpanGroup(doc, name=_NOTES, attrs=attrs)
    else:
        doc.spans.pop(_NOTES, None)


def get_name(doc: Doc) -> str:
    return get_note(doc, "name") or ""


def set_name(doc: Doc, name: str | None) -> None:
    # A file name that is not valid Unicode could not be serialised.
    set_note(doc, "name", name and str(name).encode(errors="replace").decode())


def meta_text(doc: Doc) -> str:
    """The `meta` as it is stored, which is quick to get and to compare."""
    return get_note(doc, "meta") or "{}"


def get_meta(doc: Doc) -> dict[str, Any]:
    return json.loads(meta_text(doc))


def set_meta(doc: Doc, meta: dict[str, Any] | None) -> None:
    set_note(doc, "meta", json.dumps(meta) if meta else None)


def drop_stale_meta(doc: Doc, *, keep: tuple[str, ...] = TEXT_META) -> None:
    """Remove what describes annotation that is being replaced, such as a tree's signals."""
    doc.spans.pop(SIGNALS, None)
    set_meta(doc, {key: value for key, value in get_meta(doc).items() if key in keep})


def get_token_probabilities(doc: Doc) -> np.ndarray | None:
    """Return for each token the probability that an EDU starts there; `None` if not stored."""
    values = np.frombuffer(get_note(doc, "token_probabilities") or b"", dtype="<f4")
    return values.astype(np.float32) if len(values) == len(doc) > 0 else None


def set_token_probabilities(doc: Doc, probabilities: ArrayLike | None) -> None:
    """Store for each token the probability that an EDU starts there, to train a segmenter on."""
    values = None if probabilities is None else np.asarray(probabilities, dtype="<f4")
    if values is not None and values.shape != (len(doc),):
        raise refusal(doc, f"Got the shape {values.shape}; give one probability for each token.")
    set_note(doc, "token_probabilities", None if values is None else values.tobytes())


def get_confidence(doc: Doc, key: str) -> list[float | None] | None:
    """The EDUs' values under a key of their group, if there is one for each."""
    values = doc.spans[EDUS].attrs.get(key) if EDUS in doc.spans else None
    return list(values) if values is not None and len(values) == len(doc.spans[EDUS]) else None


def checked_confidence(doc: Doc, confidence: Confidence, n_edus: int) -> list[float | None] | None:
    """Check confidences and return them as plain floats. NaN means unknown, as `None` does."""
    if confidence is None:
        return None
    given = confidence.tolist() if isinstance(confidence, np.ndarray) else confidence
    try:
        values = [None if p is None or p != p else float(p) for p in given]
    except (TypeError, ValueError):
        raise refusal(doc, "A confidence is not a number; give floats or None.") from None
    if len(values) != n_edus:
        raise refusal(doc, f"Got {len(values)} confidences for {n_edus} EDUs; give one for each.")
    # Sums of float32 probabilities overshoot a little.
    if not all(p is None or 0 <= p <= 1.001 for p in values):
        raise refusal(doc, "A confidence is outside 0 to 1; give probabilities.")
    return [p and min(p, 1.0) for p in values]
