"""Markdown, HTML and untidy plain text, through the bundled small model."""

import unicodedata

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st

import spacy_discourse
from spacy_discourse import DiscourseWarning, get_tree
from spacy_discourse.annotation import to_doc
from spacy_discourse.applications._arguments import arc_trust
from spacy_discourse.io import load_documents
from spacy_discourse.text import grapheme_clusters


@pytest.fixture(scope="module", params=["auto", "none", "add_pipe"])
def nlp(request, syntax_name):
    if request.param != "add_pipe":
        return spacy_discourse.load(syntax=request.param)
    nlp = spacy.load(syntax_name, exclude=["ner"])
    nlp.add_pipe("edu_segmenter")
    nlp.add_pipe("discourse_parser")
    return nlp


@pytest.fixture(scope="module")
def parse(nlp, inputs):
    def parse(name):
        [document] = load_documents(inputs / "documents" / name)
        return nlp(to_doc(document, nlp))

    return parse


def edus(doc):
    return [edu.text for edu in doc._.edus]


def test_no_edu_ends_at_an_abbreviation(parse):
    found = edus(parse("abbreviations.txt"))
    assert found[:3] == ["As Fig. 3 shows,", "the tide rises slowly", "(cf. Table 2)."]
    assert not any(edu.endswith(("Fig.", "cf.", "approx.")) for edu in found)


def test_no_edu_ends_between_no_and_an_identifier(nlp):
    doc = nlp("We used the human gene (GenBank accession no. AY263385) and clone No. NM_031259.")
    assert not any(edu.lower().endswith("no.") for edu in edus(doc))


def test_a_marker_starts_its_item(parse):
    doc = parse("list-markers.txt")
    items = [line for line in doc.text.splitlines() if line[:1] in tuple("-12•")]
    for item in items:
        assert any(item.startswith(edu) and len(edu.split()) > 1 for edu in edus(doc))
    assert len(items) > 3


def test_a_headings_arc_is_as_sure_as_the_root_of_its_section(nlp):
    short = nlp("# Weather\n\nIt rained.")
    long = nlp("# Weather\n\nIt rained. The shops closed. Ann read a book. Nobody came.")
    for doc in (short, long):
        assert doc._.discourse_arcs[0].relation == "organization-heading"
        assert arc_trust(doc, len(doc._.edus))[0] == 1
    assert short._.discourse_arcs[0].confidence == 1
    assert 0 < long._.discourse_arcs[0].confidence < 0.9


def test_a_hyphenated_word_is_not_cut(parse):
    found = edus(parse("pdf-hyphens.txt"))
    assert any(edu.startswith("be-\ncause") for edu in found)
    assert not any(edu.endswith("-") for edu in found)


def test_double_spacing_changes_nothing(parse, nlp):
    doc = parse("double-spaced.txt")
    assert [edu.split() for edu in edus(doc)] == [
        edu.split() for edu in edus(nlp(" ".join(doc.text.split())))
    ]


def test_a_missing_space_is_seen(parse, nlp):
    doc = parse("no-space.txt")
    if any(token.text == "open?We" for token in doc):
        pytest.skip("spaCy's own tokenizer leaves no place for the boundary")
    assert edus(doc) == ["Is the shop open?", "We can go at noon."]


def test_a_grapheme_cluster_is_not_cut(parse):
    doc = parse("emoji-family.txt")
    inside = {i for start, end in grapheme_clusters(doc.text) for i in range(start + 1, end)}
    assert inside and not inside & {edu.start_char for edu in doc._.edus}


def test_markdown_blocks_and_sections(parse, inputs):
    doc = parse("kettle.md")
    assert doc.text == (inputs / "documents" / "kettle.md").read_text("utf-8")
    found, heads = edus(doc), get_tree(doc).heads
    assert any(edu.startswith("```") and edu.endswith("```") and "\n" in edu for edu in found)
    rows = [line for line in doc.text.splitlines() if line.startswith("|")]
    assert set(rows[2:]) <= set(found)
    starts = [i for i, edu in enumerate(found) if edu.startswith("## ")]
    for start, end in zip(starts, [*starts[1:], len(found)], strict=True):
        section = range(start, end)
        assert sum(heads[i] not in section for i in section) == 1
        assert heads[start] in section and get_tree(doc)[start].relation == "organization-heading"
    assert starts


def test_a_link_is_not_cut(nlp):
    link = "[the guide](https://example.org/read/because/it?is=long,and=odd)"
    assert any(link in edu for edu in edus(nlp(f"# Help\n\nRead {link} if you are stuck.")))


def test_the_markers_of_notes_and_definitions_stay_with_their_text(nlp):
    doc = nlp("# Help\n\n::: warning\nDo not touch it.\n:::\n\nTerm\n: A word that we use.")
    assert not any(edu == ":::" or edu.endswith("\n:") for edu in edus(doc))


def test_a_page_gives_its_visible_text(parse):
    doc = parse("page.html")
    assert "<" not in doc.text and get_tree(doc)[0].relation == "organization-heading"


def test_decomposed_accents_and_colour_codes_give_the_same_tree(nlp):
    text = "Zoë left the café because it was noisy. However, René will stay if she calls."
    wanted = get_tree(nlp(text))
    assert get_tree(nlp(unicodedata.normalize("NFD", text))) == wanted
    assert get_tree(nlp(text.replace("because", "\x1b[31mbecause\x1b[0m"))) == wanted


def test_short_spanish_is_warned_of(inputs):
    with pytest.warns(DiscourseWarning, match="multilingual"):
        spacy_discourse.load(syntax="none")(
            (inputs / "documents" / "short-spanish.txt").read_text("utf-8")
        )


PIECES = [
    "# ",
    "## ",
    "- ",
    "1. ",
    "> ",
    "```",
    "| a | b |",
    "|-|-|",
    "**",
    "[a](b)",
    "<br>",
    "---",
]
PIECES += [
    "\n",
    "\n\n",
    "\r\n",
    "  ",
    "It rained",
    " because ",
    ". ",
    "Fig. ",
    "be-\n",
    "e\u0301",
    "\x1b[1m",
]


@pytest.mark.filterwarnings("ignore::spacy_discourse.DiscourseWarning")
@settings(max_examples=30)
@given(pieces=st.lists(st.sampled_from(PIECES), max_size=30))
def test_any_mixture_of_markup_gets_one_tree_over_all_of_it(nlp, pieces):
    doc = nlp(text := "".join(pieces))
    assert doc.text == text and "".join("".join(edus(doc)).split()) == "".join(text.split())
    assert len(get_tree(doc).roots) == bool(text.strip())
