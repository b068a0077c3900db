"""Fetching the open text, preparing it, and adding noise to it."""

import gzip
import subprocess

import numpy as np
import pytest
import spacy
from toy_treebank import toy_document
from typer.testing import CliRunner

from recipes import fetching
from recipes.labels import _fetching, _noise
from recipes.labels.__main__ import app
from recipes.labels._sources import SOURCES
from recipes.labels._texts import parts
from spacy_discourse import DiscourseError, DiscourseWarning, get_tree, write
from spacy_discourse.annotation import get_token_probabilities, set_token_probabilities, to_doc
from spacy_discourse.io import load_documents
from spacy_discourse.tree import Document

CNXML = '<document xmlns="http://cnx.rice.edu/cnxml"><title>T</title><para>{}</para></document>'
# For each kind, a file in its repository's layout, and the text in it.
FILES = {
    "news": ("Texts-SeparatedByReadingLevel/Adv-Txt/A-adv.txt", "\ufeffOne.\r\nTwo.", "One.|Two."),
    "web": (
        "not-to-release/sources/reviews/1.xml.conllu",
        "# newpar id = 1\n# text = One.\n1\tOne\n\n# text = Two.\n\n# newpar id = 2\n# text = Six.",
        "One. Two.|Six.",
    ),
    "fiction": ("original/1_book.txt", "One\nline.\n\n\nTwo.", "One line.|Two."),
    "speech": ("data/1985_a_r.txt", "Go on. " * 9, "Go on. " * 7 + "Go on.|Go on."),
    "podcast": ("jsparty/js-party-1.md", "**A B:** \\[01:02\\] Hi.\n\n**C:** Yes.", "Hi.|Yes."),
    "textbook": ("modules/m1/index.cnxml", CNXML.format("A <term>b</term>\nc."), "A b c."),
}


def commit(folder, name, content):
    (folder / name).parent.mkdir(parents=True)
    (folder / name).write_bytes(content.encode())
    (folder / "README.md").write_text("Not wanted.")
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Add"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    return subprocess.check_output([*git, "rev-parse", "--short", "HEAD"], text=True).strip()


@pytest.fixture
def sources(tmp_path, monkeypatch):
    """The sources to fetch, from repositories in `tmp_path`."""
    monkeypatch.setattr(fetching, "_GITHUB", f"{tmp_path.as_posix()}/")
    monkeypatch.setattr(_fetching, "SOURCES", {})
    return _fetching.SOURCES


@pytest.mark.parametrize("kind", FILES)
def test_each_layout_is_cloned_and_read(kind, sources, tmp_path):
    name, content, wanted = FILES[kind]
    source = SOURCES[kind]
    sources[kind] = source._replace(commit=commit(tmp_path / source.origin, name, content))
    _fetching.fetch_text(tmp_path / "text")
    [document] = load_documents(tmp_path / "text")
    assert (document.name, document.text) == (f"{kind}/{name}", wanted.replace("|", "\n\n"))


def test_an_agreement_loses_its_front_matter(tmp_path):
    (tmp_path / "a.txt").write_text("---\ntitle: A\n\nhow: So\n---\n\nTerms\n-----\n\nYou\nmay.")
    assert SOURCES["agreements"].read(tmp_path / "a.txt").text == "Terms\n\nYou may."


def test_a_dictionary_has_a_paragraph_for_each_sense(tmp_path):
    entry = "cat\n    n 1: a small\n         animal [syn: {puss}]\n    2: a whip\n"
    (tmp_path / "wn.dict.dz").write_bytes(gzip.compress(entry.encode()))
    found = SOURCES["wordnet"].read(tmp_path / "wn.dict.dz").text
    assert found.split("\n\n") == ["cat", "n 1: a small animal [syn: puss]", "2: a whip"]


def test_a_failed_fetch_resumes_and_copies_are_used(sources, tmp_path, monkeypatch):
    sources.update({kind: SOURCES[kind] for kind in ("guides", "news", "verse")})
    copies = tmp_path / "copies"
    (copies / "markdown" / "guides").mkdir(parents=True)
    (copies / "markdown" / "guides" / "a.md").write_text("# Title\n\nSome *text*.")
    with pytest.raises(DiscourseError, match="git clone.*OneStop"):
        _fetching.fetch_text(tmp_path / "text", copies)
    (copies / "markdown" / "guides" / "a.md").unlink()
    write([Document("News.")], copies / "news.jsonl")
    monkeypatch.setattr(_fetching.shutil, "which", lambda _: None)
    with pytest.warns(DiscourseWarning, match="without verse"):
        _fetching.fetch_text(tmp_path / "text", copies)
    assert sorted(path.stem for path in (tmp_path / "text").iterdir()) == ["guides", "news"]


def test_markup_and_a_treebanks_text_are_left_out(tmp_path):
    run = "one two three four five six seven eight nine ten"
    write([Document(f"It goes {run} here.")], tmp_path / "gold.json")
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "a.md").write_text(f"# Counting\n\nSay *{run[:-4]}*.")
    (tmp_path / "text" / "b.txt").write_text(run.title().replace(" ", ", "))
    paths = [str(tmp_path / name) for name in ("text", "text.jsonl", "gold.json")]
    assert "Left out 1 " in CliRunner().invoke(app, ["prepare-text", *paths]).stdout
    [kept] = load_documents(tmp_path / "text.jsonl")
    assert kept.text == f"Counting\n\nSay {run[:-4]}."


def test_a_book_is_cut_into_parts():
    found = parts("\n\n".join(["one two\nthree " * 200] * 5))
    assert [len(part.split()) for part in found] == [1200, 1200, 600]


@pytest.mark.parametrize("kind", _noise._KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_noise_keeps_the_words_of_each_edu_and_their_labels(kind, seed):
    def letters(doc):
        return ["".join(filter(str.isalpha, edu.text.lower())) for edu in doc._.edus]

    nlp = spacy.blank("en")
    doc = to_doc(toy_document(seed), nlp)
    set_token_probabilities(doc, np.isin(range(len(doc)), [edu.start for edu in doc._.edus]))
    copy = _noise._noisy(doc, nlp, *kind)
    assert letters(copy) == letters(doc) and get_tree(copy) == get_tree(doc)
    assert np.flatnonzero(get_token_probabilities(copy)).tolist() == [e.start for e in copy._.edus]
    capitals, lacks, breaks = kind
    assert not set(lacks + "\n" * (not breaks)) & set(copy.text)
    assert capitals or copy.text.islower()
