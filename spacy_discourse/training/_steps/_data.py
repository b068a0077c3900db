"""The steps that fetch and convert treebanks and raw text."""

from pathlib import Path

from ...errors import DiscourseError
from ...io import load_documents, read
from ...loading import load_syntax
from ...text.tokenizers import blank_multilingual
from .. import _fetching, _treebank_sources, _treebanks
from .._commercial import allows_commercial_use
from .._gum import SPLITS, convert_gum, save
from .._texts import read_parts, without_overlap, write_texts
from .._treebanks import TREEBANKS, convert_treebank

_TEXT = "text.jsonl"


def fetch_treebanks(output: Path) -> None:
    """Fetch each of the multilingual model's treebanks that the folder OUTPUT lacks."""
    _treebank_sources.fetch_treebanks(output)


def convert(treebank: str, source: Path, output: Path, syntax: str = "none") -> None:
    """Write the train, dev and test splits of a known treebank, such as gum, as DocBins."""
    if treebank == "gum":
        convert_gum(source, output, load_syntax(syntax))
    elif treebank in TREEBANKS:
        convert_treebank(
            treebank, source, output, load_syntax(syntax, TREEBANKS[treebank].language)
        )
    else:
        raise DiscourseError(f"unknown treebank {treebank!r}: use {', '.join(TREEBANKS)}")


def convert_treebanks(source: Path, output: Path, own: str = "none") -> None:
    """Write every treebank in SOURCE, and your own, for the multilingual model."""
    nlp = blank_multilingual()
    _treebanks.convert_treebanks(source, None if own == "none" else Path(own), output, nlp)


def fetch_text(output: Path, copies: str = "none") -> None:
    """Fetch open English text into the folder OUTPUT, unless that exists."""
    _fetching.fetch_text(output, None if copies == "none" else Path(copies))


def prepare_text(text: Path, output: Path, treebank: list[Path]) -> None:
    """Write a folder of text as parts of prose, without those that overlap with TREEBANK."""
    found = read_parts(load_syntax("none"), text)
    kept = without_overlap(found, (each for path in treebank for each in load_documents(path)))
    write_texts(kept, output)
    words, lost = sum(len(each.text.split()) for each in kept), len(found) - len(kept)
    print(f"Kept {len(kept):,} parts with {words:,} words. Left out {lost:,} for their overlap.")


def select_open(corpus: Path, output: Path) -> None:
    """Copy from CORPUS the documents of GUM and the raw text that allow commercial use."""
    nlp = load_syntax("none")
    for name in (f"{split}{syntax}.spacy" for split in SPLITS for syntax in ("", ".ud")):
        docs = read(corpus / name, nlp=nlp)
        save((doc for doc in docs if allows_commercial_use(doc._.discourse_name)), output / name)
    texts = [each for each in load_documents(corpus / _TEXT) if allows_commercial_use(each.name)]
    if not texts:
        raise DiscourseError(f"{corpus / _TEXT}: none of its text is known to allow commercial use")
    write_texts(texts, output / _TEXT)
    words = sum(len(each.text.split()) for each in texts)
    print(f"Kept {len(texts):,} parts with {words:,} words.")
