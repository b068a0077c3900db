import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import WORDS, any_trees, deep_tree, document_of, documents, trees

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import dumps, extension, loads, read_documents
from spacy_discourse.tree import Attachment, Document, Tree

pytestmark = pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")

FIXTURES = Path(__file__).parents[1] / "fixtures/formats"
WITH_TREES = ["rs3", "rs4", "dis", "rsd", "scidtb", "json", "jsonl"]
ALL = [*WITH_TREES, "edus", "tok", "conllu", "brackets"]
MARKUP = [
    "_!",
    "_!))",
    "!_)",
    "<P>",
    "<S>",
    "<s>",
    "_!_",
    "(a[N][S]",
    "]]>",
    "&amp;",
    "#",
    "//x",
    "\\",
    '"',
    "_",
    "(text",
    "|",
]
MARKUP += ["</segment>", "<!--", "<![CDATA[", "<!ENTITY", "newdoc", "a\tb", "a\u2028b", "a\r\nb"]


def units(document):
    return ["".join(document.text[start:end].split()) for start, end in document.edus]


def again(document, format):
    (result,) = loads(dumps([document], format), format)
    return result


@pytest.mark.parametrize("format", ALL)
@settings(max_examples=40)
@given(data=st.data())
def test_units_and_trees_come_back(format, data):
    words = st.sampled_from(WORDS + MARKUP)
    document = data.draw(
        documents(
            trees(forests=format not in ("dis", "brackets"), binary=format == "brackets"), words
        )
    )
    result = again(document, format)
    assert units(result) == units(document)
    assert result.tree == (document.tree if format in (*WITH_TREES, "brackets") else None)


@pytest.mark.parametrize("format", ["rs3", "rs4", "rsd", "scidtb", "json"])
def test_confidence_comes_back(format):
    rated = {"arc_confidence": [None, 0.25, 0.0], "boundary_confidence": [1.0, 0.9876, None]}
    plain = document_of(deep_tree(3))
    result = again(again(replace(plain, meta=rated), format), format)
    assert result.meta == again(plain, format).meta | rated
    assert "confidence" not in dumps([plain], format)


def test_an_arc_that_had_to_move_loses_its_confidence():
    crossing = document_of(Tree.from_arcs([None, 3, 0, 0], [None, "a", "b", "c"], [False] * 4))
    result = again(replace(crossing, meta={"arc_confidence": [None, 0.5, 0.5, 0.5]}), "rs3")
    moved = [old != new for old, new in zip(crossing.tree.heads, result.tree.heads, strict=True)]
    assert any(moved) and [c is None for c in result.meta["arc_confidence"]][1:] == moved[1:]


def test_groups_have_only_the_attributes_that_rstweb_counts():
    text = dumps([replace(document_of(deep_tree(4)), meta={"arc_confidence": [0.5] * 4})], "rs3")
    assert {group.count("=") for group in re.findall("<group.*", text)} == {2, 4}


@pytest.mark.parametrize("format", ["rsd", "scidtb", "json"])
@settings(max_examples=40)
@given(tree=any_trees())
def test_dependency_formats_hold_any_tree(format, tree):
    assert again(document_of(tree), format).tree == tree


@pytest.mark.parametrize("format", ["rs3", "dis", "brackets", "edus", "conllu", "json"])
def test_paragraphs_come_back(format):
    document = Document("Title\n\nWe left at six.", ((0, 5), (7, 14), (15, 22)), deep_tree(3))
    assert again(document, format).text == document.text


@pytest.mark.parametrize("format", ALL)
@pytest.mark.parametrize("name", ["one-word", "blank", "markup"])
def test_awkward_texts(inputs, name, format):
    (raw,) = read_documents(inputs / f"text/{name}.txt")
    edus = ((0, len(raw.text.strip())),) if raw.text.strip() else ()
    result = again(replace(raw, edus=edus, tree=Tree([None] * len(edus))), format)
    assert result.text.split() == raw.text.split()
    assert len(result.edus) == len(edus)


@pytest.mark.parametrize("format", ["rs3", "dis", "brackets", "rsd", "scidtb", "json"])
def test_a_tree_far_deeper_than_pythons_stack(format):
    document = document_of(deep_tree(5_001))
    assert again(document, format).tree == document.tree


CROSSING = Tree(
    [None, *(Attachment(head, "cause", "NS", i) for i, head in enumerate([0, 0, 1], 1))]
)


@pytest.mark.parametrize(
    ("tree", "format", "message"),
    [
        (Tree([None, None]), "dis", "2 trees were joined"),
        (Tree([None, *[Attachment(0, "list", "NN", 1)] * 2]), "brackets", "binary trees"),
        (CROSSING, "dis", "crossing arcs"),
        (CROSSING, "rs3", "crossing arcs"),
        (Tree([Attachment(1, "list", "NN", 1), None]), "rs3", "no head among nuclei"),
        (deep_tree(2), "edus", "the tree"),
        (deep_tree(2), "tok", "the tree"),
        (deep_tree(2), "text", "the EDUs, the tree"),
    ],
)
def test_a_format_says_what_it_cannot_hold(tree, format, message):
    with pytest.warns(DiscourseWarning, match=f"^a: .*{message}"):
        assert again(document_of(tree, "a"), format).text == document_of(tree).text


def test_what_a_format_needs_is_not_invented():
    with pytest.raises(DiscourseError, match="no EDUs .* parse --to rs3"):
        dumps([Document("Raw text.")], "rs3")
    with pytest.raises(DiscourseError, match="no tree"):
        dumps([Document("a b", ((0, 1), (2, 3)))], "dis")
    with pytest.raises(DiscourseError, match="holds one document, not 2"):
        dumps([Document("a")] * 2, "json")


def sample(format):
    if format in ("rs4", "conllu"):
        return next(FIXTURES.glob(f"*.{format}")).read_text()
    return dumps([replace(next(read_documents(FIXTURES / "signals.rs4")), meta={})], format)


@pytest.mark.parametrize("format", ALL)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")],
)
def test_every_format_as_people_save_it(tmp_path, format, encoding, newline):
    path = tmp_path / f"a{extension(format).upper()}"
    path.write_bytes(sample(format).replace("\n", newline).encode(encoding))
    for found, expected in zip(read_documents(path), loads(sample(format), format), strict=True):
        assert (found.text, found.edus, found.tree) == (expected.text, expected.edus, expected.tree)


@pytest.mark.parametrize("format", [name for name in ALL if name != "edus"])
def test_the_content_shows_the_format(format):
    assert loads(sample(format)) == loads(sample(format), format)


def mutate(data, rng):
    pieces = re.findall(rb"\w+|\s|[^\w\s]", data)
    odd = [b"", b"-1", b"0", b"2", b"9" * 30, b"null", b"[]", b"1.5", b"span", b"\xff", b"\n", b"_"]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        numbers = [i for i, piece in enumerate(pieces) if piece.isdigit()] or [at]
        match rng.randrange(5):
            case 0:
                pieces[at] = rng.choice(odd)
            case 1:
                pieces[at] = rng.choice(pieces)
            case 2:
                pieces[rng.choice(numbers)] = rng.choice([*odd, b"1", b"3", b"4", b"5", b"7"])
            case 3:
                pieces = pieces[: at + 1]
            case _:
                lines = b"".join(pieces).splitlines(keepends=True) or [b""]
                lines[rng.randrange(len(lines))] = rng.choice([b"", *lines])
                pieces = re.findall(rb"\w+|\s|[^\w\s]", b"".join(lines)) or [b""]
    return b"".join(pieces)


@pytest.mark.parametrize("format", ALL)
def test_a_mutated_file_gives_a_valid_document_or_our_own_error(tmp_path, format):
    rng, data, path = random.Random(0), sample(format).encode(), tmp_path / f"a{extension(format)}"
    for _ in range(150):
        path.write_bytes(mutate(data, rng))
        try:
            found = list(read_documents(path))
        except DiscourseError as error:
            assert str(error).startswith(str(path)) and "\n" not in str(error)
            continue
        for document in found:
            if document.edus is not None:
                assert "".join(units(document)) == "".join(document.text.split())
            result = again(document, format)
            join = "".join if format == "brackets" else list  # it escapes with a space
            assert join(result.text.split()) == join(document.text.split())
