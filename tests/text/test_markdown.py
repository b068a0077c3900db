"""Markdown's extensions: formulas, HTML tables, footnotes, bold headings and front matter."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_discourse import formats, load
from spacy_discourse.annotation import to_document
from spacy_discourse.text._markdown import MAX_DEPTH
from spacy_discourse.text.blocks import find_blocks

TABLE = "<table><tr><td>a</td></tr><tr><td>b</td></tr></table>"


def found(text, format="markdown", **options):
    return [(b.kind, b.level, text[b.start : b.end]) for b in find_blocks(text, format, **options)]


def kinds(text, **options):
    return [kind for kind, _, _ in found(text, **options)]


@pytest.mark.parametrize("format", [None, "markdown"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize(
    "formula",
    [
        "$$\nf(x)\n=\nx^2\n$$",
        "$$a\n- b\n> 0$$",
        "$$ E = m c^2 $$ (1)",
        "$$\na = 1,\n\n    b = 2\n$$",
        "\\[\na\n+ b\n\\]",
        "\\[ \\text{It holds for all of the many cases that we have seen so far} \\].",
        "\\begin{align*}\na &= 1 \\\\[2pt]\n- b\n\\end{align*}",
    ],
)
def test_a_display_formula_is_one_block(formula, gap, newline, format):
    text = f"We have:{gap}{formula}{gap}where it ends.".replace("\n", newline)
    assert found(text, format) == [
        ("paragraph", 0, "We have:"),
        ("code", 0, formula.replace("\n", newline)),
        ("paragraph", 0, "where it ends."),
    ]


@pytest.mark.parametrize(
    "wanted",
    [
        [("paragraph", 0, "So "), ("code", 0, "$$\na\n=\nb\n$$ "), ("paragraph", 0, "holds.")],
        [("item", 1, "- So\n  "), ("code", 1, "$$\n  a\n  - b\n  $$\n"), ("item", 1, "- Next")],
        [("quote", 1, "> So\n"), ("code", 1, "> $$\n> a\n> =\n> $$\n"), ("quote", 1, "> holds.")],
        [("item", 1, "- Cafe: $$\n"), ("item", 1, "- Inn: $$\n"), ("item", 1, "- Bar: $$$")],
        [("code", 0, "```\necho $$\n```\n"), ("heading", 1, "# x=1\n"), ("paragraph", 0, "`$$`")],
        [
            ("paragraph", 0, "$$ is dear.\n\n"),
            ("heading", 1, "Bars\n===\n"),
            ("paragraph", 0, "$$"),
        ],
        [("paragraph", 0, "\\[citation needed\\]")],
        [("paragraph", 0, "Fares: "), ("table", 0, f"{TABLE}\n"), ("heading", 1, "# Next")],
        [("table", 0, f"<div>{TABLE}</div>\n"), ("paragraph", 0, "\nNext")],
        [("table", 0, "<table>\n\n    <tr>\n\n    <td>\n\n- a\n\n</td></tr>\n\n</table>")],
        [("paragraph", 0, "Write `<table>`.\n\n"), ("paragraph", 0, "End with `</table>`.")],
        [
            ("paragraph", 0, "It rained.[^1]\n"),
            ("item", 1, "[^1]: Hard\n"),
            ("item", 1, "[^long]:\n    It poured, as\nthey say.\n\n    "),
            ("paragraph", 1, "Nobody left.\n\n"),
            ("paragraph", 0, "The end."),
        ],
        [("heading", 6, "**Prices:**\n"), ("item", 1, "- Tea")],
        [("heading", 6, "__Is it dear?__  \n"), ("paragraph", 0, "It is not.")],
        [("paragraph", 0, "**Never do this.**\n\n"), ("paragraph", 0, "**Ann**")],
        [("paragraph", 0, "**Tea** or **rye**\n\n"), ("paragraph", 0, "**Tea**\nis hot.")],
    ],
)
def test_blocks(wanted):
    text = "".join(part for _, _, part in wanted)
    assert found(text) == [(kind, level, part.strip()) for kind, level, part in wanted]


def test_bold_speakers_are_no_headings():
    assert "heading" not in kinds("**Ann:**\nHello.\n\n**Bob:**\nHi.\n\n**Ann:**\nBye.")


@pytest.mark.parametrize("between", ["", " ", "\n", "\n\n"])
def test_the_rows_of_an_html_table_are_found_within_lines(between):
    rows = ["<table><thead><TR><th>a</thead>", f"<tr><td>{TABLE}</tr>", "<tr id=x><td>c</table>"]
    text = between.join(rows)
    [table] = find_blocks(text)
    assert [text[start:end] for start, end in table.parts(text)] == rows


@pytest.mark.parametrize(
    ("start", "is_front_matter"),
    [
        ("---\ntitle: Rain\ntags:\n- a\n\ndate: 2020-13-45\n---", True),
        ("---\n\n# note\n標題: !own 雨\n...", True),
        ("+++\ntitle = 'Rain'\n[extra]\nn = 1\n+++", True),
        ("---\nChapter 1: Rain\n\nShe left because it rained.\n\n---", False),
        ("---\nShe left.\n\n---", False),
        ("+++\nShe left.\n\n+++", False),
    ],
)
def test_front_matter_must_parse(start, is_front_matter):
    assert (("markup", 0, start) in found(f"{start}\n\nThe end.", None)) == is_front_matter


def test_no_item_of_a_deep_list_is_lost():
    text = "".join(f"{'  ' * i}- Item {i}\n" for i in range(MAX_DEPTH + 20)) + "\nThe end."
    levels = [min(i + 1, MAX_DEPTH + 1) for i in range(MAX_DEPTH + 20)]
    assert [block[:2] for block in found(text)] == [
        *(("item", level) for level in levels),
        ("paragraph", 0),
    ]
    assert kinds("> " * 1000 + "Deep.") == ["quote"]


PIECES = ["\n", "\n\n", "\r", " ", "    ", "- ", "> ", "# ", "```", "=", "---", "Word", "a: b"]
PIECES += ["$$", "\\[", "\\]", "<table>", "<tr>", "</table>", "<div>", "[^1]:", "**A**", "\ufeff"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from([None, "markdown"]))
def test_blocks_hold_all_but_whitespace(pieces, format):
    text = "".join(pieces)
    parts = [text[a:b] for block in find_blocks(text, format) for a, b in block.parts(text)]
    assert "".join("".join(parts).split()) == "".join(text.split())


def test_markdowns_edus_and_arcs(inputs):
    nlp = load(syntax=None)

    def parsed(name):
        return to_document(nlp((inputs / "markup" / name).read_text()))

    def edus(name):
        document = parsed(name)
        return [document.text[start:end] for start, end in document.edus]

    assert all(edu.count("$") % 2 == 0 and edu.count("$$") != 1 for edu in edus("latex.md"))
    assert "because it rained." in edus("rule-first.txt")
    listed = parsed("labelled-list.md")
    lines = [listed.text.count("\n", 0, start) for start, _ in listed.edus]
    arcs = zip(lines, listed.tree.heads, listed.meta["arc_confidence"], strict=True)
    assert [p for line, head, p in arcs if head and 0 < lines[head] < line] == [1.0, 1.0]


def test_no_time_is_spent_on_markdown_over_the_limit(monkeypatch):
    monkeypatch.setattr("spacy_discourse.formats._plain.MAX_CHARACTERS", 5)
    assert formats.loads("# Too long", "markdown")[0].meta == {}
