from itertools import combinations, pairwise

import pytest
import spacy
from chunk_inputs import KETTLE, with_edus
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from strategies import any_trees, deep_tree, document_of, documents

from spacy_discourse.annotation import to_doc
from spacy_discourse.applications.chunking import _cheapest_cuts, chunk
from spacy_discourse.applications.passages import passages
from spacy_discourse.errors import DiscourseError

nlp = spacy.blank("en")
any_documents = documents(any_trees(), gaps=(" ", "\n\n", "  ", ""))


def parsed(edus, arcs):
    doc = nlp(" ".join(edus))
    starts = [doc.text.index(edu) for edu in edus]
    doc._.edus = [doc.char_span(i, i + len(edu)) for i, edu in zip(starts, edus, strict=True)]
    doc._.discourse_arcs = arcs
    return doc


def check_cover(doc, chunks):
    assert [t.i for span in chunks for t in span if not t.is_space] == [
        t.i for t in doc if not t.is_space
    ]
    assert not any(span[0].is_space or span[-1].is_space for span in chunks)


@given(any_documents, st.integers(1, 15))
def test_chunks_cover_the_words_within_budget(document, budget):
    doc = to_doc(document, nlp)
    chunks = chunk(doc, max_tokens=budget)
    check_cover(doc, chunks)
    assert all(len(span) <= budget for span in chunks)
    for edu in doc._.edus:
        assert len(edu) > budget or not any(edu.start < s.start < edu.end for s in chunks)


@given(any_documents, st.integers(1, 30), st.integers(1, 4), st.sampled_from([None, len]))
def test_overlap_is_whole_edus_within_the_budget(document, budget, overlap, length):
    doc = to_doc(document, nlp)
    budget = max(budget, *map(len, doc)) if length else budget
    chunks = chunk(doc, budget, length, overlap)
    assert all(len(span.text if length else span) <= budget for span in chunks)
    assert all(any(token in span for span in chunks) for token in doc if not token.is_space)
    for before, span in pairwise(chunks):
        assert before.start < span.start
        assert before.end < span.end
        if span.start < before.end:
            shared = [edu for edu in doc._.edus if span.start <= edu.start < before.end]
            assert len(shared) <= overlap
            assert (shared[0].start, shared[-1].end) == (span.start, before.end)


@pytest.mark.parametrize("length", [None, len])
@pytest.mark.parametrize("overlap", [1, 2])
def test_chunks_leave_room_for_the_overlap(overlap, length):
    edus = [f"Bell {i} rang." for i in range(10, 40)]
    chunks = chunk(parsed(edus, []), 70 if length else 20, length, overlap=overlap)
    for before, span in pairwise(chunks):
        assert span.doc[span.start : before.end].text.count("Bell") == overlap


def texts(doc, budget):
    return [span.text for span in chunk(doc, budget, len)]


@pytest.mark.parametrize("edus", ["words", "whole"])
@pytest.mark.parametrize("budget", [60, 100, 115, 150, 300])
def test_a_block_that_fits_is_never_cut_wherever_the_edus_are(budget, edus):
    nested = "- Unplug it.\n  - Wait a minute.\n\n  Then lift it.\n- Pour."
    quotation = "> It boils.\n>\n> It stops."
    text = f"{KETTLE}\n{nested}\n\n{quotation}\n\n{quotation.upper()}\n"
    doc = with_edus(text, edus)
    chunks = chunk(doc, budget, len)
    check_cover(doc, chunks)
    for block in [*KETTLE.strip().split("\n\n"), nested[:-8], quotation, quotation.upper()]:
        assert len(block) > budget or any(block in span.text for span in chunks)


@pytest.mark.parametrize("edus", ["words", "whole"])
def test_a_long_table_or_code_block_is_cut_between_lines(edus):
    chunks = texts(with_edus(KETTLE, edus), 70)
    lines = [line.strip() for text in chunks for line in text.splitlines()]
    assert {x.strip() for x in KETTLE.splitlines() if x.startswith(("|", " ", "`"))} <= set(lines)
    assert any("Watts |\n| --- | --- | --- |" in text for text in chunks)
    assert any(text.endswith("return litres * 90\n```") for text in chunks)


def test_a_heading_goes_with_the_text_below_it():
    chunks = texts(with_edus(KETTLE, "lines"), 160)
    assert [text.splitlines()[0] for text in chunks] == [
        "# Kettle guide",
        "## Sizes",
        "## Script",
        "## Cleaning",
    ]


def test_real_markdown_keeps_the_blocks_that_a_markdown_parser_finds(corpora):
    files = sorted((corpora / "markdown").rglob("*.md"))[::40]
    if not files:
        pytest.skip("the corpora have no markdown folder")
    parser = MarkdownIt().enable("table")
    kinds = {"fence", "table_open", "list_item_open", "blockquote_open", "heading_open"}
    for path in files:
        text = path.read_text("utf-8")
        found = [passage.text for passage in passages(with_edus(text, "words"), 600, len)]
        lines = text.split("\n")
        for token in parser.parse(text):
            is_front_matter = token.type == "heading_open" and token.markup == "-"
            if token.type in kinds and not is_front_matter:
                block = "\n".join(lines[slice(*token.map)]).strip()
                assert len(block) > 600 or any(block in part for part in found), path.name


@pytest.mark.parametrize(
    "length",
    [
        len,
        lambda text: len(text.split()) + 2,
        lambda text: len(text.split()) ** 2,
        lambda text: len(set(text)),
        lambda text: len(text) / 4,
        lambda text: 0,
    ],
)
@settings(max_examples=30)
@given(document=any_documents, budget=st.integers(16, 40))
def test_any_measure_is_obeyed(length, document, budget):
    doc = to_doc(document, nlp)
    try:
        chunks = chunk(doc, budget, length=length)
    except DiscourseError:
        assert any(length(token.text) > budget for token in doc)
    else:
        check_cover(doc, chunks)
        assert all(length(span.text) <= budget for span in chunks)


def test_a_reason_stays_with_its_claim():
    edus = ["The shop opened.", "We stayed at home.", "It was raining hard."]
    doc = parsed(edus, [(0, 1, "joint-other"), (1, 2, "explanation-justify")])
    assert [span.text for span in chunk(doc, 10)] == [edus[0], " ".join(edus[1:])]
    assert [span.text for span in chunk(doc, 100)] == [doc.text]


def test_a_long_edu_is_cut_after_a_comma():
    doc = parsed(["We bought red apples, pears and ripe plums"], [])
    assert [span.text for span in chunk(doc, 7)] == [
        "We bought red apples,",
        "pears and ripe plums",
    ]


@given(st.lists(st.tuples(st.integers(1, 5), st.integers(0, 9)), min_size=1, max_size=8))
def test_the_cuts_are_the_cheapest(units):
    sizes, costs = zip(*units, strict=True)
    edges = [sum(sizes[:i]) for i in range(len(sizes) + 1)]
    fitting = [
        [0, *cuts]
        for k in range(len(sizes))
        for cuts in combinations(range(1, len(sizes)), k)
        if all(edges[b] - edges[a] <= 7 for a, b in pairwise([0, *cuts, len(sizes)]))
    ]
    found = _cheapest_cuts(edges[:-1], edges[1:], costs, 7)
    assert found in fitting
    assert sum(costs[i] for i in found) == min(sum(costs[i] for i in cuts) for cuts in fitting)


def test_a_book_is_measured_only_a_few_times_over():
    doc = to_doc(document_of(deep_tree(3_000)), nlp)
    measured = []
    chunks = chunk(doc, 2_000, length=lambda text: measured.append(len(text)) or len(text))
    check_cover(doc, chunks)
    assert sum(measured) < 5 * len(doc.text)


@pytest.mark.parametrize("text", ["", " \n"])
def test_a_blank_doc_has_no_chunks(text):
    assert chunk(nlp(text), 5) == []


def test_errors_say_what_to_do():
    doc = parsed(["Unbreakable"], [])
    for budget in (0, -1, 2.5, None, True):
        with pytest.raises(DiscourseError, match="at least 1"):
            chunk(doc, budget)
    with pytest.raises(DiscourseError, match="'Unbreakable' alone.*raise max_tokens"):
        chunk(doc, 3, length=len)
    with pytest.raises(DiscourseError, match="overlap is -1.*at least 0"):
        chunk(doc, 3, overlap=-1)
    with pytest.raises(DiscourseError, match="return a number"):
        chunk(doc, 3, length=str.split)
    with pytest.raises(DiscourseError, match="edu_segmenter.*discourse_parser"):
        chunk(nlp("Raw text."), 3)
    with pytest.raises(DiscourseError, match="parsed Doc, not str"):
        chunk("Raw text.", 3)


def test_a_line_that_ends_in_a_colon_goes_with_what_it_introduces():
    text = "The kettle is new.\n\nRun this:\n\n```\nboil --now\n```"
    assert texts(with_edus(text, "lines"), 32)[1].startswith("Run this:\n\n```")


@pytest.mark.parametrize("ferries", [2, 3])
def test_a_cut_falls_where_the_words_change(ferries):
    edus = [f"Ferry {i} sailed north." for i in range(ferries)]
    edus += [f"Baker {i} bought flour." for i in range(5 - ferries)]
    assert texts(parsed(edus, []), 70) == [" ".join(edus[:ferries]), " ".join(edus[ferries:])]
