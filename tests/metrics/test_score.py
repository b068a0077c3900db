import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sketches import bridge, sketch
from strategies import any_trees, deep_tree, document_of, documents

from spacy_discourse.errors import DiscourseError
from spacy_discourse.metrics import score
from spacy_discourse.tree import Document

FAMILIES = ("parseval", "rst_parseval", "dependency")
VARIANTS = st.fixed_dictionaries(
    {
        "labels": st.sampled_from(["coarse", "fine"]),
        "binarize": st.sampled_from(["right", "left", "none"]),
        "scheme": st.sampled_from([None, "tree", "chain", "hirao"]),
        "count_root": st.booleans(),
        "level": st.sampled_from(["document", "sentence"]),
        "average": st.sampled_from(["micro", "macro"]),
    }
)


@given(documents(any_trees()), VARIANTS)
def test_a_document_is_perfect_against_itself(document, variant):
    result = score([document], [document], **variant)
    assert {value for family in FAMILIES for value in result[family].values()} == {100}
    assert json.loads(json.dumps(result)) == result


@given(st.integers(2, 8).flatmap(lambda n: st.tuples(any_trees(n, n), any_trees(n, n))))
def test_uas_is_the_share_of_equal_heads_whatever_crosses(pair):
    gold, predicted = ([document_of(tree)] for tree in pair)
    result = score(gold, predicted, scheme="tree", count_root=True)
    same = [a == b for a, b in zip(pair[0].heads, pair[1].heads, strict=True)]
    scores = result["dependency"]
    assert scores["UAS"] == pytest.approx(100 * sum(same) / len(same))
    assert scores["LAS-F"] <= min(scores["LAS-N"], scores["LAS-R"])
    assert scores["OUAS"] <= scores["UAS"]
    mirrored = score(predicted, gold, scheme="tree", count_root=True)
    assert mirrored["precision"] == result["recall"]


def test_tokens_and_spacing_do_not_matter():
    arcs = [None, (0, "cause")]
    raw = sketch("We left,|as it didn't stop.", arcs, gap="\n")
    tokenised = sketch("We left ,|as it did n't stop .", arcs)
    assert score([raw], [tokenised])["parseval"]["F"] == 100


def test_predicted_edus_lose_the_units_that_they_touch():
    merged = sketch(
        "The council said the bridge will close|because it has cracks.|Buses will run|"
        "and so will a ferry.",
        [None, (0, "causal-cause"), (0, "elaboration-additional", 2), (2, "joint-list", 1, "NN")],
    )
    result = score([bridge()], [merged])
    assert result["segmentation"] == pytest.approx({"p": 100, "r": 80, "f": 800 / 9})
    assert result["segmentation_inside_sentences"]["r"] == pytest.approx(200 / 3)
    assert result["recall"]["parseval"]["S"] == 75
    assert result["recall"]["parseval"]["F"] == 50
    assert result["recall"]["parseval"]["F+H"] == result["recall"]["dependency"]["UAS"] == 25


def test_coarse_labels_forgive_a_subtype_in_any_letter_case():
    predicted = [bridge(cause="Causal-Result")]
    assert score([bridge()], predicted)["parseval"]["F"] == 100
    assert score([bridge()], predicted, labels="fine")["parseval"]["F"] == 75


def test_the_classes_are_those_of_the_corpus_inventory():
    gold = sketch("a|b|c", [None, (0, "purpose"), (1, "elaboration-object-attribute-e")])
    predicted = sketch("a|b|c", [None, (0, "enablement"), (1, "elaboration")])
    result = score([gold], [predicted])
    assert (result["variant"]["inventory"], result["parseval"]["R"]) == ("rst-dt", 100)


def test_the_scheme_decides_what_a_nucleus_depends_on():
    flat = [sketch("a|b|c", [None, (0, "list", 1, "NN"), (0, "list", 1, "NN")])]
    chain = [sketch("a|b|c", [None, (0, "list", 1, "NN"), (1, "list", 1, "NN")])]
    assert score(flat, chain)["variant"]["scheme"] == "chain"
    assert score(flat, chain)["dependency"]["UAS"] == 100
    assert score(flat, chain, scheme="tree")["dependency"]["UAS"] == 50


def test_macro_weighs_documents_alike_and_leaves_out_those_without_units():
    one, pair = sketch("a", [None]), sketch("a|b", [None, (0, "x")])
    gold = [bridge(), pair, one]
    predicted = [bridge(), sketch("a|b", [None, (0, "y")]), one]
    assert score(gold, predicted)["parseval"]["R"] == 80
    assert score(gold, predicted, average="macro")["parseval"]["R"] == 50


def test_sentence_level_ignores_what_joins_sentences():
    links = list(bridge().tree)
    links[3] = links[3]._replace(relation="context-background")
    predicted = replace(bridge(), tree=type(bridge().tree)(links))
    result = score([bridge()], [predicted], level="sentence", count_root=True)
    assert {value for family in FAMILIES for value in result[family].values()} == {100}
    assert [result["counts"][family]["gold"] for family in FAMILIES] == [3, 6, 5]
    assert score([bridge()], [predicted])["parseval"]["R"] == 75


def test_a_sentence_without_a_gold_subtree_is_left_out():
    leaky = sketch("One,|two.|Three.", [None, (0, "x"), (1, "x")])
    tidy = sketch("One,|two.|Three.", [None, (0, "x", 1), (0, "x", 2)])
    counts = score([leaky], [tidy], level="sentence")["counts"]["parseval"]
    assert counts == {"gold": 0, "predicted": 0}


@pytest.mark.parametrize(
    ("document", "inside", "source"),
    [
        (sketch('He said "Go."|We went|to the U.S.|because of it.'), 2, "punctuation"),
        (sketch("A title|A text", gap="\r\n\r\n"), 0, "punctuation"),
        (sketch("下雨了，|我们走了。|天黑了。", gap=""), 1, "punctuation"),
        (sketch("a|b|c", sentences={"edus": 3, "last": [0, 2]}), 1, "given"),
        (sketch("a|b|c", sentences={"edus": 4, "last": [0, 3]}), 2, "punctuation"),
    ],
)
def test_sentences(document, inside, source):
    result = score([document], [document])
    assert result["counts"]["segmentation_inside_sentences"]["gold"] == inside
    assert result["variant"]["sentences"] == source
    assert result["parseval"] is None


def test_scores_by_relation_and_confusion():
    gold = sketch("a|b|c|d|e", [None, (0, "x"), (1, "x"), (2, "x"), (3, "y")])
    predicted = sketch("a|b|c|d|e", [None, (0, "x"), (1, "y"), (2, "x", 1), (2, "y", 2)])
    scores = score([gold], [predicted])["arc_relations"]
    assert scores["confusion"] == {"x": {"x": 2, "y": 1}, "y": {"(none)": 1}, "(none)": {"y": 1}}
    assert scores["per_relation"]["x"] == pytest.approx(
        {"p": 100, "r": 200 / 3, "f": 80, "gold": 3, "predicted": 2}
    )
    assert (scores["MAFS"], scores["WAFS"], scores["MAFS-matched"]) == (40, 60, 80)


def test_a_deep_tree_and_a_blank_document():
    deep = [document_of(deep_tree(1500)), Document("\n", ())]
    assert score(deep, deep)["counts"]["parseval"]["gold"] == 1499


@pytest.mark.parametrize(
    ("gold", "predicted", "options", "message"),
    [
        ([], [], {}, "no documents"),
        ([bridge()], [], {}, "1 gold documents and 0"),
        ([sketch("a b c", name="x")], [sketch("a b d")], {}, "x: .* character 3"),
        ([bridge()], [Document(bridge().text)], {}, "bridge: the predicted .* plain text"),
        ([bridge()] * 2, [bridge(), replace(bridge(), tree=None)], {}, "has no tree"),
        ([bridge()], [bridge()], {"scheme": "star"}, "tree, chain, hirao"),
    ],
)
def test_refusals(gold, predicted, options, message):
    with pytest.raises(DiscourseError, match=message):
        score(gold, predicted, **options)


def test_nodes_are_scored_by_level():
    edus = ["We left", "as it rained.", "It poured.\n", "We came back."]
    gold = sketch(edus, [None, (0, "cause", 1), (0, "more", 2), (0, "then", 3)], gap="\n")
    gold = replace(gold, edus=tuple((s, s + len(gold.text[s:e].strip())) for s, e in gold.edus))
    tree = sketch(edus, [None, (0, "cause", 1), (0, "other", 2), (0, "then", 3)]).tree
    predicted = replace(gold, tree=tree)
    levels = score([gold], [predicted])["levels"]
    assert [(row["F"], row["gold"]) for row in levels.values()] == [
        (100, 1),
        (0, 1),
        (100, 1),
        (50, 2),
    ]
    flat = replace(gold, text=gold.text.replace("\n", " "))
    assert score([flat], [predicted])["levels"] == levels
    assert score([flat], [flat])["levels"]["between_paragraphs"]["F"] is None
