"""Fix decisions on a `Doc`, which the components then keep."""

from bisect import bisect_right
from numbers import Integral

import numpy as np
from spacy.tokens import Doc

from ..decoders import Constraints
from ..errors import DiscourseError
from ..tree import (
    FIXES,
    RELATION_PROBABILITIES,
    Characters,
    Document,
    FixedArc,
    Fixes,
    edu_places,
    fixed_arcs,
    fixes_of,
    with_fixes,
)
from ._cache import DocCache
from ._edus import check_segmented, edu_index, has_edus, set_edu_starts
from ._metadata import (
    ARC_CONFIDENCE,
    BOUNDARY_CONFIDENCE,
    EDUS,
    UNFIXED,
    get_confidence,
    get_meta,
    get_note,
    meta_text,
    refusal,
    set_meta,
    set_note,
)
from ._signal_store import edu_offsets
from ._span_group import text_of, token_bounds
from ._trees import get_tree

_known: DocCache[list[bool]] = DocCache()


def fix_boundary(doc: Doc, token: int, starts: bool = True) -> None:
    """Fix that an EDU starts at the token with this index, or that none does.

    It replaces an earlier fix there, and takes effect when the pipeline next runs on the `Doc`.
    """
    _require_doc(doc)
    document, characters = _plain(doc), Characters(text_of(doc))
    place = characters.count(doc[_checked(doc, token, len(doc), "token")].idx)
    if place == characters.size or not (place or starts):
        cause = "only space follows" if place else "the first word always starts an EDU"
        raise refusal(doc, f"Cannot fix a boundary at token {token}, as {cause}.")
    (fixes := fixes_of(document)).boundaries[place] = bool(starts)
    _store(doc, with_fixes(document, fixes))


def fix_arc(doc: Doc, dependent: int, head: int | None, relation: str | None = None) -> None:
    """Fix the head of an EDU, both by their indices in `doc._.edus`. `None` makes it the root.

    It replaces the EDU's earlier fix, and takes effect when the pipeline next runs on the `Doc`.

    relation: Any name, even one that the model lacks. By default the model chooses.
    """
    _require_doc(doc)
    check_segmented(doc)
    document = _plain(doc)
    places, fixes = edu_places(document), fixes_of(document)
    given = [dependent] if head is None else [dependent, head]
    edus = [_checked(doc, edu, len(places) - 1, "EDU") for edu in given]
    if dependent == head:
        raise refusal(doc, f"EDU {head} cannot be its own head; give None for the root.")
    if relation is not None and not (isinstance(relation, str) and relation.strip()):
        raise refusal(doc, f"EDU {dependent}: {relation!r} is no relation; give a name, or None.")
    if relation is not None and head is None:
        raise refusal(doc, f"EDU {dependent} as the root has no relation; leave out {relation!r}.")
    fixes.arcs[places[edus[0]]] = FixedArc(None if head is None else places[edus[1]], relation)
    fixes.edus.update({places[i]: places[i + 1] for i in edus})
    _store(doc, with_fixes(document, fixes))


def unfix(doc: Doc) -> None:
    """Remove all fixed decisions. The EDUs and the tree stay until the pipeline next runs."""
    _require_doc(doc)
    if has_fixes(doc):
        rated = get_confidence(doc, BOUNDARY_CONFIDENCE)
        if fixes_of(_plain(doc)).boundaries and rated and None not in rated[1:]:
            set_note(doc, UNFIXED, "boundaries")
        rate_fixed(doc, None)
        set_meta(doc, {key: value for key, value in get_meta(doc).items() if key != FIXES})


def has_fixes(doc: Doc) -> bool:
    return FIXES in meta_text(doc) and FIXES in get_meta(doc)


def needs_edus(doc: Doc) -> bool:
    """Whether it has none, or a segmenter's with boundaries that are no longer fixed."""
    return not has_edus(doc) or bool(get_note(doc, UNFIXED))


def is_fixed(doc: Doc, offset: int) -> bool:
    """Whether a person fixed the arc of the EDU at this character."""
    key = doc.spans.get(EDUS), meta_text(doc)
    return _known.fetch(doc, key, lambda: fixed_arcs(_plain(doc)))[edu_index(doc, offset)]


def keep_boundaries(doc: Doc) -> None:
    """Split and join the EDUs as was fixed. If that changes them, the tree goes."""
    if has_fixes(doc) and (document := _plain(doc)).edus:
        *old, end = edu_places(document)
        if (new := [at for at in fixes_of(document).applied_to(old) if at < end]) != old:
            rated = get_confidence(doc, BOUNDARY_CONFIDENCE)
            tokens = token_bounds(doc, np.array([*map(Characters(document.text).offset, new)]))
            set_edu_starts(doc, tokens, rated and map(dict(zip(old, rated, strict=True)).get, new))
        rate_fixed(doc)


def constraints_of(doc: Doc, projective: bool = False) -> Constraints | None:
    """The fixed arcs and nodes, if there are any, once the EDUs have the fixed boundaries."""
    return _constraints(doc, _plain(doc), projective) if has_fixes(doc) else None


def rate_fixed(doc: Doc, confidence: float | None = 1.0) -> None:
    """Give the fixed boundaries and arcs a person's confidence, in place of the model's."""
    if not (has_fixes(doc) and (document := _plain(doc)).edus):
        return
    starts, attrs = fixes_of(document).boundaries, doc.spans[EDUS].attrs

    def rate(key: str, chosen: list[bool], value: float | None) -> None:
        if any(chosen):
            old = attrs.get(key) or [None] * len(chosen)
            attrs[key] = [value if is_new else p for p, is_new in zip(old, chosen, strict=True)]

    arcs = [all(pair) for pair in zip(fixed_arcs(document), document.tree or (), strict=False)]
    boundaries = [starts.get(at, False) for at in edu_places(document)[:-1]]
    rate(BOUNDARY_CONFIDENCE, boundaries, confidence)
    rate(ARC_CONFIDENCE, arcs, confidence)
    rate(RELATION_PROBABILITIES, arcs, None)


def _plain(doc: Doc) -> Document:
    return Document(text_of(doc), tuple(edu_offsets(doc)), get_tree(doc), meta=get_meta(doc))


def _require_doc(doc: Doc) -> None:
    if not isinstance(doc, Doc):
        raise DiscourseError(f"Decisions are fixed on a Doc, not {type(doc).__name__}.")


def _checked(doc: Doc, number: int, size: int, kind: str) -> int:
    if isinstance(number, bool) or not isinstance(number, Integral):
        raise refusal(doc, f"Give the {kind}'s index, not {type(number).__name__}.")
    if not 0 <= number < size:
        raise refusal(doc, f"There is no {kind} {number!r:.40}; give an index below {size}.")
    return int(number)


def _store(doc: Doc, document: Document) -> None:
    _constraints(doc, document)
    rate_fixed(doc, None)
    set_meta(doc, document.meta)
    rate_fixed(doc)


def _constraints(doc: Doc, document: Document, projective: bool = False) -> Constraints | None:
    """Refuse fixes that contradict each other, naming EDUs as the `Doc` has them now."""
    fixes, now, characters = fixes_of(document), edu_places(document), Characters(document.text)
    places = [*(at for at in fixes.applied_to(now) if at < now[-1]), now[-1]]

    def name(i: int) -> str:
        words = document.text[characters.offset(places[i]) : characters.offset(places[i + 1])]
        return f"EDU {bisect_right(now, places[i]) - 1} ({words.strip()[:30]!r})"

    index = {at: i for i, at in enumerate(places)}
    if joined := [at for at in fixes.anchors() if fixes.boundaries.get(at) is False]:
        join = f"The fix that joins {name(index[min(joined)])} to the EDU before it"
        needing = "a fixed arc or part that needs this boundary"
        raise refusal(doc, f"{join} contradicts {needing}; change one, or unfix.")
    by_edu = Fixes({}, {}, fixes.arcs, fixes.nodes).moved(index.__getitem__)
    found = Constraints(len(places) - 1, by_edu.arcs, by_edu.nodes)
    try:
        found.check(name, projective)
    except DiscourseError as error:
        raise refusal(doc, str(error)) from None
    return found if fixes.arcs or fixes.nodes else None
