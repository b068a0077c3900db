"""Mining passages, changing their cues, and adding noise."""

import random

import pytest
import spacy
from toy_treebank import toy_document

from recipes.labels._changed_cues import added_reports, changed_cues, contradicts_its_cue
from recipes.labels._cues import mine
from recipes.labels._editing import Labelled
from recipes.labels._excerpts import excerpts
from recipes.labels._noise import IN_DOCUMENTS, IN_PASSAGES, with_noise
from recipes.labels._records import Labels
from recipes.labels._unpacking import to_docs
from spacy_discourse.annotation import get_token_probabilities, get_tree
from spacy_discourse.tree import Split, debinarize, from_splits, to_splits


def pair(text, nuclearity, relation):
    """Two EDUs, with a bar before the second."""
    starts, tree = [0, text.index("|")], from_splits(2, [Split(0, 1, 2, nuclearity, relation)])
    return Labelled(text.replace("|", ""), Labels(starts, dict.fromkeys(starts, 1.0), tree, None))


def shown(examples):
    """Each example with bars between its EDUs, and its highest node's label."""
    found = {}
    for text, labels in examples:
        ends = [*labels.starts[1:], None]
        edus = "|".join(text[start:end] for start, end in zip(labels.starts, ends, strict=True))
        found[edus] = next((top[3:] for top in to_splits(labels.tree)), None)
    return found


def changed(*example):
    return shown(changed_cues([pair(*example)] * 20, 10, random.Random(0)))


def test_whole_sentences_are_mined_evenly_over_the_cues():
    common = " ".join(f"We stay if it rains {i} times." for i in range(20))
    rare = 'We go unless it rains. The gate shut. In other words, we wait.\n\nIf so\n\nA "b if c.'
    found = [each.text for each in mine([common, rare], most=2)]
    assert {"We go unless it rains.", "The gate shut. In other words, we wait."} < set(found)
    assert sum(" if " in text for text in found) == 1
    assert not any("If so" in text or '"' in text for text in found)


def test_a_new_cue_brings_its_relation():
    found = changed("Oil is dear. |For example, it doubled.", "NS", "elaboration-additional")
    assert found["Oil is dear. |In other words, it doubled."] == ("NS", "restatement-partial")
    assert found["Oil is dear. |Otherwise, it doubled."] == ("NN", "joint-disjunction")
    assert found["Oil is dear. |Then it doubled."] == ("NN", "joint-sequence")
    found = changed("Ann said |that it broke.", "SN", "attribution-positive")
    assert found["Ann denied |that it broke."] == ("SN", "attribution-negative")
    assert not any("denies" in text for text in found)


def test_a_cue_goes_only_where_its_grammar_and_its_sense_allow():
    found = changed("Because it rained, |we left.", "SN", "causal-cause")
    assert found["Although it rained, |we left."] == ("SN", "adversative-concession")
    assert found["Since it rained, |we left."] == ("SN", "causal-cause")
    assert not any(text.startswith(("While", "So that", "However")) for text in found)


@pytest.mark.parametrize(
    "example",
    [
        ("Since it opened, |we have come daily.", "SN", "joint-other"),
        ("We may not think |that it broke.", "SN", "attribution-positive"),
    ],
)
def test_a_passage_whose_label_is_not_known_stays_as_it_is(example):
    assert not changed(*example)


def test_a_cue_also_follows_the_subject_or_a_semicolon():
    example = pair("Oil is dear. |However, we buy it.", "SN", "adversative-concession")
    found = shown(changed_cues([example] * 100, 50, random.Random(0)))
    assert found["Oil is dear. |We therefore buy it."] == ("NS", "causal-result")
    assert found["Oil is dear. |We, by contrast, buy it."] == ("NN", "adversative-contrast")
    assert found["Oil is dear; |in other words, we buy it."] == ("NS", "restatement-partial")


@pytest.mark.parametrize(
    ("example", "wanted"),
    [
        (("Ann denied |that it broke.", "SN", "attribution-positive"), True),
        (("Ann denied |that it broke.", "SN", "attribution-negative"), False),
        (("Oil is dear. |In other words, it doubled.", "NN", "joint-other"), True),
        (("Oil is dear. |However, we buy it.", "NN", "adversative-contrast"), False),
        (("Since it opened, |we have come daily.", "SN", "context-circumstance"), False),
    ],
)
def test_a_label_contradicts_only_a_cue_that_has_one_sense(example, wanted):
    assert contradicts_its_cue(pair(*example)) == wanted


def test_an_excerpt_is_a_node_of_whole_sentences():
    edus = ["We left ", "because it rained. ", "The roads were wet. ", "The bus was late."]
    starts = [len("".join(edus[:i])) for i in range(4)]
    splits = [(0, 2, 4, "NS", "joint-other"), (0, 1, 2, "NS", "causal-cause")]
    splits.append((2, 3, 4, "NN", "joint-list"))
    tree = debinarize(from_splits(4, [Split(*each) for each in splits]))
    document = Labelled("".join(edus), Labels(starts, dict.fromkeys(starts, 1.0), tree, None))
    assert shown(excerpts(document)) == {
        "We left |because it rained.": ("NS", "causal-cause"),
        "The roads were wet.": None,
        "The bus was late.": None,
        "The roads were wet. |The bus was late.": ("NN", "joint-list"),
    }


def test_an_added_report_covers_the_whole_sentence():
    examples = [
        pair("It broke, |the guard said.", "NS", "attribution-positive"),
        pair("If it rains, |we stay.", "SN", "contingency-condition"),
    ]
    [report] = added_reports(examples, 5, random.Random(0))
    assert shown([report]) == {
        "If it rains, |we stay, |the guard said.": ("NS", "attribution-positive")
    }
    assert report.labels.tree.heads == (1, None, 1)


@pytest.mark.parametrize("noise", IN_DOCUMENTS + IN_PASSAGES)
def test_noise_keeps_the_words_of_each_edu_and_their_labels(noise):
    def letters(doc):
        return ["".join(filter(str.isalpha, edu.text.lower())) for edu in doc._.edus]

    nlp, changes = spacy.blank("en"), 0
    for gold in map(toy_document, range(8)):
        starts = [start for start, _ in gold.edus]
        labels = Labels(starts, dict.fromkeys(starts, 1.0), gold.tree, None)
        example = Labelled(gold.text.strip()[:-1] + '".', labels)
        doc, copy = to_docs([example, with_noise(example, noise)], nlp, "toy")
        assert letters(copy) == letters(doc) and get_tree(copy) == gold.tree
        assert get_token_probabilities(copy).nonzero()[0].tolist() == [e.start for e in copy._.edus]
        assert noise.has_capitals or copy.text.islower()
        changes += copy.text != doc.text
    assert changes
