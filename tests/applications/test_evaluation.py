import pytest
import spacy
from sketches import bridge, sketch

from spacy_discourse import DiscourseError, DiscourseWarning, compare, evaluate, write
from spacy_discourse.annotation import to_doc


def pair(word, relation="x", name=None):
    return sketch(f"{word}|again", [None, (0, relation)], name=word if name is None else name)


def test_docs_documents_and_paths_mix(tmp_path):
    nlp = spacy.blank("en")
    gold, predicted = bridge(), bridge(cause="context-background")
    write(gold, tmp_path / "gold.rs3")
    write(to_doc(gold, nlp), tmp_path / "gold.spacy")
    for source in (to_doc(gold, nlp), [gold], tmp_path / "gold.rs3", f"{tmp_path}/gold.spacy"):
        assert evaluate(source, to_doc(predicted, nlp))["parseval"]["F"] == 75


def test_a_gold_docs_sentences_are_used():
    doc = to_doc(sketch("one|two|three"), spacy.blank("en"))
    doc[1].is_sent_start = True
    result = evaluate(doc, doc)
    assert result["variant"]["sentences"] == "given"
    assert result["counts"]["segmentation_inside_sentences"]["gold"] == 1


def test_documents_pair_by_text_and_equal_texts_by_name():
    gold = [pair("a"), pair("b"), pair("c", "x", "first"), pair("c", "y", "second")]
    predicted = [pair("c", "y", "second"), pair("b", name=""), pair("c", "x", "first"), pair("a")]
    assert evaluate(gold, iter(predicted))["parseval"]["F"] == 100


def test_every_document_that_cannot_be_scored_is_named():
    gold = [pair("kept"), pair("lost"), pair("changed"), pair("bare")]
    predicted = [pair("kept"), pair("extra"), pair("chanced", name="changed"), sketch("bare|again")]
    with pytest.raises(DiscourseError, match="extra: .*lost: .*changed: .*differ.*bare: .*no tree"):
        evaluate(gold, predicted)
    with pytest.warns(DiscourseWarning) as caught:
        result = evaluate(gold, predicted, strict=False)
    assert (result["documents"], len(caught)) == (1, 4)
    assert [entry["document"] for entry in result["skipped"]] == [
        "extra",
        "lost",
        "changed",
        "bare",
    ]


def test_nothing_in_common_is_an_error_even_when_lenient():
    with pytest.raises(DiscourseError, match="no document to score.*'a again' against 'b again'"):
        evaluate(pair("a"), pair("b"), strict=False)
    with pytest.raises(DiscourseError, match="Doc"):
        evaluate(3, pair("a"))


def test_similarity_and_wilcoxon():
    gold = [pair(word) for word in "abcdefgh"]
    worse = [pair(word, "y") for word in "abcdef"] + gold[6:]
    result = compare({"good": gold, "worse": worse, "twin": gold}, gold=gold)
    assert result["similarity"]["parseval.F"]["worse"] == {
        "gold": 25,
        "good": 25,
        "worse": 100,
        "twin": 25,
    }
    differing, equal, _ = result["wilcoxon"]["parseval.F"]
    assert (differing["first"], differing["second"], differing["difference"]) == (
        "good",
        "worse",
        75,
    )
    assert (differing["wins"], differing["losses"], differing["statistic"]) == (6, 0, 0)
    assert differing["p"] == pytest.approx(2 / 2**6)  # six signs of six, either way
    assert equal["p"] == 1


def test_compare_without_gold_or_trees():
    result = compare([sketch("a|b|c"), sketch("a|b c")])
    assert result["similarity"]["segmentation.f"]["output 1"]["output 2"] == 80
    assert result["wilcoxon"] is None
    with pytest.raises(DiscourseError, match="at least two"):
        compare([bridge()])
    with pytest.raises(DiscourseError, match="dependency.OUAS"):
        compare([bridge(), bridge()], metrics=["S"])
