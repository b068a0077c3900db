"""The treebanks' splits, on the real corpora."""

import pytest
import spacy

from recipes import gum as _gum
from recipes.treebanks import TREEBANKS
from spacy_discourse.annotation import to_document


def test_gum_is_raw_text_with_or_without_its_own_tokens(corpora):
    gum = corpora / "gum"
    names = _gum.split_names(gum)
    assert [len(names[split]) for split in _gum.SPLITS] == [177, 30, 30]
    documents = [_gum.raw_document(gum, name) for name in names["dev"]]
    assert sum(len(document.edus) for document in documents) == 3634
    for document in documents[::6]:
        doc = _gum.ud_doc(gum, document, spacy.blank("en").vocab)
        assert to_document(doc) == document and doc.has_annotation("DEP", require_complete=True)


@pytest.mark.parametrize(
    ("name", "sizes"), [("scidtb", [743, 154, 152]), ("pcc", [142, 17, 17]), ("gcdt", [40, 5, 5])]
)
def test_the_other_splits(corpora, name, sizes):
    splits = TREEBANKS[name].read(corpora / name)
    assert [len(splits[split]) for split in _gum.SPLITS] == sizes
    if name == "gcdt":
        assert all(each.text.count(" ") < len(each.text) / 10 for each in splits["dev"])
