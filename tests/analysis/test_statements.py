import warnings

import pytest
import spacy
from spacy.tokens import Doc

import spacy_discourse
from recipes.statements import everyday_cases
from spacy_discourse import DiscourseError, DiscourseWarning
from spacy_discourse.analysis.statements import ROLES, extract, statement_rows
from spacy_discourse.annotation import set_meta

pytestmark = pytest.mark.filterwarnings("ignore:Without syntax")


@pytest.fixture(scope="module")
def nlp(syntax_name):
    return spacy_discourse.load(syntax=syntax_name)


def described(doc):
    """The statements, as recipes/statements.txt writes them."""
    lines = []
    for each in extract(doc):
        parts = [each.kind, *(side.text if side else "" for side in each.roles.values())]
        parts += ["negated"] * each.negated
        parts += [f"by {each.attributed_to}"] if each.attributed_to else []
        lines.append(" ".join(" | ".join(parts).split()))
    return sorted(lines)


def with_tree(edus, arcs, lang="en"):
    doc = spacy.blank(lang)(" ".join(edus))
    starts = [doc.text.index(edu) for edu in edus]
    doc._.edus = [doc.char_span(at, at + len(edu)) for at, edu in zip(starts, edus, strict=True)]
    doc._.discourse_arcs = arcs
    return doc


@pytest.fixture(scope="module")
def everyday(nlp):
    cases = everyday_cases()
    return {doc.text: (sorted(cases[doc.text]), described(doc)) for doc in nlp.pipe(cases)}


@pytest.mark.parametrize("group", [*ROLES, "negated", "| by ", "nothing"])
def test_everyday_texts(everyday, group):
    """A retrained parser may get a few wrong."""
    chosen = {t: pair for t, pair in everyday.items() if group in (" ".join(pair[0]) or "nothing")}
    wrong = {text: found for text, (wanted, found) in chosen.items() if found != wanted}
    assert len(chosen) >= 10
    assert len(wrong) <= len(chosen) // 10, wrong


@pytest.mark.parametrize(
    "text",
    [
        "The recall was not, as some claimed, caused by the battery.",
        "The delay wasn't (as we first thought) due to the storm.",
        "The fire was not – whatever the papers say – caused by arson.",
    ],
)
def test_an_aside_hides_no_denial(nlp, text):
    causes = extract(nlp(text), "cause")
    assert causes and all(each.negated for each in causes)


def test_a_comment_with_as_is_no_cause(nlp):
    assert not extract(nlp("He left early, as we expected."), "cause")
    assert extract(nlp("He left early, as the roads were icy."), "cause")


def test_a_denied_link_is_never_a_plain_one(everyday):
    for wanted, found in everyday.values():
        for denied in (line for line in wanted if "negated" in line):
            assert denied.replace(" | negated", "") not in found


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Lunch was cancelled because of a\nburst pipe.", ["a\nburst pipe", "Lunch was cancelled"]),
        ("Costs rose 4% (due to inflation).", ["inflation", "Costs rose 4%"]),
        ("I wrote because my order (#12) is late.", ["my order (#12) is late", "I wrote"]),
        ("# Report\n\n- Rust caused the leak.\n- We fixed it.", ["Rust", "the leak"]),
        ("Ann: It broke because I dropped it.\nBob: Oh.\nAnn: Yes.", ["I dropped it", "It broke"]),
    ],
)
def test_sides_leave_out_the_layout(nlp, text, wanted):
    [cause] = extract(nlp(text), "cause")
    assert [side.text for side in cause.roles.values()] == wanted


def test_a_statement_has_its_cue_and_its_report(nlp):
    doc = nlp("The pilot said that ice had caused the stall.")
    report, cause = extract(doc)
    assert (report.cue.text, cause.cue.text) == ("said", "caused")
    assert cause.attributed_to == report.roles["source"] == doc[:2]
    assert 0.5 < cause.confidence <= 1
    assert extract(doc, "cause", "purpose") == [cause]


@pytest.mark.parametrize(
    ("text", "content"),
    [
        ("''We're closing early,'' the owner said.", "We're closing early"),
        ("“Why is it shut?”\n\nThe owner says the roof is leaking.", "the roof is leaking"),
        ("“It is shut,” he said, adding that the roof was leaking.", "the roof was leaking"),
    ],
)
def test_a_report_takes_only_its_own_quotation(nlp, text, content):
    assert extract(nlp(text), "attribution")[-1].roles["content"].text == content


def test_a_nested_source_drops_its_conjunction():
    edus = ["Support told me", "that the engineer said", "the line was down."]
    doc = with_tree(edus, [(2, 1, "attribution-positive"), (2, 0, "attribution-positive")])
    assert extract(doc)[-1].roles["source"].text == "the engineer"


def test_what_someone_did_not_know_still_holds(nlp):
    report, cause = extract(nlp("She did not know that ice caused the stall."))
    assert report.negated and not cause.negated


@pytest.mark.parametrize("text", ["", " \n", "because", '"', "She said “”.", "if if so so said"])
def test_texts_without_a_statement(nlp, text):
    assert extract(nlp(text), "cause", "attribution") == []


def test_without_syntax_it_warns_once_and_follows_connectives_and_arcs():
    plain = spacy_discourse.load(syntax="none")
    texts = "We closed early due to snow.", "The nurse said that he was asleep."
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = [described(plain(text)) for text in texts]
    assert found == [
        ["cause | snow | We closed early"],
        ["attribution | The nurse | he was asleep"],
    ]
    [warning] = caught
    assert warning.category is DiscourseWarning and "inside a clause" in str(warning.message)


@pytest.mark.parametrize(
    "arc", [(1, 0, "causal-cause"), (0, 1, "causal-result"), (1, 0, "nonvolitional-cause")]
)
def test_roles_do_not_depend_on_nuclearity(arc):
    doc = with_tree(["The pipe froze.", "The cellar flooded."], [arc])
    assert described(doc) == ["cause | The pipe froze | The cellar flooded"]


def test_between_sentences_a_side_is_the_central_clause():
    edus = ["The pipe froze,", "as far as we know.", "It was old.", "The cellar flooded."]
    arcs = [(0, 1, "evaluation-comment"), (0, 2, "elaboration-additional"), (3, 0, "causal-cause")]
    assert described(with_tree(edus, arcs)) == ["cause | The pipe froze | The cellar flooded"]


def test_another_language_gets_what_its_tree_gives():
    edus = ["Anna bestreitet,", "dass wir bleiben,", "weil es regnet."]
    doc = with_tree(edus, [(1, 0, "attribution-negative"), (1, 2, "causal-cause")], "de")
    with warnings.catch_warnings(action="error"):
        assert described(doc) == [
            "attribution | Anna bestreitet | dass wir bleiben | negated",
            "cause | weil es regnet | dass wir bleiben",
        ]


def test_rows_have_their_own_roles_and_the_fields(nlp):
    doc = nlp("Frost caused the crack.")
    set_meta(doc, {"record": {"team": "north", "source": "email"}})
    [row] = statement_rows(doc)
    assert 0 < row.pop("confidence") < 1
    assert row == {
        **{"document": "", "kind": "cause", "cause": "Frost", "effect": "the crack"},
        **{"cue": "caused", "negated": False, "attributed_to": None},
        **{"cause_start": 0, "cause_end": 5, "effect_start": 13, "effect_end": 22},
        **{"team": "north", "source_source": "email"},
    }
    assert statement_rows(doc, min_confidence=1) == []


def test_wrong_arguments_are_explained(nlp):
    with pytest.raises(DiscourseError, match="Unknown kind 'causes'; choose from cause, purpose"):
        extract(nlp("It rained."), "causes")
    with pytest.raises(DiscourseError, match="a parsed Doc, not str"):
        extract("It rained.")
    with pytest.raises(DiscourseError, match="needs a discourse tree"):
        extract(Doc(nlp.vocab, ["It", "rained"]))


@pytest.mark.parametrize(("name", "floor"), [("cnc-dev", 0.52), ("polnear-dev", 0.60)])
def test_scores_on_the_corpora(nlp, corpora, name, floor):
    from benchmarks.statements import measure

    assert measure(nlp, corpora, name).f1 >= floor


def test_reports_in_long_articles_without_syntax(corpora):
    from benchmarks.statements import measure

    assert measure(spacy_discourse.load(syntax="none"), corpora, "polnear-dev").f1 >= 0.35
