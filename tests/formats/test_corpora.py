import pytest

from spacy_discourse.formats import dumps, loads, read_documents
from spacy_discourse.tree import binarize

pytestmark = pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")


def test_gum_in_its_four_formats(corpora):
    paths = sorted(corpora.glob("gum/rst/rstweb/*.rs4"))
    assert len(paths) == 255
    for number, path in enumerate(paths):
        (source,) = read_documents(path)
        (nary,) = read_documents(corpora / f"gum/rst/lisp_nary/{path.stem}.dis")
        (binary,) = read_documents(corpora / f"gum/rst/lisp_binary/{path.stem}.dis")
        (arcs,) = read_documents(corpora / f"gum/rst/dependencies/{path.stem}.rsd")
        assert source.tree == nary.tree == arcs.tree, path.name
        assert binarize(source.tree) == binary.tree, path.name
        if number % 5 == 0:
            assert loads(dumps([source], "rs4"), name=source.name) == [source], path.name


@pytest.mark.parametrize(
    ("pattern", "format", "count"),
    [
        ("pcc/rst/*.rs3", "rs3", 176),
        ("oll/*.rs3", "rs3", 164),
        ("gcdt/**/*.rs3", "rs3", 55),
        ("gcdt/**/*.conllu", "conllu", 50),
        ("scidtb/**/*.dep", "scidtb", 1355),
        ("scidtb/**/*.edu", "edus", 306),
        ("disrpt/*.tok", "tok", 2),
        ("disrpt/*.conllu", "conllu", 1),
    ],
)
def test_every_file_comes_back_from_its_own_format(corpora, pattern, format, count):
    paths = sorted(corpora.glob(pattern))
    assert len(paths) == count
    for path in paths:
        documents = list(read_documents(path))
        for a, b in zip(documents, loads(dumps(documents, format), format), strict=True):
            assert a.text and (a.text, a.edus, a.tree) == (b.text, b.edus, b.tree), path.name
