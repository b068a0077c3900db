import pytest
from chunk_inputs import KETTLE, LONG_TOKEN, with_edus
from hypothesis import given
from hypothesis import strategies as st

from spacy_discourse.applications.chunking import chunk
from spacy_discourse.applications.context import chunk_context
from spacy_discourse.applications.passages import passages


def texts(text, budget, length=len):
    found = passages(with_edus(text, "lines"), budget, length)
    assert all(passage.text == text[passage.start : passage.end] for passage in found)
    return [passage.text for passage in found]


def test_passages_are_the_chunks_as_plain_data():
    doc = with_edus(KETTLE, "lines")
    assert passages(doc, 40, overlap=1, max_context=10) == [
        (span.start_char, span.end_char, span.text, chunk_context(span, 10))
        for span in chunk(doc, 40, overlap=1)
    ]


def test_a_long_address_is_split_and_the_rest_is_kept():
    found = texts(LONG_TOKEN, 200)
    assert max(map(len, found)) <= 200
    assert "".join(found).replace(" ", "") == LONG_TOKEN.replace(" ", "")


def test_a_long_token_is_split_after_punctuation():
    assert texts("https://example.org/maps/north/tiles", 26) == [
        "https://example.org/maps/",
        "north/tiles",
    ]


def test_a_letter_keeps_its_accent():
    assert texts("e\u0301" * 6, 5) == ["e\u0301" * 2] * 3


@given(st.text("aé/. \n\u0301", min_size=1).filter(str.strip), st.integers(2, 9))
def test_nothing_is_lost_and_everything_fits(text, budget):
    found = texts(text, budget, lambda part: len(part.encode()))
    assert all(len(part.encode()) <= budget for part in found)
    assert "".join("".join(found).split()) == "".join(text.split())


def test_a_character_over_the_budget_stands_alone():
    assert texts("éé", 1, lambda part: len(part.encode())) == ["é", "é"]


def test_a_huge_token_is_measured_only_a_few_times_over():
    measured = []
    texts("a" * 50_000, 100, lambda part: measured.append(len(part)) or len(part))
    assert sum(measured) < 30 * 50_000


@pytest.mark.parametrize("max_overlap", [0, 12, 30])
def test_overlap_can_be_limited_by_length(max_overlap):
    doc = with_edus(" ".join(f"w{i}" for i in range(10, 99)), "words")
    first, second, *_ = passages(doc, 60, len, overlap=99, max_overlap=max_overlap)
    assert max_overlap - 4 < first.end - second.start <= max_overlap
