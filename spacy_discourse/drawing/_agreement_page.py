"""Build the page that shows annotators' analyses side by side, as one HTML file without scripts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._escape import for_markup
from ._page import whole_page

_STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; margin: 1.5rem; color: #222; background: #fff }
table { border-collapse: collapse; margin-bottom: 1.5rem }
th, td { border-bottom: 1px solid #ddd; padding: .3rem .7rem; text-align: start }
td { vertical-align: top; overflow-wrap: anywhere }
.copies { width: 100%; table-layout: fixed }
.copies th { position: sticky; top: 0; background: #eee; overflow-wrap: anywhere }
.copies th:first-child { width: 7rem }
.copies p { margin: 0 0 .3rem }
.copies small { display: block; color: #555 }
.differs { background: #fff3d6 }
.differs small, .differs td:first-child { color: #8a3b00; font-weight: 600 }
#only:checked ~ section .same { display: none }
"""


def agreement_page(
    annotators: Sequence[str],
    tables: Iterable[Sequence[Sequence[str]]],
    documents: Sequence[tuple[str, Sequence[Mapping[str, Any]]]],
) -> str:
    """`tables` have their headers first. A document is its name and its rows, each with the
    `kinds` of its disagreements, and `cells` that list each annotator's (number, text, arc)."""
    links = " ".join(
        f'<li><a href="#d{i}"><bdi>{for_markup(name)}</bdi></a>: '
        f"{sum(bool(row['kinds']) for row in rows)} of {len(rows)} rows differ</li>"
        for i, (name, rows) in enumerate(documents)
    )
    header = _row("th", ["Differs in", *annotators])
    sections = "".join(
        f'<section id="d{i}"><h2><bdi>{for_markup(name)}</bdi></h2>\n<table class="copies">\n'
        f"{header}{''.join(map(_copies_row, rows))}</table></section>\n"
        for i, (name, rows) in enumerate(documents)
    )
    body = (
        f"<body>\n<h1>Agreement</h1>\n{''.join(map(_table, tables))}"
        f"<details><summary>Documents</summary><ul>{links}</ul></details>\n"
        '<input type="checkbox" id="only"> <label for="only">Show only the disagreements</label>\n'
        f"{sections}</body>"
    )
    return whole_page("Agreement", _STYLE, body)


def _table(rows: Sequence[Sequence[str]]) -> str:
    return f"<table>\n{_row('th', rows[0])}{''.join(_row('td', row) for row in rows[1:])}</table>\n"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}><bdi>{for_markup(c)}</bdi></{tag}>' for c in cells)}</tr>\n"


def _copies_row(row: Mapping[str, Any]) -> str:
    cells = "".join(f"<td>{''.join(_edu(*edu) for edu in cell)}</td>" for cell in row["cells"])
    kind = "differs" if row["kinds"] else "same"
    return f'<tr class="{kind}"><td>{", ".join(row["kinds"])}</td>{cells}</tr>\n'


def _edu(number: int, text: str, arc: str) -> str:
    link = f'<small dir="ltr">{for_markup(arc)}</small>' * bool(arc)
    return f'<p dir="auto"><b>{number}</b> {for_markup(text)}{link}</p>'
