from dataclasses import replace

import pytest
import spacy
from sketches import bridge, sketch

from spacy_discourse import DiscourseError, DiscourseWarning, Tree, compare, evaluate, write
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


@pytest.mark.filterwarnings("ignore:the sides seem")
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


def test_intervals_cover_the_score_and_narrow_with_more_documents():
    def interval(size, **options):
        gold = [pair(f"w{i}") for i in range(size)]
        predicted = [pair(f"w{i}", "xy"[i % 4 == 0]) for i in range(size)]
        return evaluate(gold, predicted, **options)["intervals"]["parseval"]["F"]

    # 400 documents, each right with probability 0.75: 1.96 standard errors are 4.2 points.
    assert interval(400) == pytest.approx([70.8, 79.2], abs=0.6) == interval(400, average="macro")
    assert interval(20)[0] < 65 and interval(20)[1] > 85
    assert evaluate(bridge(), bridge())["intervals"] is None


def test_scores_by_folder_document_and_field(tmp_path):
    predicted = []
    for folder, word, relation in (("news", "a", "x"), ("news", "b", "y"), ("blog", "c", "x")):
        write(pair(word), tmp_path / folder / f"{word}.rs3")
        predicted.append(replace(pair(word, relation), meta={"record": {"Year": ord(word) // 99}}))

    def scores(by):
        groups = evaluate(tmp_path, predicted, by=by)["groups"]
        return [(name, group["parseval"]["F"]) for name, group in groups.items()]

    assert scores("folder") == [("blog", 100), ("news", 50)]
    assert scores("document") == [("a", 100), ("b", 0), ("c", 100)]
    assert scores("year") == [("0", 50), ("1", 100)]
    with pytest.raises(DiscourseError, match="No document has a value for 'genre'.*'Year'"):
        scores("genre")


def test_values_that_differ_by_letter_case_or_spaces_are_scored_as_one_group():
    grades = {"a": "low", "b": " Low", "c": "high"}
    docs = [replace(pair(word), meta={"record": {"grade": g}}) for word, g in grades.items()]
    groups = evaluate(docs, docs, by="grade")["groups"]
    assert {name: group["documents"] for name, group in groups.items()} == {"high": 1, "low": 2}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("council", "counsel"),
        ("the bridge", "teh bridge"),
        ("said", "said,"),
        ("because", "ecause"),
        ("cracks.", "cracks"),
        ("Buses", "So Buses"),
        ("ferry.", "ferry"),
    ],
)
def test_copies_that_differ_by_a_typo_are_aligned(old, new):
    gold = bridge()
    edus = [gold.text[start:end].replace(old, new) for start, end in gold.edus]
    typed = replace(sketch(edus, name="other"), tree=gold.tree)
    for sides in ([gold, pair("a")], [pair("a"), typed]), ([typed], [gold]):
        with pytest.warns(DiscourseWarning, match="aligned and scored, though .* differ"):
            result = evaluate(*sides)
        assert result["parseval"]["F"] == result["segmentation"]["f"] == 100
        assert len(result["aligned"]) == 1


@pytest.mark.parametrize(
    "text",
    [
        "Attribution-Positive\tsource\r\ncausal-cause\tgrund\r\n",
        "# ours\nattribution-positive, source\n\ncausal-cause -> grund",
        '{"attribution-positive": "source", "causal-cause": "Grund"}',
    ],
)
def test_other_inventories_are_warned_of_and_can_be_mapped(tmp_path, text, recwarn):
    names = {"attribution-positive": "source", "causal-cause": "grund"}
    arcs = [a and a._replace(relation=names.get(a.relation, a.relation)) for a in bridge().tree]
    ours = replace(bridge(), tree=Tree(arcs))
    assert evaluate(ours, bridge())["parseval"]["F"] == 50
    assert "different relation inventories" in str(recwarn.pop().message)
    (tmp_path / "map").write_text(text)
    assert evaluate(ours, bridge(), mapping=tmp_path / "map")["parseval"]["F"] == 100
    assert not recwarn


@pytest.mark.parametrize(
    ("text", "message"),
    [("a b c", "line 1"), ("a,b\na,c", "two new names"), ("{", "JSON"), ('{"a": 1}', "no label")],
)
def test_a_bad_mapping_is_refused(tmp_path, text, message):
    (tmp_path / "map").write_text(text)
    with pytest.raises(DiscourseError, match=f"map: .*{message}"):
        evaluate(bridge(), bridge(), mapping=tmp_path / "map")
