"""The commands and adapters parse only the blocks that a chunk cannot hold."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_discourse import chunk, load
from spacy_discourse.applications.parsing import parse_for_chunks
from spacy_discourse.applications.passages import passages
from spacy_discourse.tree import Document

SHORT = "We left because it rained."
LONG = "The ferry stayed in port because the wind was too strong. Passengers were sent to a hotel."


@pytest.fixture(scope="module")
def nlp():
    return load(syntax=None)


def test_only_a_block_over_the_budget_is_parsed(nlp):
    text = f"# Ferries\n\n{SHORT}\n\n- {LONG}\n- {SHORT}\n\n## Buses\n\n{SHORT}"
    doc = parse_for_chunks(Document(text), nlp, 70, len)
    edus = [edu.text for edu in doc._.edus]
    assert edus.count(SHORT) == 2 and "because the wind was too strong." in edus
    found = [span.text for span in chunk(doc, 70, len)]
    assert "- The ferry stayed in port because the wind was too strong." in found
    assert (found[0], found[-1]) == (f"# Ferries\n\n{SHORT}", f"## Buses\n\n{SHORT}")


def test_given_edus_are_kept(nlp):
    doc = parse_for_chunks(Document(SHORT, ((0, 2), (3, len(SHORT)))), nlp, 70, len)
    assert [edu.text for edu in doc._.edus] == ["We", SHORT[3:]]


PIECES = [SHORT, LONG, "\n", "\n\n", " ", "- ", "> ", "# ", "```", "|a|b|\n|-|-|", "---", "$$"]
PIECES += ["<table><tr><td>a</tr><tr>b</table>", "<!-- a -->", "\u200b", "[^1]: "]


@pytest.mark.filterwarnings("ignore::spacy_discourse.DiscourseWarning")
@settings(max_examples=60)
@given(st.lists(st.sampled_from(PIECES), max_size=12), st.integers(5, 120))
def test_chunks_fit_and_hold_every_word(nlp, pieces, budget):
    text = "".join(pieces)
    found = passages(parse_for_chunks(Document(text), nlp, budget, len), budget, len)
    assert all(len(passage.text) <= budget for passage in found)
    assert "".join("".join(passage.text for passage in found).split()) == "".join(text.split())
