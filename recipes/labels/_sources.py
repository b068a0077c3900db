"""The English text that teachers label, and how to read each source. README.md credits them."""

import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from ._texts import prose

_CNXML_PARAGRAPH = "{http://cnx.rice.edu/cnxml}para"


def _content(path: Path) -> str:
    data = (
        gzip.decompress(path.read_bytes()) if path.suffix in (".gz", ".dz") else path.read_bytes()
    )
    try:
        return data.decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError:
        return data.decode("latin-1").replace("\r\n", "\n")


def _joined(paragraphs: list[str]) -> str:
    return "\n\n".join(filter(None, (" ".join(each.split()) for each in paragraphs)))


def _wrapped(path: Path) -> str:
    """Paragraphs between blank lines, without front matter and the rules under headings."""
    text = re.sub(r"(?s)\A---\n.*?\n---\n", "", _content(path))
    return _joined(re.split(r"\n\s*\n", re.sub(r"(?m)^[-=*~^ \t]{3,}$", "", text)))


def _lines(path: Path) -> str:
    return _joined(_content(path).splitlines())


def _sentences(path: Path) -> str:
    """One long line, which is cut after every eighth sentence."""
    sentences = re.split(r"(?<=[a-z][.?!]) +(?=[A-Z])", _content(path))
    return _joined([" ".join(sentences[i : i + 8]) for i in range(0, len(sentences), 8)])


def _conllu(path: Path) -> str:
    found = re.findall(r"(?m)^# (?:newpar|text = (.+))", _content(path))
    return _joined(" ".join(text or "\n" for text in found).split("\n"))


def _transcript(path: Path) -> str:
    """Without the speakers' names, the times and the notes on sounds."""
    return _joined(re.sub(r"(?m)^\*\*.*?\*\*:?|\\\[.*?\\\]", "", _content(path)).splitlines())


def _cnxml(path: Path) -> str:
    paragraphs = ElementTree.parse(path).iter(_CNXML_PARAGRAPH)
    return _joined(["".join(each.itertext()) for each in paragraphs])


def _wordnet(path: Path) -> str:
    """A paragraph for each headword and each sense."""
    return _joined(re.split(r"\n(?=\S| {4}\S)", re.sub("[{}]", "", _content(path))))


def _webster(path: Path) -> str:
    """Without pronunciations, and without the note of each sense's source."""
    text = re.sub(r"(?m) ?\\[^\\]*\\|[{}]|^ *\[(1913 Webster|WordNet|PJC).*\]$", "", _content(path))
    return _joined(re.split(r"\n\s*\n", text))


def _fortunes(path: Path) -> str:
    return _joined(re.split(r"\n%\n|\n\s*\n|\n(?=\s+--)", _content(path)))


class Source(NamedTuple):
    #: Its kind of text. Each kind gets the same share of what a teacher labels.
    kind: str
    #: Whether the licence that it states for all of its text allows commercial use.
    commercial: bool
    #: A repository on GitHub and its commit, or a Debian package. Without, it needs a copy.
    origin: str = ""
    #: A regular expression for the paths of its files.
    files: str = ""
    read: Callable[[Path], str] = _lines
    #: How many words are fetched from it.
    words: int = 0


SOURCES = {
    "news": Source(
        "news",
        True,
        "nishkalavallabhi/OneStopEnglishCorpus@37f8db3",
        r"Texts-SeparatedByReadingLevel/Adv-Txt/.*\.txt",
        _lines,
        160_000,
    ),
    "web": Source(
        "forum",
        False,
        "UniversalDependencies/UD_English-EWT@15d613d",
        r"not-to-release/sources/(?!email).*\.conllu",
        _conllu,
        140_000,
    ),
    "fiction": Source(
        "fiction", True, "dbamman/litbank@3e50db0", r"original/.*\.txt", _wrapped, 320_000
    ),
    "speech": Source(
        "speech",
        True,
        "stdlib-js/datasets-sotu@3fe128b",
        r"data/(19[7-9]|20).*\.txt",
        _sentences,
        240_000,
    ),
    "academic": Source(
        "science", False, "UCDenver-ccp/CRAFT@2abe82b8", r"articles/txt/.*\.txt", _lines, 250_000
    ),
    "podcast": Source(
        "conversation",
        True,
        "thechangelog/transcripts@44a0e16c",
        r"\w+/.*-\d+\.md",
        _transcript,
        350_000,
    ),
    "textbook": Source(
        "textbook",
        False,
        "openstax/osbooks-psychology@de7e40c",
        r"modules/.*\.cnxml",
        _cnxml,
        190_000,
    ),
    "policies": Source(
        "law", True, "github/site-policy@1299259", r"Policies/.*\.md", prose, 100_000
    ),
    "handbook": Source(
        "instructions", True, "18F/handbook@1e495563", r"pages/.*\.md", prose, 210_000
    ),
    "programming": Source(
        "manual", True, "rust-lang/book@917544888", r"src/.*\.md", prose, 180_000
    ),
    "guides": Source(
        "instructions",
        True,
        "github/opensource.guide@ebc9678e",
        r"_articles/[^/]*\.md",
        prose,
        40_000,
    ),
    "wordnet": Source("encyclopaedia", True, "dict-wn", r".*/wn\.dict\.dz", _wordnet, 15_000),
    "webster": Source(
        "encyclopaedia", False, "dict-gcide", r".*/gcide\.dict\.dz", _webster, 20_000
    ),
    "verse": Source("fiction", False, "fortunes", r".*/songs-poems", _fortunes, 25_000),
    "anecdotes": Source(
        "fiction", False, "fortunes", r".*/(law|medicine|science|sports)", _fortunes, 25_000
    ),
    "licences": Source(
        "law",
        False,
        "base-files",
        r".*/(Apache-2.0|Artistic|CC0-1.0|GPL-3|MPL-2.0)",
        _wrapped,
        15_000,
    ),
    # One of each family, as their members repeat each other.
    "agreements": Source(
        "law",
        False,
        "ruby-licensee",
        r".*/_licenses/(bsd-4-clause|cc-by-sa-4.0|cecill-2.1|epl-2.0|eupl-1.2|lgpl-2.1|lppl-1.3c"
        r"|ms-rl|odbl-1.0|ofl-1.1|osl-3.0|upl-1.0|vim)\.txt",
        _wrapped,
        30_000,
    ),
    "constitution": Source("law", True, "miscfiles", r".*/state/us-.*", _wrapped, 10_000),
    "manual": Source("manual", False, "debian-policy", r".*/policy\.txt\.gz", _wrapped, 15_000),
    "wikipedia": Source("encyclopaedia", commercial=True),
    "history": Source("encyclopaedia", commercial=True),
    "wikinews": Source("news", commercial=True),
    "forum-bicycles": Source("forum", commercial=True),
    "qa-cardano": Source("forum", commercial=True),
    "qa-genai": Source("forum", commercial=True),
    "recipes": Source("instructions", commercial=True),
    "guides-18f": Source("instructions", commercial=True),
    "privacy-guides": Source("instructions", commercial=True),
    "essays-balter": Source("blog", commercial=True),
    "blog-18f": Source("blog", commercial=True),
    "blog-rust": Source("blog", commercial=True),
    "science": Source("science", commercial=True),
    "regulations": Source("law", commercial=True),
    # These are in the public domain only in the United States.
    "stories": Source("fiction", commercial=False),
    "stories-dick": Source("fiction", commercial=False),
    # OpenStax has since moved most of its books from CC BY to CC BY-NC-SA.
    "textbook-astronomy": Source("textbook", commercial=False),
    "textbook-economics": Source("textbook", commercial=False),
    "textbook-ethics": Source("textbook", commercial=False),
    "textbook-history": Source("textbook", commercial=False),
    "textbook-philosophy": Source("textbook", commercial=False),
    "textbook-politics": Source("textbook", commercial=False),
    "textbook-sociology": Source("textbook", commercial=False),
}
