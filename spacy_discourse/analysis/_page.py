"""Draw a profile as one HTML page, which needs no script and no other file."""

from collections import defaultdict
from importlib.resources import files
from typing import Any

from ..drawing import for_markup, whole_page
from ._profile import Example, Profile, Row

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a7a7a")
_SIGNIFICANT = 0.05
_SHAPE = {
    "edu_length": ("Words in an EDU", "{:.1f}"),
    "depth": ("Mean depth", "{:.1f}"),
    "share_ns": ("Nucleus first", "{:.0%}"),
    "share_sn": ("Satellite first", "{:.0%}"),
    "share_nn": ("Several nuclei", "{:.0%}"),
}


def profile_page(profile: Profile) -> str:
    """Return the page. A bar opens to show its examples."""
    rows = profile.rows()
    keys = {name: key for key, name in profile.group_names().items()}
    colours = {name: _COLOURS[i % len(_COLOURS)] for i, name in enumerate(keys)}
    members = defaultdict(list)
    for relation, name in profile.relation_names().items():
        members[name].append(relation)
    by_relation = defaultdict(list)
    for row in rows:
        by_relation[row["relation"]].append(row)
    widest = max((row["high"] or row["share"] or 0 for row in rows), default=1)

    def bar(row: Row) -> str:
        kept = profile.examples
        examples = kept.of(keys[row["group"]], members[row["relation"]]) if kept else []
        return _bar(row, colours[row["group"]], widest, examples)

    sections = [
        f"<section><h3>{_text(relation)}{_p_value(own[0]['p'])}</h3>\n"
        f"<div>{''.join(map(bar, own))}</div></section>\n"
        for relation, own in sorted(by_relation.items(), key=lambda pair: _rank(pair[1]))
    ]
    by = profile.grouping.by
    title = "Discourse profile" + (f" by {by}" if by else "")
    body = (
        f"<body>\n<h1>{for_markup(title)}</h1>\n<p>{_finding(rows)}</p>\n"
        f"<h2>Groups and the shape of their trees</h2>\n{_shape_table(rows, colours)}\n"
        f'<h2>Share of each relation</h2>\n<p class="note">{_method(profile, rows)}</p>\n'
        f"{''.join(sections)}</body>"
    )
    return whole_page(title, (files(__package__) / "page.css").read_text("utf-8"), body)


def _text(value: Any) -> str:
    return f"<bdi>{for_markup(str(value))}</bdi>"


def _differs(p: float | None) -> bool:
    return p is not None and p <= _SIGNIFICANT


def _rank(rows: list[Row]) -> tuple[bool, float]:
    return not _differs(rows[0]["p"]), -sum(row["count"] for row in rows)


def _p_value(p: float | None) -> str:
    if p is None:
        return ""
    shown = "p &lt; 0.001" if p < 0.001 else f"p = {p:.3f}"
    return f' <small class="{"differs" if _differs(p) else "alike"}">{shown}</small>'


def _finding(rows: list[Row]) -> str:
    if not rows:
        return "The documents have no relations."
    if rows[0]["p"] is None:
        return "No test was made: it needs two or more groups, made of several whole documents."
    differing = dict.fromkeys(row["relation"] for row in rows if _differs(row["p"]))
    names = ", ".join(f"<b>{_text(relation)}</b>" for relation in differing)
    return (
        f"The groups differ in {names or 'no relation'} by more than chance explains "
        f"(p ≤ {_SIGNIFICANT}, corrected for the number of relations)."
    )


def _method(profile: Profile, rows: list[Row]) -> str:
    notes = ["A bar is a share of its group's arcs. Click it for examples."]
    if any(row["low"] is not None for row in rows):
        notes.append("Its line is the 95% interval over documents.")
    if profile.is_expected:
        notes.append(
            "Each arc counts for every relation by the parser's probability. The examples are "
            "those that it is surest of, so they look better than the average arc."
        )
    return " ".join([*notes, *(f"{caveat}." for caveat in profile.caveats())])


def _shape_table(rows: list[Row], colours: dict[Any, str]) -> str:
    groups = {row["group"]: row for row in rows}
    most = {key: max((row[key] or 0 for row in groups.values()), default=0) for key in _SHAPE}
    headings = ["Group", "Documents", "Words", *(heading for heading, _ in _SHAPE.values())]
    lines = ["".join(f'<th scope="col">{heading}</th>' for heading in headings)]
    for name, row in groups.items():
        line = f'<th scope="row">{_text(name)}</th>'
        line += f"<td>{row['documents']:,}</td><td>{row['words']:,}</td>"
        for key, (_, pattern) in _SHAPE.items():
            width = (row[key] or 0) / (1 if key.startswith("share") else most[key] or 1)
            shown = "" if row[key] is None else pattern.format(row[key])
            line += f'<td>{shown}<i style="width:{width:.1%};background:{colours[name]}"></i></td>'
        lines.append(line)
    body = "".join(f"<tr>{line}</tr>\n" for line in lines)
    return f'<div class="wide"><table>\n{body}</table></div>'


def _bar(row: Row, colour: str, widest: float, examples: list[Example]) -> str:
    share = row["share"] or 0
    marks = f'<i style="width:{share / widest:.1%};background:{colour}"></i>'
    facts = f"Count {row['count']:,.1f}".removesuffix(".0")
    if row["rate"] is not None:
        facts += f", or {row['rate']:.1f} in 1,000 words"
    if row["low"] is not None:
        left, width = row["low"] / widest, (row["high"] - row["low"]) / widest
        marks += f'<u style="left:{left:.1%};width:{width:.1%}"></u>'
        facts += f". Interval {row['low']:.1%} to {row['high']:.1%}"
    items = "".join(map(_example, examples))
    return (
        f'<details><summary><span class="name">{_text(row["group"])}</span>'
        f'<span class="plot">{marks}</span><span class="value">{share:.1%}</span></summary>'
        f'<p class="note">{facts}.</p>{f"<ul>{items}</ul>" if items else ""}</details>\n'
    )


def _example(example: Example) -> str:
    parts = [for_markup(example.head), f"<mark>{for_markup(example.dependent)}</mark>"]
    gap = " " if example.are_adjacent else " … "
    notes = [_text(example.document), _text(example.relation)]
    if example.probability is not None:
        kind = "confidence" if example.is_chosen else "not the parser's choice, probability"
        notes.append(f"{kind} {example.probability:.2f}")
    text = gap.join(parts if example.head_is_first else parts[::-1])
    return f'<li><span dir="auto">{text}</span><small>{" · ".join(notes)}</small></li>'
