import pickle

import numpy as np
import pytest
from sketches import bridge
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression, SGDClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.utils import estimator_checks

from spacy_discourse import DiscourseError
from spacy_discourse.annotation import to_doc
from spacy_discourse.integrations import sklearn
from spacy_discourse.integrations.sklearn import DiscourseVectorizer

ENDINGS = ["it rained", "the bus was late", "the shop had closed", "nobody came"]
TEXTS = [f"We went home {word} {ending}." for word in ("because", "although") for ending in ENDINGS]
KINDS = [0] * 4 + [1] * 4


@pytest.fixture
def parsed(monkeypatch):
    """The texts that get parsed, starting with an empty cache."""
    texts, parse = [], sklearn.parse_document
    sklearn._recent.clear()
    monkeypatch.setattr(
        sklearn, "parse_document", lambda each, nlp: texts.append(each.text) or parse(each, nlp)
    )
    return texts


def test_the_features_of_a_known_tree():
    vectorizer = DiscourseVectorizer()
    [row] = vectorizer.fit_transform(iter([to_doc(bridge())]))
    found = dict(zip(vectorizer.get_feature_names_out(), row, strict=True))
    expected = {
        "relation:causal": 1 / 4,
        "bigram:attribution causal": 1 / 4,
        "subtree:elaboration(joint)": 1 / 4,
        "subtree:attribution+causal": 1 / 4,
        "connective:because": 1 / 5,
        "shape:log_max_depth": np.log(3),
        "shape:share_between_sentences": 1 / 4,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_settings_choose_the_columns():
    docs = [to_doc(bridge()), to_doc(bridge(cause="purpose-goal"))]
    vectorizer = DiscourseVectorizer(features=["relations"], labels="fine", min_df=2, sparse=True)
    assert vectorizer.fit_transform(docs).toarray().tolist() == [[0.25] * 3] * 2
    assert vectorizer.get_feature_names_out()[0] == "relation:attribution-positive"


def test_a_search_parses_each_text_once_and_pickles(parsed):
    steps = [("trees", DiscourseVectorizer(syntax="none")), ("scale", StandardScaler())]
    search = GridSearchCV(
        Pipeline([*steps, ("model", LogisticRegression())]),
        {"trees__labels": ["coarse", "fine"], "trees__features": [["relations"], ["connectives"]]},
        cv=2,
    ).fit(TEXTS, KINDS)
    assert sorted(parsed) == sorted(TEXTS)
    assert search.best_score_ == 1
    assert len(saved := pickle.dumps(search.best_estimator_)) < 20_000
    assert pickle.loads(saved).predict(["I smiled although it hurt.", ""])[0] == 1


def test_processes_share_a_private_folder_without_the_texts(parsed, tmp_path):
    vectorizer = DiscourseVectorizer(syntax="none", memory=tmp_path)
    first = vectorizer.fit_transform(np.array(TEXTS)[:, None])
    [folder] = tmp_path.iterdir()
    assert folder.stat().st_mode & 0o077 == 0
    assert not any(b"went home" in f.read_bytes() for f in folder.rglob("*") if f.is_file())
    sklearn._recent.clear()
    next(folder.rglob("*.pkl")).write_bytes(b"damaged")
    assert vectorizer.transform(TEXTS) == pytest.approx(first)
    assert len(parsed) == len(TEXTS) + 1


@pytest.mark.parametrize(
    "model", [LinearSVC(), SGDClassifier(random_state=0), SVC(kernel="linear")]
)
def test_a_sparse_matrix_suits_estimators_with_32_bit_indices(model):
    docs = [to_doc(bridge(cause=cause)) for cause in ("causal-cause", "purpose-goal")] * 2
    steps = make_pipeline(DiscourseVectorizer(sparse=True), model).fit(docs, [0, 1, 0, 1])
    assert steps.predict(docs).tolist() == [0, 1, 0, 1]
    assert steps[0].transform([]).shape == (0, len(steps[0].vocabulary_))


@pytest.mark.filterwarnings("ignore:Can't test estimator")
@pytest.mark.parametrize("sparse", [False, True])
def test_it_keeps_scikit_learns_conventions(sparse):
    vectorizer = DiscourseVectorizer(sparse=sparse)
    estimator_checks.check_estimator(vectorizer)
    # These need no numeric input, but `check_estimator` skips them for a transformer of texts.
    estimator_checks.check_no_attributes_set_in_init("it", vectorizer)
    estimator_checks.check_get_params_invariance("it", vectorizer)
    estimator_checks.check_set_params("it", vectorizer)
    assert clone(vectorizer).get_params() == vectorizer.get_params()


def test_refusals():
    with pytest.raises(NotFittedError):
        DiscourseVectorizer().transform(TEXTS)
    with pytest.raises(ValueError, match="choose from relations"):
        DiscourseVectorizer(features=["words"]).fit(TEXTS)
    with pytest.raises(DiscourseError, match="not a single one"):
        DiscourseVectorizer().fit(TEXTS[0])
    with pytest.raises(DiscourseError, match="Document 0 is a float"):
        DiscourseVectorizer().fit([float("nan")])
