"""GUM as users' text looks: untokenised, in paragraphs, with predicted or with gold UD syntax."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import conllu
import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.util import get_words_and_spaces
from spacy.vocab import Vocab

from spacy_discourse.annotation import set_edu_starts, set_tree, to_doc
from spacy_discourse.errors import DiscourseError
from spacy_discourse.formats import read_documents, write_atomic
from spacy_discourse.tree import Document

SPLITS = ("train", "dev", "test")
#: The licences of texts in GUM's LICENSE.txt. Its other genres are non-commercial, or have none.
OPEN_GENRES = {
    "academic": "CC BY 4.0",
    "bio": "CC BY-SA 3.0",
    "court": "CC BY 4.0",
    "interview": "CC BY 2.5",
    "news": "CC BY 2.5",
    "voyage": "CC BY-SA 3.0",
}
# It was a conversation in earlier versions, and has the source of those.
_OTHER_SOURCE = "GUM_court_carpet"


def is_open(name: str | None) -> bool:
    """Whether this names a document of GUM whose stated licence allows commercial use."""
    found = re.fullmatch(r"GUM_([a-z]+)_\w+", name or "")
    return found is not None and found[1] in OPEN_GENRES and name != _OTHER_SOURCE


def split_names(gum: Path) -> dict[str, list[str]]:
    """Reddit documents are left out: the corpus has underscores in place of their words."""
    if not (gum / "splits.md").is_file():
        raise DiscourseError(
            f"{gum}: GUM is not here: run `spacy project assets`, or give --vars.gum FOLDER"
        )
    sections = re.split(r"^## +(\S+)", (gum / "splits.md").read_text("utf-8"), flags=re.MULTILINE)
    lists = dict(zip(sections[1::2], sections[2::2], strict=True))
    return {split: re.findall(r"GUM_(?!reddit)\w+", lists[split]) for split in SPLITS}


def raw_document(gum: Path, name: str) -> Document:
    """The gold tree over the raw text, which is the sentences joined as paragraphs."""
    parts: list[str] = []
    gap = ""
    for line in (gum / "dep" / f"{name}.conllu").read_text("utf-8").split("\n"):
        if re.match(r"# newpar\b", line):
            gap = "\n\n"
        elif line.startswith("# text = "):
            parts += [gap if parts else "", line.removeprefix("# text = ").strip()]
            gap = " "
    [gold] = read_documents(gum / "rst" / "rstweb" / f"{name}.rs4")
    return on_text(gold, "".join(parts))


def on_text(gold: Document, text: str) -> Document:
    """Move a document's annotation to a text that differs from its own in whitespace."""
    places = np.array([i for i, character in enumerate(text) if not character.isspace()])
    # Lengths only: two of GUM's tree files differ from their raw text in one letter.
    if len("".join(gold.text.split())) != len(places) or gold.edus is None:
        raise DiscourseError(f"{gold.name}: the tree's text is not that of the raw document")
    ends = np.cumsum([len("".join(gold.text[start:end].split())) for start, end in gold.edus])
    starts = np.append(0, ends[:-1])
    edus = zip(places[starts].tolist(), (places[ends - 1] + 1).tolist(), strict=True)
    return Document(text, tuple(edus), gold.tree, gold.name)


def ud_doc(gum: Path, document: Document, vocab: Vocab) -> Doc:
    """The same document with GUM's own tokens and Universal Dependencies."""
    source = (gum / "dep" / f"{document.name}.conllu").read_text("utf-8")
    tokens: list[conllu.Token] = []
    heads = []
    for sentence in conllu.parse(source):
        first = len(tokens)
        for token in sentence:
            if isinstance(token["id"], int):
                heads.append(first + (token["head"] or token["id"]) - 1)
                tokens.append(token)
    words, spaces = get_words_and_spaces([token["form"] for token in tokens], document.text)
    places = [i for i, word in enumerate(words) if not word.isspace()]
    # Whitespace is annotated as spaCy's pipelines do it.
    rows = [(i - 1, "dep", "_SP", "SPACE") for i in range(len(words))]
    for place, head, token in zip(places, heads, tokens, strict=True):
        label = "ROOT" if token["deprel"] == "root" else token["deprel"]
        rows[place] = (places[head], label, token["xpos"], token["upos"])
    head_column, deps, tags, pos = map(list, zip(*rows, strict=True))
    doc = Doc(vocab, words, spaces, heads=head_column, deps=deps, tags=tags, pos=pos)
    starts = [start for start, _ in document.edus or ()]
    set_edu_starts(doc, np.searchsorted(doc.to_array("IDX").astype(np.int64), starts))
    set_tree(doc, document.tree)
    doc._.discourse_name = document.name
    return doc


def parsed(documents: Iterable[Document], nlp: Language) -> Iterator[Doc]:
    return nlp.pipe((to_doc(document, nlp) for document in documents), batch_size=8)


def save(docs: Iterable[Doc], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, DocBin(docs=docs).to_bytes())


def convert_gum(gum: Path, output: Path, nlp: Language) -> None:
    """Write each split with the syntax of `nlp`, and with UD syntax. The documents that allow
    commercial use go into the folder `open` too."""
    for split, names in split_names(gum).items():
        documents = [raw_document(gum, name) for name in names]
        predicted = list(parsed(documents, nlp))
        own = [ud_doc(gum, each, nlp.vocab) for each in documents]
        for file, docs in ((f"{split}.spacy", predicted), (f"{split}.ud.spacy", own)):
            save(docs, output / file)
            save((doc for doc in docs if is_open(doc._.discourse_name)), output / "open" / file)
