import pytest

import spacy_discourse
from recipes import statements
from recipes.gum import is_open
from spacy_discourse.tree import Document, Tree


@pytest.fixture(scope="module")
def nlp(syntax_name):
    return spacy_discourse.load("open", syntax_name)


def test_the_weights_learn_which_cues_are_right(nlp):
    doc = nlp("We left because it rained in town.")
    examples = list(statements.news_examples(doc, [{"cause": (16, 33), "effect": (0, 7)}]))
    weights = statements.fit(examples * 10)
    assert weights["cue because"] > 0 > weights["cue in"]


def test_it_fits_only_on_open_documents_as_the_open_model_parses_them(nlp, tmp_path, monkeypatch):
    text = "We left because it rained."
    tree = Tree.from_arcs([None, 0], [None, "causal-cause"])
    names = ["GUM_news_a", "GUM_fiction_b", "GUM_court_carpet"]
    read = []

    def raw_document(gum, name):
        read.append(name)
        return Document(text, ((0, 7), (8, len(text))), tree, name)

    monkeypatch.setattr(statements, "load", {"open": nlp}.__getitem__)
    monkeypatch.setattr(statements, "split_names", lambda _: {"train": names, "dev": []})
    monkeypatch.setattr(statements, "raw_document", raw_document)
    monkeypatch.setattr(statements, "secondary_edges", lambda *_: [])
    monkeypatch.setattr(statements, "everyday_cases", lambda: {"We met in town.": []})
    (tmp_path / "causes.jsonl").write_text('{"text": "It broke in May.", "records": []}\n')
    statements.main(tmp_path / "causes.jsonl", tmp_path, tmp_path / "weights.txt")
    assert read == list(filter(is_open, names)) == ["GUM_news_a"]
    written = (tmp_path / "weights.txt").read_text()
    assert "\tcue because\n" in written and "seen" not in written
