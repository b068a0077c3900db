"""The steps that make model-labelled documents."""

import hashlib
from pathlib import Path

import typer

from spacy_discourse.errors import DiscourseError
from spacy_discourse.io import load_documents, read
from spacy_discourse.loading import load, load_syntax

from ..gum import save
from . import _fetching
from ._commercial import allows_commercial_use
from ._labelling import label_folder, labelled_files
from ._noise import noisy_copies
from ._texts import read_parts, without_overlap, write_texts
from ._voters import add_voters

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.command()
def fetch_text(output: Path, copies: str = "none") -> None:
    """Fetch open English text into the folder OUTPUT, unless that exists."""
    _fetching.fetch_text(output, None if copies == "none" else Path(copies))


@app.command()
def prepare_text(text: Path, output: Path, treebank: list[Path]) -> None:
    """Write a folder of text as parts of prose, without those that overlap with TREEBANK."""
    found = read_parts(load_syntax("none"), text)
    kept = without_overlap(found, (each for path in treebank for each in load_documents(path)))
    write_texts(kept, output)
    words, lost = sum(len(each.text.split()) for each in kept), len(found) - len(kept)
    print(f"Kept {len(kept):,} parts with {words:,} words. Left out {lost:,} for their overlap.")


@app.command()
def select_open(text: Path, output: Path) -> None:
    """Copy the parts of a file of raw text that allow commercial use."""
    texts = [each for each in load_documents(text) if allows_commercial_use(each.name)]
    if not texts:
        raise DiscourseError(f"{text}: none of its text is known to allow commercial use")
    write_texts(texts, output)
    words = sum(len(each.text.split()) for each in texts)
    print(f"Kept {len(texts):,} parts with {words:,} words.")


@app.command()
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


@app.command()
def add_noise(folder: Path, share: float = 0.1, syntax: str = "auto") -> None:
    """Add to a folder of labelled documents noisy copies of a share of them."""
    nlp = load_syntax(syntax)
    docs = [doc for file in labelled_files(folder) for doc in read(file, nlp=nlp)]
    (folder / "noisy.spacy").unlink(missing_ok=True)
    if copies := list(noisy_copies(docs, share, nlp)):
        save(copies, folder / "noisy.spacy")


if __name__ == "__main__":
    try:
        app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
