"""Read the splits of each known treebank, with its text as people would have typed it."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from spacy.language import Language

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.io import load_documents, read
from spacy_discourse.text import respace
from spacy_discourse.tree import Document, projectivize

from .borrowed_syntax import borrow_syntax
from .brackets import parse_with_brackets, with_brackets
from .gum import SPLITS, on_text, parsed, raw_document, save, split_names

Splits = dict[str, list[Document]]

# RRG translates GUM 9.1, and this document has had another name since.
_RENAMED = {"GUM_conversation_court": "GUM_court_carpet"}
_DISRPT_PARSES = "*_train.conllu"


def _gum(source: Path) -> Splits:
    return {
        split: [raw_document(source, name) for name in names]
        for split, names in split_names(source).items()
    }


def _scidtb(source: Path) -> Splits:
    folders = {"train": "train", "dev": "dev/gold", "test": "test/gold"}
    return {split: list(load_documents(source / "dataset" / folders[split])) for split in SPLITS}


def _pcc(source: Path) -> Splits:
    """PCC has no official split. Of each ten files by name, the ninth is dev and the tenth test."""
    documents = sorted(_untokenised(source / "rst"), key=lambda document: document.name)
    train = [document for i, document in enumerate(documents) if i % 10 < 8]
    return {"train": train, "dev": documents[8::10], "test": documents[9::10]}


def _gcdt(source: Path) -> Splits:
    return {split: _untokenised(source / "data" / "rs3" / split) for split in SPLITS}


def _rrg(source: Path) -> Splits:
    """A document takes the split of the GUM document that it translates, so that none leaks."""
    split_of = {
        name: split for split, names in split_names(source.parent / "gum").items() for name in names
    }
    splits: Splits = {split: [] for split in SPLITS}
    for document in _untokenised(source / "rs3"):
        name = document.name.removesuffix("_RU")
        if split := split_of.get(_RENAMED.get(name, name)):
            splits[split].append(document)
    return splits


def _persian(source: Path) -> Splits:
    """`splits.md` lists the dev and test documents of the DISRPT shared task."""
    sections = re.split(r"^## +(\S+)", (source / "splits.md").read_text("utf-8"), flags=re.M)
    lists = zip(sections[1::2], sections[2::2], strict=True)
    split_of = {name: split for split, names in lists for name in re.findall(r"\w+", names)}
    splits: Splits = {split: [] for split in SPLITS}
    for document in _untokenised(source / "Corpus"):
        splits[split_of.get(document.name, "train")].append(document)
    return splits


def _disrpt(source: Path, suffix: str = "rels") -> Splits:
    return {split: _untokenised(source / f"{source.name}_{split}.{suffix}") for split in SPLITS}


def _own(source: Path) -> Splits:
    """A user's treebank: the folders `train`, `dev` and `test`, with files in any format."""
    return {split: _untokenised(source / split) for split in SPLITS if (source / split).exists()}


def _untokenised(path: Path) -> list[Document]:
    documents = map(with_brackets, load_documents(path))
    return [_projective(on_text(each, respace(each.text))) for each in documents]


def _projective(document: Document) -> Document:
    return replace(document, tree=projectivize(document.tree)) if document.tree else document


class Treebank(NamedTuple):
    language: str
    #: Its folder, in a folder of treebanks.
    folder: str
    read: Callable[[Path], Splits]
    #: A pattern for its files of Universal Dependencies.
    parses: str | None = None


TREEBANKS = {
    "gum": Treebank("en", "gum", _gum, parses="dep/*.conllu"),
    "rrg": Treebank("ru", "rrg", _rrg),
    "gcdt": Treebank("zh", "gcdt", _gcdt, parses="data/conllu/train/*.conllu"),
    "pcc": Treebank("de", "pcc", _pcc),
    "persian": Treebank("fa", "persian", _persian),
    "rststb": Treebank("es", "disrpt/spa.rst.rststb", _disrpt, parses=_DISRPT_PARSES),
    "cstn": Treebank("pt", "disrpt/por.rst.cstn", _disrpt, parses=_DISRPT_PARSES),
    "ert": Treebank("eu", "disrpt/eus.rst.ert", _disrpt, parses=_DISRPT_PARSES),
    "nldt": Treebank("nl", "disrpt/nld.rst.nldt", _disrpt, parses=_DISRPT_PARSES),
    # Its relations form graphs, not trees, so only its segments are used.
    "annodis": Treebank(
        "fr", "disrpt/fra.sdrt.annodis", partial(_disrpt, suffix="tok"), parses=_DISRPT_PARSES
    ),
    "scidtb": Treebank("en", "scidtb", _scidtb),
}
_MULTILINGUAL = [name for name in TREEBANKS if name != "scidtb"]


def convert_treebank(
    name: str, source: Path, output: Path, nlp: Language, parses: str | None = None
) -> None:
    """Write the splits of a known treebank, from its own repository's layout, or of a user's.

    parses: a pattern for the files in `source` whose syntax the training documents get.
    """
    if not source.is_dir():
        raise DiscourseError(f"{source}: no such folder: put the treebank {name} there")
    splits = (TREEBANKS[name].read if name in TREEBANKS else _own)(source)
    if not splits.get("train"):
        raise DiscourseError(f"{source}: found no training documents of the treebank {name}")
    for split, documents in splits.items():
        docs = parsed(documents, nlp)
        if split == "train" and parses and (files := sorted(source.glob(parses))):
            docs = borrow_syntax(docs, map(parse_with_brackets, read(files)))
        save(docs, output / f"{split}.spacy")


def convert_treebanks(source: Path, own: Path | None, output: Path, nlp: Language) -> None:
    """Write each known treebank that `source` holds, and a user's, to a folder of its name."""
    folders = {name: source / TREEBANKS[name].folder for name in _MULTILINGUAL}
    if missing := [name for name, folder in folders.items() if not folder.is_dir()]:
        message = f"{source}: going on without {', '.join(missing)}, as their folders are not there"
        warnings.warn(message, DiscourseWarning, stacklevel=2)
    folders = {name: folder for name, folder in folders.items() if name not in missing}
    if own is not None:
        if (name := own.resolve().name) in TREEBANKS:
            raise DiscourseError(f"{own}: {name} is a known treebank: give the folder another name")
        folders[name] = own
    if not folders:
        raise DiscourseError(f"{source}: no treebanks: give their folder as --vars.treebanks")
    for stale in output.glob("*/*.spacy"):
        if stale.stem in SPLITS:
            stale.unlink()
    for name, folder in folders.items():
        parses = TREEBANKS[name].parses if name in TREEBANKS else None
        convert_treebank(name, folder, output / name, nlp, parses)
