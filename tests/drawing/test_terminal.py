import unicodedata

from hypothesis import given
from sketches import bridge, sketch
from strategies import any_trees, deep_tree, document_of

from spacy_discourse.drawing import text_tree
from spacy_discourse.tree import Document


def test_a_tree_reads_in_text_order():
    assert text_tree(bridge()) == (
        "1  ┌─ [attribution-positive → 2] The council said\n"
        "2  [root] the bridge will close\n"
        "3  ├─ [causal-cause → 2] because it has cracks.\n"
        "4  └─ [elaboration-additional → 2] Buses will run\n"
        "5     └─ [joint-list = 4] and so will a ferry.\n"
    )


def test_without_a_tree_or_without_words():
    assert text_tree(sketch("a\nb|c")) == "1  a b\n2  c\n"
    assert text_tree(Document(" \n", ())) == ""


@given(any_trees())
def test_each_line_gives_the_true_head(tree):
    lines = text_tree(document_of(tree)).splitlines()
    assert len(lines) == len(tree) + (not tree.is_projective)
    for line, head in zip(lines, tree.heads, strict=False):
        assert ("[root]" if head is None else f" {head + 1}]") in line


def test_control_characters_are_spelt_out():
    odd = "".join(map(chr, [*range(32), *range(127, 160), 0x202E, 0x2066, 0x200F, 0xD800]))
    output = text_tree(sketch([f"a{odd}b", "c"], [None, (0, f"x{odd}")]))
    assert "\\x1b" in output and "\\u202e" in output
    assert [c for c in output if unicodedata.category(c)[0] == "C"] == ["\n", "\n"]


def test_the_size_is_linear_in_the_depth():
    lines = text_tree(document_of(deep_tree(5_000))).splitlines()
    assert len(lines) == 5_000 and max(map(len, lines)) < 100
