"""The `._` attributes. All are getters and setters, so nothing goes into `user_data`."""

from collections.abc import Iterable

from spacy.tokens import Doc, Span, Token

from ._edus import clear_edus, edu_bounds, edu_of, get_boundary_confidence, get_edus, set_edus
from ._notes import get_name, set_name
from ._views import get_arcs, get_root, set_arcs, set_root


def _assign_edus(doc: Doc, edus: Iterable[Span | tuple[int, int]] | None) -> None:
    if edus is None:
        clear_edus(doc)
    else:
        set_edus(doc, edus)


def _edu_confidence(doc: Doc) -> list[float | None]:
    return get_boundary_confidence(doc) or [None] * len(edu_bounds(doc))


def register_extensions() -> None:
    Doc.set_extension("edus", getter=get_edus, setter=_assign_edus, force=True)
    Doc.set_extension("edu_confidence", getter=_edu_confidence, force=True)
    Doc.set_extension("discourse_arcs", getter=get_arcs, setter=set_arcs, force=True)
    Doc.set_extension("rst_tree", getter=get_root, setter=set_root, force=True)
    Doc.set_extension("discourse_name", getter=get_name, setter=set_name, force=True)
    Token.set_extension("edu", getter=edu_of, force=True)
