import re
import textwrap
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

import spacy_discourse
from spacy_discourse.formats import decode, read_documents
from spacy_discourse.text import paragraph_starts

PROSE = [
    "The ferry left late because the harbour master had not signed the papers. Nobody on the "
    "quay seemed to mind, and two of the crew went back for coffee.",
    "By noon the wind had dropped. We sat on the upper deck and watched the island grow, "
    "until a steward came round to say that lunch was over.",
    "It was dark when we landed, and the only taxi had already gone to meet the evening train.",
]
CHINESE = [
    "渡船开得很晚，因为港务长还没有在文件上签字。码头上似乎没有人在意，两名船员又回去喝了咖啡。",
    "到了中午，风停了。我们坐在上层甲板上，看着小岛越来越大，直到服务员过来说午饭已经结束了。",
]


def paragraphs(text):
    starts = paragraph_starts(text)
    return [text[a:b] for a, b in zip(starts, [*starts[1:], len(text)], strict=False)]


def squeezed(texts):
    return ["".join(text.split()) for text in texts]


@pytest.mark.parametrize("name", ["hard-wrapped", "line-per-paragraph", "bom-crlf", "utf16"])
def test_every_layout_of_the_sample_has_its_three_paragraphs(inputs, name):
    clean, other = (decode((inputs / f"text/{n}.txt").read_bytes(), n) for n in ("clean", name))
    assert len(paragraphs(clean)) == 3
    assert squeezed(paragraphs(other)) == squeezed(paragraphs(clean))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("width", [20, 40, 60, 72, 100])
@pytest.mark.parametrize(("gap", "indent"), [("\n\n", ""), ("\n \t\n\n", ""), ("\n", "    ")])
def test_wrapped_prose(width, gap, indent, newline):
    text = gap.join(textwrap.fill(part, width, initial_indent=indent) for part in PROSE)
    assert squeezed(paragraphs(text.replace("\n", newline))) == squeezed(PROSE)


LAYOUTS = {
    "short last lines": [textwrap.fill(part, 60) for part in ["Late again", *PROSE]],
    "a line each": ["Late again", *PROSE],
    "list": ["Pack these:", "- a coat", "- a map that shows\n  the footpaths", "- some food"],
    "numbered list": ["1. boil the water", "2. add the rice", "3. wait"],
    "markdown": ["# Late again", textwrap.fill(PROSE[0], 60)],
    "underlined": ["Late again\n==========", PROSE[0]],
    "chat": ["ann: are you there", "tom: yes, why", "ann: the ferry is late", "tom: again"],
    "timed chat": ["[10:02] the ferry is late again, they say", "[10:03] how late"],
    "stanza": ["The ferry waits,\nThe gulls complain;\nWe watch the gates,\nAnd then the rain."],
    "a stray break": [PROSE[0].replace("papers. Nobody on", "papers. Nobody\non"), *PROSE[1:]],
    "chinese lines": ["渡船", *CHINESE],
    "chinese wrapped": [textwrap.fill(part, 18) for part in CHINESE],
    "chinese indented": [textwrap.fill(part, 16, initial_indent="　　") for part in CHINESE],
    "capitals": [textwrap.fill(part.upper(), 60) for part in PROSE],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_without_blank_lines(layout):
    assert squeezed(paragraphs("\n".join(LAYOUTS[layout]))) == squeezed(LAYOUTS[layout])


def test_a_sentence_per_line_between_blank_lines():
    text = "\n\n".join(part.replace(". ", ".\n") for part in PROSE)
    assert squeezed(paragraphs(text)) == squeezed(PROSE)


@given(st.text(st.sampled_from("aB .,-:1中\t\r\n\n\n\x0c\u2029")))
def test_starts_are_the_first_words_of_lines(text):
    starts = paragraph_starts(text)
    assert starts == sorted(set(starts))
    assert bool(starts) == bool(text.strip())
    assert all(not text[start].isspace() for start in starts)
    assert {match.end() for match in re.finditer(r"(?:\A|\n\n)\s*(?=\S)", text)} <= set(starts)


@pytest.fixture(scope="module")
def gum_dev(corpora):
    listed = (corpora / "gum/splits.md").read_text().split("## dev")[1].split("##")[0]
    names = [name for name in re.findall(r"GUM_\w+", listed) if "reddit" not in name]
    return [next(read_documents(corpora / f"gum/dep/{name}.conllu")) for name in names]


@pytest.mark.parametrize(
    ("width", "gap", "indent", "recall", "precision"),
    [(72, "\n\n", "", 1, 1), (10**6, "\n", "", 0.99, 1), (72, "\n", "  ", 0.98, 0.99)]
    + [(72, "\n", "", 0.93, 0.99)],
)
def test_gum_dev_laid_out_anew(gum_dev, width, gap, indent, recall, precision):
    wrap = textwrap.TextWrapper(width, initial_indent=indent, break_long_words=False)
    gold, found = set(), set()
    for number, document in enumerate(gum_dev):
        parts = [wrap.fill(part) for part in document.text.split("\n\n")]
        found |= {(number, start) for start in paragraph_starts(gap.join(parts))}
        offset = len(indent)
        for part in parts:
            gold.add((number, offset))
            offset += len(part) + len(gap)
    hits = len(gold & found)
    print(f"{hits} of {len(gold)} paragraphs found, {len(found) - hits} false")
    assert hits >= recall * len(gold)
    assert hits >= precision * len(found)


def test_wrapping_costs_segmentation_less_than_a_point(gum_dev):
    nlp = spacy_discourse.load(syntax="none")
    nlp.disable_pipe("discourse_parser")
    wrap = textwrap.TextWrapper(72, break_long_words=False, break_on_hyphens=False)

    def boundaries(edus):
        return set(accumulate(map(len, squeezed(edus))))

    def f1(layout):
        hits = total = 0
        for document in gum_dev:
            gold = boundaries(document.text[start:end] for start, end in document.edus)
            found = boundaries(edu.text for edu in nlp(layout(document.text))._.edus)
            hits, total = hits + len(gold & found), total + len(gold) + len(found)
        return 200 * hits / total

    assert f1(lambda text: "\n".join(map(wrap.fill, text.split("\n\n")))) > f1(str) - 1
