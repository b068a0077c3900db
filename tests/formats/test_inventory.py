import pytest
from sketches import bridge

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import dumps, loads, read_inventory, with_inventory

WANTED = (("cause", "rst"), ("list", "multinuc"))


@pytest.mark.parametrize(
    "text",
    [
        "Cause\trst\r\nlist\tmultinuc\r\n",
        "\ufeff# ours\ncause\n\nlist\n",
        "cause, rst\nlist multinuc",
        '<header><relations><rel name="cause" type="rst"/><rel name="List" type="multinuc"/>'
        '<rel name="heading" schema="article"/></relations></header>',
    ],
)
def test_a_list_of_relations_is_read(tmp_path, text):
    (tmp_path / "ours.rel").write_text(text, "utf-8")
    assert read_inventory(tmp_path / "ours.rel") == WANTED


@pytest.mark.parametrize(
    ("text", "message"), [("", "lists no relations"), ("a\trst\nb\tboth", "line 2"), ("<a>", "XML")]
)
def test_a_bad_list_is_refused(tmp_path, text, message):
    (tmp_path / "ours.rel").write_text(text)
    with pytest.raises(DiscourseError, match=f"ours.rel: .*{message}"):
        read_inventory(tmp_path / "ours.rel")


def test_the_header_has_the_list_and_what_the_tree_uses():
    with pytest.warns(DiscourseWarning, match="4 relation"):
        document = with_inventory(bridge(), WANTED)
    (again,) = loads(dumps([document], "rs3"))
    assert again.tree == bridge().tree
    assert len(again.meta["relations"]) == 6 and ["list", "multinuc"] in again.meta["relations"]
