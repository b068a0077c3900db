"""The open English text that the bundled models are distilled on, and how to read each source."""

import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from spacy_discourse.formats import read_documents
from spacy_discourse.tree import Document

_CNXML_PARAGRAPH = "{http://cnx.rice.edu/cnxml}para"


def _content(path: Path) -> str:
    data = (
        gzip.decompress(path.read_bytes()) if path.suffix in (".gz", ".dz") else path.read_bytes()
    )
    try:
        return data.decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError:
        return data.decode("latin-1").replace("\r\n", "\n")


def _joined(paragraphs: list[str]) -> Document:
    return Document("\n\n".join(filter(None, (" ".join(each.split()) for each in paragraphs))))


def _wrapped(path: Path) -> Document:
    """Paragraphs between blank lines, without front matter and the rules under headings."""
    text = re.sub(r"(?s)\A---\n.*?\n---\n", "", _content(path))
    return _joined(re.split(r"\n\s*\n", re.sub(r"(?m)^[-=*~^ \t]{3,}$", "", text)))


def _lines(path: Path) -> Document:
    return _joined(_content(path).splitlines())


def _sentences(path: Path) -> Document:
    """One long line, which is cut after every eighth sentence."""
    sentences = re.split(r"(?<=[a-z][.?!]) +(?=[A-Z])", _content(path))
    return _joined([" ".join(sentences[i : i + 8]) for i in range(0, len(sentences), 8)])


def _conllu(path: Path) -> Document:
    found = re.findall(r"(?m)^# (?:newpar|text = (.+))", _content(path))
    return _joined(" ".join(text or "\n" for text in found).split("\n"))


def _transcript(path: Path) -> Document:
    """Without the speakers' names, the times and the notes on sounds."""
    return _joined(re.sub(r"(?m)^\*\*.*?\*\*:?|\\\[.*?\\\]", "", _content(path)).splitlines())


def _cnxml(path: Path) -> Document:
    paragraphs = ElementTree.parse(path).iter(_CNXML_PARAGRAPH)
    return _joined(["".join(each.itertext()) for each in paragraphs])


def _markdown(path: Path) -> Document:
    [document] = read_documents(path)
    return document


def _wordnet(path: Path) -> Document:
    """A paragraph for each headword and each sense."""
    return _joined(re.split(r"\n(?=\S| {4}\S)", re.sub("[{}]", "", _content(path))))


def _webster(path: Path) -> Document:
    """Without pronunciations, and without the note of each sense's source."""
    text = re.sub(r"(?m) ?\\[^\\]*\\|[{}]|^ *\[(1913 Webster|WordNet|PJC).*\]$", "", _content(path))
    return _joined(re.split(r"\n\s*\n", text))


def _fortunes(path: Path) -> Document:
    return _joined(re.split(r"\n%\n|\n\s*\n|\n(?=\s+--)", _content(path)))


class Source(NamedTuple):
    #: A repository on GitHub and its commit, or else a Debian package.
    origin: str
    commit: str | None
    #: A regular expression for the paths of its files.
    files: str
    read: Callable[[Path], Document]
    #: How many words are drawn from it.
    words: int
    #: Whether the licence that it states for all of its text allows commercial use.
    commercial: bool = False


SOURCES = {
    "news": Source(
        "nishkalavallabhi/OneStopEnglishCorpus",
        "37f8db3",
        r"Texts-SeparatedByReadingLevel/Adv-Txt/.*\.txt",
        _lines,
        160_000,
        commercial=True,
    ),
    "web": Source(
        "UniversalDependencies/UD_English-EWT",
        "15d613d",
        r"not-to-release/sources/(?!email).*\.conllu",
        _conllu,
        140_000,
    ),
    "fiction": Source(
        "dbamman/litbank", "3e50db0", r"original/.*\.txt", _wrapped, 320_000, commercial=True
    ),
    "speech": Source(
        "stdlib-js/datasets-sotu",
        "3fe128b",
        r"data/(19[7-9]|20).*\.txt",
        _sentences,
        240_000,
        commercial=True,
    ),
    "academic": Source("UCDenver-ccp/CRAFT", "2abe82b8", r"articles/txt/.*\.txt", _lines, 250_000),
    "podcast": Source(
        "thechangelog/transcripts",
        "44a0e16c",
        r"\w+/.*-\d+\.md",
        _transcript,
        350_000,
        commercial=True,
    ),
    "textbook": Source(
        "openstax/osbooks-psychology", "de7e40c", r"modules/.*\.cnxml", _cnxml, 190_000
    ),
    "policies": Source(
        "github/site-policy", "1299259", r"Policies/.*\.md", _markdown, 100_000, commercial=True
    ),
    "handbook": Source(
        "18F/handbook", "1e495563", r"pages/.*\.md", _markdown, 210_000, commercial=True
    ),
    "programming": Source(
        "rust-lang/book", "917544888", r"src/.*\.md", _markdown, 180_000, commercial=True
    ),
    "guides": Source(
        "github/opensource.guide",
        "ebc9678e",
        r"_articles/[^/]*\.md",
        _markdown,
        40_000,
        commercial=True,
    ),
    "wordnet": Source("dict-wn", None, r".*/wn\.dict\.dz", _wordnet, 15_000, commercial=True),
    "webster": Source("dict-gcide", None, r".*/gcide\.dict\.dz", _webster, 20_000),
    "verse": Source("fortunes", None, r".*/songs-poems", _fortunes, 25_000),
    "anecdotes": Source("fortunes", None, r".*/(law|medicine|science|sports)", _fortunes, 25_000),
    "licences": Source(
        "base-files", None, r".*/(Apache-2.0|Artistic|CC0-1.0|GPL-3|MPL-2.0)", _wrapped, 15_000
    ),
    # One of each family, as their members repeat each other.
    "agreements": Source(
        "ruby-licensee",
        None,
        r".*/_licenses/(bsd-4-clause|cc-by-sa-4.0|cecill-2.1|epl-2.0|eupl-1.2|lgpl-2.1|lppl-1.3c"
        r"|ms-rl|odbl-1.0|ofl-1.1|osl-3.0|upl-1.0|vim)\.txt",
        _wrapped,
        30_000,
    ),
    "constitution": Source("miscfiles", None, r".*/state/us-.*", _wrapped, 10_000, commercial=True),
    "manual": Source("debian-policy", None, r".*/policy\.txt\.gz", _wrapped, 15_000),
}
