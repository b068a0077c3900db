"""The steps that make model-labelled documents: `python -m recipes.labels STEP`.

TEXT is the folder that `fetch` fills, and LABELS a teacher's folder, such as data/multilingual.
--open takes only the sources that allow commercial use. Every step but `unpack` resumes.
"""

from pathlib import Path

import typer
from spacy.language import Language
from spacy.util import minibatch

from spacy_discourse.errors import DiscourseError
from spacy_discourse.io import read
from spacy_discourse.loading import load, load_syntax

from ..gum import save
from ._cues import mine
from ._fetching import draw_evenly, fetch_text, read_parts
from ._labelling import label_passages, label_texts
from ._unpacking import document_examples, labelled, passage_examples, to_docs
from ._voters import add_voters

app = typer.Typer(
    help=__doc__, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
_DOCS_A_FILE = {"texts": 200, "cues": 5000}


@app.command()
def fetch(text: Path, treebank: list[Path], copies: str = "none") -> None:
    """Fetch English text into the folder TEXT, in parts that do not overlap with TREEBANK."""
    gold = (doc.text for path in treebank for doc in read(path))
    fetch_text(text, gold, None if copies == "none" else Path(copies))


@app.command()
def label(
    teacher: str,
    text: Path,
    labels: Path,
    words: int = 2_500_000,
    open: bool = False,
    syntax: str = "none",
    also: list[str] | None = None,
    besides: Path | None = None,
    turn: int = 1,
    turns: int = 1,
) -> None:
    """Have a teacher label so many words, drawn evenly over the kinds of text.

    --also names a further model, whose scores are averaged with the teacher's.
    --besides names a better teacher's LABELS, whose texts are left out.
    --turn 1 --turns 2 takes the first of every two parts, so that two processes can share them.
    """
    if not 1 <= turn <= turns:
        raise DiscourseError(f"--turn is {turn}: give a number from 1 to --turns, which is {turns}")
    parts = read_parts(text, open)
    for each in labelled(besides / "texts", list(parts)) if besides else ():
        parts.pop(each.text, None)
    texts = list(draw_evenly(parts, words))
    label_texts(_teacher(teacher, also, syntax), texts[turn - 1 :: turns], labels / "texts")


@app.command()
def cues(
    teacher: str,
    text: Path,
    labels: Path,
    most: int = 200,
    open: bool = False,
    syntax: str = "none",
    also: list[str] | None = None,
) -> None:
    """Have a teacher label short passages around cues, at most so many for each kind of cue."""
    passages = mine(read_parts(text, open), most)
    label_passages(_teacher(teacher, also, syntax), passages, labels / "cues")


def _teacher(name: str, also: list[str] | None, syntax: str) -> Language:
    nlp = load(name, syntax)
    add_voters(nlp, [load(each, "none") for each in also or ()])
    return nlp


@app.command()
def unpack(
    labels: Path, text: Path, output: Path, open: bool = False, syntax: str = "auto"
) -> None:
    """Write the labelled texts and passages as DocBins, in OUTPUT/texts and OUTPUT/cues."""
    nlp, parts = load_syntax(syntax), read_parts(text, open)
    documents = list(labelled(labels / "texts", parts))
    examples = {
        "texts": document_examples(documents),
        "cues": passage_examples(labelled(labels / "cues", parts), documents),
    }
    total = 0
    for kind, some in examples.items():
        for stale in (output / kind).glob("model-labelled-*.spacy"):
            stale.unlink()
        docs, count = to_docs(some, nlp, f"model-labelled-{kind}"), 0
        for number, batch in enumerate(minibatch(docs, _DOCS_A_FILE[kind])):
            save(batch, output / kind / f"model-labelled-{number:03}.spacy")
            count += len(batch)
        print(f"{output / kind}: {count:,} documents")
        total += count
    if not total:
        raise DiscourseError(f"{labels}: it has no labels for the text in {text}")


if __name__ == "__main__":
    try:
        app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
