"""Fetching the text, preparing it, and drawing from it."""

import gzip
import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest
import srsly

from recipes import fetching
from recipes.labels import _fetching, _texts
from recipes.labels._fetching import draw_evenly, fetch_text, read_parts
from recipes.labels._sources import SOURCES
from recipes.labels._texts import parts
from spacy_discourse import DiscourseError, DiscourseWarning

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
    monkeypatch.setattr(_texts, "_FEWEST_WORDS", 1)
    return _fetching.SOURCES


@pytest.mark.parametrize("kind", FILES)
def test_each_layout_is_cloned_and_read(kind, sources, tmp_path):
    name, content, wanted = FILES[kind]
    source = SOURCES[kind]
    origin = source.origin.partition("@")[0]
    sources[kind] = source._replace(origin=f"{origin}@{commit(tmp_path / origin, name, content)}")
    fetch_text(tmp_path / "text", [])
    assert read_parts(tmp_path / "text") == {wanted.replace("|", "\n\n"): kind}


def test_an_agreement_loses_its_front_matter(tmp_path):
    (tmp_path / "a.txt").write_text("---\ntitle: A\n\nhow: So\n---\n\nTerms\n-----\n\nYou\nmay.")
    assert SOURCES["agreements"].read(tmp_path / "a.txt") == "Terms\n\nYou may."


def test_a_dictionary_has_a_paragraph_for_each_sense(tmp_path):
    entry = "cat\n    n 1: a small\n         animal [syn: {puss}]\n    2: a whip\n"
    (tmp_path / "wn.dict.dz").write_bytes(gzip.compress(entry.encode()))
    found = SOURCES["wordnet"].read(tmp_path / "wn.dict.dz")
    assert found.split("\n\n") == ["cat", "n 1: a small animal [syn: puss]", "2: a whip"]


def test_a_failed_fetch_resumes_and_copies_are_used(sources, tmp_path, monkeypatch):
    sources.update({name: SOURCES[name] for name in ("guides", "news", "verse", "stories")})
    (copies := tmp_path / "copies" / "guides").mkdir(parents=True)
    (copies / "a.md").write_text("# Title\n\nSome *text*.")
    with pytest.raises(DiscourseError, match="git clone.*OneStop"):
        fetch_text(tmp_path / "text", [], copies.parent)
    (copies / "a.md").unlink()
    srsly.write_jsonl(copies.parent / "news.jsonl", [{"text": "News."}])
    monkeypatch.setattr(_fetching.shutil, "which", lambda _: None)
    with pytest.warns(DiscourseWarning, match="without verse, stories"):
        fetch_text(tmp_path / "text", [], copies.parent)
    assert read_parts(tmp_path / "text") == {"Title\n\nSome text.": "guides", "News.": "news"}


def test_a_treebanks_text_is_left_out(sources, tmp_path):
    sources["news"], run = SOURCES["news"], "one two three four five six seven eight nine ten"
    texts = [f"Say {run[:-4]}.", run.title().replace(" ", ", ")]
    srsly.write_jsonl(tmp_path / "news.jsonl", [{"text": text} for text in texts])
    fetch_text(tmp_path / "text", [f"It goes {run} here."], tmp_path)
    assert list(read_parts(tmp_path / "text")) == texts[:1]


def test_only_known_open_sources_allow_commercial_use(tmp_path):
    for name in ("stories", "textbook", "textbook-ethics", "web", "unknown"):
        srsly.write_jsonl(tmp_path / f"{name}.jsonl", [{"text": name}])
    with pytest.raises(DiscourseError, match="no text that allows commercial use"):
        read_parts(tmp_path, commercial=True)
    srsly.write_jsonl(tmp_path / "wikinews.jsonl", [{"text": "News."}])
    assert list(read_parts(tmp_path, commercial=True)) == ["News."]
    assert len(read_parts(tmp_path)) == 6


def test_the_readme_credits_each_source_and_marks_the_open_ones():
    readme = (Path(_fetching.__file__).parent / "README.md").read_text("utf-8")
    cells = re.findall(r"(?m)^\| (.*?) \|", readme.partition("## Sources")[2])
    credited = {name.strip("*"): "*" in name for cell in cells for name in cell.split(", ")}
    assert credited.items() >= {name: each.commercial for name, each in SOURCES.items()}.items()


def test_a_book_is_cut_into_parts():
    found = parts("\n\n".join(["one two\nthree " * 200] * 5))
    assert [len(part.split()) for part in found] == [1200, 1200, 600]


def test_kinds_of_text_get_equal_shares_and_so_do_their_sources():
    sizes = {"news": 10, "wikinews": 10, "speech": 40, "podcast": 2}
    sources = {f"{name} {i}": name for name, size in sizes.items() for i in range(size)}
    drawn = list(draw_evenly(sources, words=36))
    assert Counter(map(sources.get, drawn)) == {"news": 4, "wikinews": 4, "speech": 8, "podcast": 2}
    assert list(draw_evenly(sources, words=10)) == drawn[:5]
