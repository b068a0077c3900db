import numpy as np
import spacy

from spacy_discourse.features.connectives import Cue, edu_cues


def cues(*edus):
    tokenizer = spacy.blank("en")
    ends = np.cumsum([len(tokenizer(edu)) for edu in edus])
    return edu_cues(tokenizer(" ".join(edus)), np.c_[np.r_[0, ends[:-1]], ends])


def test_the_longest_phrase_wins_and_has_a_place():
    assert cues('"Even though it rained,', "we walked because of Ann, though.", "Fine.") == [
        [Cue("even though", "concession", "start")],
        [Cue("because of", "cause", "middle"), Cue("though", "concession", "end")],
        [],
    ]


def test_a_phrase_spans_a_line_break_but_no_edu_boundary():
    assert cues("As a\nresult we left") == [[Cue("as a result", "result", "start")]]
    assert [[cue.phrase for cue in edu] for edu in cues("We ran so", "that won")] == [["so"], []]


def test_edus_without_words():
    assert cues("...", "!") == [[], []]
