"""Find converted treebanks, and make of a gold `Doc` the one that a model is given."""

from pathlib import Path
from typing import Any, cast

from spacy.tokens import Doc

from ..annotation import edu_bounds, has_edus, mark_as_corpus, set_edus, treebank_of
from ..errors import DiscourseError

_SYNTAX = ("TAG", "POS", "MORPH", "LEMMA", "DEP", "SENT_START", "ENT_IOB", "ENT_TYPE")
# The multilingual model's treebanks, in the order of its outputs.
_KNOWN = ("gum", "rrg", "gcdt", "pcc", "persian", "rststb", "cstn", "ert", "nldt", "annodis")
# These have GUM's guidelines and labels.
_FOLLOWS = {"rrg": "gum", "gcdt": "gum"}


def converted_treebanks(folder: Path, split: str) -> list[tuple[Path, str]]:
    """Find each `folder/NAME/SPLIT.spacy`, GUM first, with the treebank that it follows."""
    found = {file.parent.name: file for file in sorted(folder.glob(f"*/{split}.spacy"))}
    if not found:
        raise DiscourseError(f"{folder}: no treebank here has a {split}.spacy")
    names = dict.fromkeys([*_KNOWN, *found])
    return [(found[name], _FOLLOWS.get(name, name)) for name in names if name in found]


def unannotated(reference: Doc, syntax: bool, gold_edus: bool) -> Doc:
    """A `Doc` with the reference's tokens, and its syntax and its EDUs if asked for."""
    words = reference.to_array(["ORTH", "SPACY"])
    doc = Doc(reference.vocab, words=words[:, 0].tolist(), spaces=(words[:, 1] > 0).tolist())
    if syntax:
        kept: list[Any] = [name for name in _SYNTAX if reference.has_annotation(name)]
        if "DEP" in kept:
            kept = [*(name for name in kept if name != "SENT_START"), "HEAD"]
        if kept:
            doc.from_array(kept, cast(Any, reference.to_array(kept)))
    if gold_edus and has_edus(reference):
        set_edus(doc, edu_bounds(reference).tolist())
    return mark_as_corpus(doc, treebank_of(reference))
