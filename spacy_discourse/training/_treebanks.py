"""The splits of the treebanks other than GUM, from the layouts of their source repositories."""

from collections.abc import Callable
from pathlib import Path

from ..errors import DiscourseError
from ..formats._units import unspace
from ..io import load_documents
from ..loading import load_syntax
from ..tree import Document
from ._gum import SPLITS, parsed, save

_Splits = dict[str, list[Document]]


def _scidtb(source: Path) -> _Splits:
    folders = {"train": "train", "dev": "dev/gold", "test": "test/gold"}
    return {split: list(load_documents(source / "dataset" / folders[split])) for split in SPLITS}


def _pcc(source: Path) -> _Splits:
    """PCC has no official split. Of each ten files by name, the ninth is dev and the tenth test."""
    documents = sorted(load_documents(source / "rst"), key=lambda document: document.name)
    train = [document for i, document in enumerate(documents) if i % 10 < 8]
    return {"train": train, "dev": documents[8::10], "test": documents[9::10]}


def _gcdt(source: Path) -> _Splits:
    """The files have spaces between words, and users' Chinese has none."""
    folder = source / "data" / "rs3"
    return {split: list(map(unspace, load_documents(folder / split))) for split in SPLITS}


TREEBANKS: dict[str, tuple[str, Callable[[Path], _Splits]]] = {
    "scidtb": ("en", _scidtb),
    "pcc": ("de", _pcc),
    "gcdt": ("zh", _gcdt),
}


def convert_treebank(name: str, source: Path, output: Path, syntax: str) -> None:
    if not source.is_dir():
        raise DiscourseError(
            f"{source}: no such folder: put {name} there, or give --vars.{name} FOLDER"
        )
    language, read_splits = TREEBANKS[name]
    nlp = load_syntax(syntax, language)
    for split, documents in read_splits(source).items():
        save(parsed(documents, nlp), output / f"{split}.spacy")
