import sys
from itertools import permutations

import numpy as np
import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_discourse.errors import DiscourseError
from spacy_discourse.features.similarity import MEASURES, edu_similarity, load_wordnet


@pytest.fixture(scope="module")
def wordnet():
    try:
        return load_wordnet()
    except DiscourseError as error:
        pytest.skip(str(error))


def test_measures_agree_with_nltk(wordnet):
    senses = [wordnet.sense(word, "n") for word in ("dog", "cat", "river", "idea")]
    path, wup, res, jcn, lin = wordnet.similarities(senses)
    above = {up for sense in senses for line in sense.hypernym_paths() for up in line}
    counts = {up.offset(): np.exp(-wordnet.information_content(up)) for up in above}
    ic = {"n": {0: 1.0, **counts}}
    for (i, a), (j, b) in permutations(enumerate(senses), 2):
        assert path[i, j] == pytest.approx(a.path_similarity(b))
        assert wup[i, j] == pytest.approx(a.wup_similarity(b))
        assert res[i, j] == pytest.approx(a.res_similarity(b, ic))
        assert jcn[i, j] == pytest.approx(a.jcn_similarity(b, ic))
        assert lin[i, j] == pytest.approx(a.lin_similarity(b, ic))
    assert res[0, 1] > res[0, 2] > res[0, 3] == 0


def test_edus_get_the_best_of_all_matchings(wordnet):
    edus = [["dog", "wolf", "river"], ["cat", "idea", "lake", "car"], ["fox", "puppy"], ["xqzt"]]
    words = [word for edu in edus for word in edu]
    doc = Doc(Vocab(), words=words, pos=["NOUN"] * len(words))
    result = edu_similarity(doc, np.array([(0, 3), (3, 7), (7, 9), (9, 10)]), wordnet)
    between = wordnet.similarities([wordnet.sense(word, "n") for word in words[:9]])
    members = [range(3), range(3, 7), range(7, 9)]
    for short, long in [(0, 1), (2, 0), (2, 1)]:
        for measure in range(len(MEASURES)):
            best = max(
                between[measure, members[short], partners].mean()
                for partners in permutations(members[long], len(members[short]))
            )
            assert result[measure, short, long] == result[measure, long, short]
            assert result[measure, short, long] == pytest.approx(best, rel=1e-5)
    assert not result[:, 3].any()


def test_no_nouns_or_verbs(wordnet):
    doc = Doc(Vocab(), words=["Oh", "well"], pos=["INTJ", "INTJ"])
    assert not edu_similarity(doc, np.array([(0, 1), (1, 2)]), wordnet).any()


def test_missing_data_is_named(monkeypatch, tmp_path):
    pytest.importorskip("nltk")
    monkeypatch.setenv("WNSEARCHDIR", str(tmp_path))
    with pytest.raises(DiscourseError, match="has no cntlist.rev"):
        load_wordnet()


def test_missing_nltk_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("WNSEARCHDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "nltk", None)
    with pytest.raises(DiscourseError, match="extra 'wordnet'"):
        load_wordnet()
