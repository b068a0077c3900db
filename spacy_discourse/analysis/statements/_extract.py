"""`extract`: the statements of a parsed `Doc`, as records and as rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span

from ...annotation import get_meta, get_name
from ...applications import require_tree, with_fields
from ...errors import check_choice, warn
from ._scope import mark_denials
from ._text import ROLES, Candidate, Text
from ._weighing import weighed
from ._words import is_in


class Statement(NamedTuple):
    """A cause, purpose, condition, concession or attribution: an item of `extract(doc)`."""

    kind: str
    roles: dict[str, Span | None]
    """Its two sides by their roles. Only a source can be `None`, if the text names none."""
    cue: Span | None
    """The words that mark it, such as "because" or "said"."""
    negated: bool
    """Whether the text denies the link, or says that the source does not hold the content."""
    attributed_to: Span | None
    """The source of the report that it stands in."""
    confidence: float


def extract(doc: Doc, *kinds: str) -> list[Statement]:
    """Return a parsed `Doc`'s statements, in the order of the text.

    kinds: Keep only "cause", "purpose", "condition", "concession" or "attribution".
    """
    kinds = checked_kinds(kinds)
    if not require_tree(doc, "extract"):
        return []
    text = Text(doc)
    if text.is_english and not text.has_syntax:
        _warn_of_no_syntax(doc.vocab)
    return [each for each in statements(text, weighed(text)) if each.kind in kinds]


def checked_kinds(kinds: Sequence[str]) -> tuple[str, ...]:
    for kind in kinds:
        check_choice("kind", kind, list(ROLES))
    return tuple(kind for kind in ROLES if kind in kinds or not kinds)


@lru_cache(maxsize=2)
def _warn_of_no_syntax(vocab: object) -> None:
    """Once for each pipeline, which is known by its vocabulary."""
    warn(
        "Without syntax, extract misses statements inside a clause, such as 'X caused Y' "
        "and 'X promised to Y'. Parse with an en_core_web_* pipeline to find them.",
        stacklevel=3,
    )


def statements(text: Text, found: list[Candidate]) -> Iterator[Statement]:
    found = sorted(found, key=lambda each: each.marker.start)
    mark_denials(text, [each for each in found if each.kind != "attribution"])
    reports = defaultdict(list)  # for each token of a content, with the innermost last
    for report in sorted(found, key=lambda each: -len(each.second)):
        if report.kind == "attribution":
            for i in range(report.second.start, report.second.end):
                reports[i].append(report)
    for each in found:
        # A content is cut like any side, so it may lack a connective that opens it.
        inner = reports[each.marker.start] or reports[each.marker.end]
        sides = [each.second] if each.kind == "attribution" else each.sides
        around = [r for r in inner if r is not each and any(r in reports[s.start] for s in sides)]
        denials = (r for r in around if r.negated and not is_in(r.marker[0], "factive"))
        yield Statement(
            each.kind,
            dict(zip(ROLES[each.kind], (each.first, each.second), strict=True)),
            each.cue.span if each.cue else None,
            each.negated or any(denials),
            around[-1].first if around else None,
            round(each.confidence, 3),
        )


def columns(kinds: Sequence[str] = ()) -> list[str]:
    """The columns of a table of these kinds: first those to read, and then the offsets."""
    roles = [role for kind in checked_kinds(kinds) for role in ROLES[kind]]
    offsets = [f"{role}_{edge}" for role in roles for edge in ("start", "end")]
    return ["document", "kind", *roles, "cue", "negated", "attributed_to", "confidence", *offsets]


def statement_rows(
    doc: Doc, kinds: Sequence[str] = (), min_confidence: float = 0.0
) -> list[dict[str, Any]]:
    """`extract`'s statements as plain values, each with its own roles and the document's fields."""
    header, fields = dict.fromkeys(columns(kinds)), get_meta(doc).get("record", {})
    rows = []
    for each in extract(doc, *kinds):
        row = {"document": get_name(doc), **each._asdict(), **each.roles}
        for role, side in each.roles.items():
            row[f"{role}_start"] = side.start_char if side else None
            row[f"{role}_end"] = side.end_char if side else None
        row = {name: row[name] for name in columns([each.kind])}
        row |= {name: value.text for name, value in row.items() if isinstance(value, Span)}
        if (page := min(side for side in each.roles.values() if side)._.page) is not None:
            row["page"] = page
        # A field may not take the column of another kind's role either.
        full = with_fields(header | row, fields)
        if each.confidence >= min_confidence:
            rows.append(row | {name: value for name, value in full.items() if name not in header})
    return rows
