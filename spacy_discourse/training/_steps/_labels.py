"""The steps that make model-labelled documents."""

import hashlib
from pathlib import Path

from ...errors import DiscourseError
from ...io import read
from ...loading import load, load_syntax
from .._gum import save
from .._labelling import label_folder, labelled_files
from .._noise import noisy_copies
from .._voters import add_voters


def label(
    teacher: str,
    text: Path,
    output: Path,
    syntax: str = "auto",
    limit: int = 0,
    also: list[str] | None = None,
    turn: int = 1,
    turns: int = 1,
) -> None:
    """Have a teacher label a file or folder of text. Run it again to resume.

    --also names a further model, whose scores are averaged with the teacher's.
    --turn 1 --turns 2 takes the first of every two documents, so that teachers can share a text.
    """
    if not 1 <= turn <= turns:
        raise DiscourseError(f"--turn is {turn}: give a number from 1 to --turns, which is {turns}")
    nlp = load(teacher, syntax)
    add_voters(nlp, [load(each, "none") for each in also or ()])
    digest = hashlib.sha256(repr(nlp.pipe_names).encode())
    for _, pipe in nlp.pipeline:
        if hasattr(pipe, "to_bytes"):
            digest.update(pipe.to_bytes(exclude=["vocab"]))
    label_folder(nlp, digest.hexdigest(), text, output, limit, slice(turn - 1, None, turns))


def add_noise(folder: Path, share: float = 0.1, syntax: str = "auto") -> None:
    """Add to a folder of labelled documents noisy copies of a share of them."""
    nlp = load_syntax(syntax)
    docs = [doc for file in labelled_files(folder) for doc in read(file, nlp=nlp)]
    (folder / "noisy.spacy").unlink(missing_ok=True)
    if copies := list(noisy_copies(docs, share, nlp)):
        save(copies, folder / "noisy.spacy")
