import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_discourse.text.blocks import META_KEY, find_blocks, stored_blocks

GUIDE = """---
title: Kettles
---
Kettles
=======

Fill it
first.

- one
  - two

  more
1. ```
   boil()
   ```

> So they
> say.
>
> - three

<!-- a note -->

| Model | Litres |
| --- | --: |
| Mini | 0.8 |

## Code

~~~
# no heading

x = 1
~~~

[ref]: https://example.org
"""


def found(text, format=None):
    return [(b.kind, b.level, text[b.start : b.end]) for b in find_blocks(text, format)]


@pytest.mark.parametrize("format", [None, "markdown"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_markdown(format, newline):
    blocks = found(GUIDE.replace("\n", newline), format)
    assert [(kind, level, text.replace(newline, "\n")) for kind, level, text in blocks] == [
        ("markup", 0, "---\ntitle: Kettles\n---"),
        ("heading", 1, "Kettles\n======="),
        ("paragraph", 0, "Fill it\nfirst."),
        ("item", 1, "- one"),
        ("item", 2, "- two"),
        ("paragraph", 1, "more"),
        ("code", 1, "1. ```\n   boil()\n   ```"),
        ("quote", 1, "> So they\n> say.\n>"),
        ("item", 2, "> - three"),
        ("markup", 0, "<!-- a note -->"),
        ("table", 0, "| Model | Litres |\n| --- | --: |\n| Mini | 0.8 |"),
        ("heading", 2, "## Code"),
        ("code", 0, "~~~\n# no heading\n\nx = 1\n~~~"),
        ("markup", 0, "[ref]: https://example.org"),
    ]


@pytest.mark.parametrize(
    "rows",
    [
        ["| a | b |\n|---|---|", "| 1 | 2 |", "| - | - |", "| 3 | 4 |"],
        ["year | sales", "2019 | 12", "2020 | 14"],
        ["year\tsales", "2019\t12"],
        ["+---+---+\n| a | b |\n+===+===+", "| 1 | 2 |\n+---+---+"],
    ],
)
def test_rows(rows):
    text = "Sales:\n\n" + "\n".join(rows) + "\n\nThey rose."
    before, table, after = find_blocks(text)
    assert table.kind == "table"
    assert [text[start:end] for start, end in table.parts(text)] == rows


def test_the_rows_of_an_html_table_in_markdown():
    text = "<table>\n<tr>\n<td>a</td>\n</tr>\n<tr><td>b</td></tr>\n</table>"
    [table] = find_blocks(text, "markdown")
    assert [text[start:][:7] for start, _ in table.parts(text)] == ["<table>", "<tr><td"]


@pytest.mark.parametrize(
    "wanted",
    [
        [("paragraph", 0, "Take:\n"), ("item", 1, "• tea\n  "), ("item", 2, "◦ green\n")],
        [("item", 1, "(i) one\n"), ("item", 1, "(ii) two\n"), ("item", 1, "2.1. Three")],
        [("item", 1, "•\nTea is hot.\n"), ("item", 1, "•\nMilk is cold.")],
        [("heading", 1, "= Tides =\n"), ("paragraph", 0, "Up.\n"), ("heading", 2, "= = Ebb = =")],
        [("paragraph", 0, "We left be-\n\n\x0ccause it rained.")],
        [("item", 1, "\x1b[1m- one\x1b[0m\n"), ("item", 1, "\x1b[1m- two\n\x1b[0m")],
        [("heading", 1, "# Tides\n"), ("paragraph", 0, "It rose.\n"), ("paragraph", 0, "It fell.")],
        [
            ("heading", 1, "# One\n\n    "),
            ("paragraph", 0, "It was late, and the sea had long gone out of the bay."),
        ],
    ],
)
def test_plain_text(wanted):
    text = "".join(part for _, _, part in wanted)
    assert found(text) == [(kind, level, part.strip()) for kind, level, part in wanted]


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("gap", ["\n\n", "\n\n\n\n"])
def test_double_spacing(form, gap):
    first = "The café decided to put off the\n\nmeeting because the chair was ill,\n\nand left."
    second = "Nobody else was able to take the\n\nminutes of the meeting that day for\n\nAnn."
    wanted = [unicodedata.normalize(form, part) for part in (first, second)]
    assert [text for _, _, text in found(gap.join(wanted))] == wanted


PIECES = [
    "\n",
    "\n\n",
    "\r",
    " ",
    "    ",
    "\t",
    "- ",
    "1. ",
    "> ",
    "# ",
    "```",
    "| a ",
    "|-",
    "===",
]
PIECES += ["Word", "be-", "<div>", "[a]: b", "---", "\x1b[0m", "\ufeff", "\xa0", "\x0c", "•"]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from([None, "markdown"]))
def test_blocks_hold_all_but_whitespace(pieces, format):
    text = "".join(pieces)
    blocks = find_blocks(text, format)
    parts = [text[start:end] for block in blocks for start, end in block.parts(text)]
    assert "".join("".join(parts).split()) == "".join(text.split())
    assert stored_blocks(text, {META_KEY: [list(block) for block in blocks]}) == blocks


@pytest.mark.parametrize("rows", [None, 3, [[1]], [["item", 0, 2, 1]], [["item", "0", 3, 1]], []])
def test_stored_blocks_that_do_not_fit_are_not_used(rows):
    assert not stored_blocks("One", {META_KEY: rows})


def test_a_dash_in_a_tables_first_cell_is_no_bullet():
    text = "# Sales\n\n- | 2019 | 2020\ntea | 4 | 5\nrye | 6 | 7\n\nThey rose."
    assert [block.kind for block in find_blocks(text)] == ["heading", "table", "paragraph"]
