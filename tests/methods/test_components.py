"""All five methods as components: trained, saved, loaded and run on a toy treebank."""

import pickle
from functools import cache

import pytest
import spacy
from spacy.training import Example
from toy_treebank import toy_document

from spacy_discourse.annotation import edu_bounds, get_tree, set_edus, to_doc
from spacy_discourse.errors import DiscourseError

SEGMENTERS = ["spade_segmenter", "hilda_segmenter"]
PARSERS = ["spade_parser", "hilda_parser", "mira_parser", "gcrf_parser", "maxent_parser"]
TEXT = "If it rained, we stayed in. The dog barked, because they left early."


@pytest.fixture(scope="module")
def examples(syntax):
    documents = [toy_document(seed) for seed in range(25)]
    return [Example(syntax(each.text), to_doc(each, syntax)) for each in documents]


@pytest.fixture(scope="module")
def trained(syntax, examples):
    """Gives the pipeline of one trained component, with no syntax in it."""

    @cache
    def pipeline(factory, **config):
        nlp = spacy.blank("en", vocab=syntax.vocab)
        nlp.add_pipe(factory, config=config).initialize(lambda: examples, nlp=nlp)
        return nlp

    return pipeline


def with_gold_edus(example):
    doc = example.predicted.copy()
    set_edus(doc, edu_bounds(example.reference).tolist())
    return doc


def analysis(doc):
    return edu_bounds(doc).tolist(), get_tree(doc)


@pytest.mark.parametrize("factory", SEGMENTERS)
def test_a_segmenter_learns(trained, examples, factory):
    fresh = [Example(example.predicted.copy(), example.reference) for example in examples]
    assert trained(factory).evaluate(fresh)["edu_f"] > 0.9


@pytest.mark.parametrize("factory", PARSERS)
def test_a_parser_learns(trained, examples, factory):
    fresh = [Example(with_gold_edus(example), example.reference) for example in examples]
    assert trained(factory).evaluate(fresh)["rst_s"] > 0.75


@pytest.mark.parametrize("factory", SEGMENTERS + PARSERS)
def test_every_way_of_saving_keeps_the_predictions(trained, examples, factory, tmp_path):
    pipe = trained(factory).get_pipe(factory)
    pipe.to_disk(tmp_path / "pipe")
    copies = [
        spacy.blank("en").add_pipe(factory).from_disk(tmp_path / "pipe"),
        spacy.blank("en").add_pipe(factory).from_bytes(pipe.to_bytes()),
        pickle.loads(pickle.dumps(pipe)),
    ]
    for example in examples[:5]:
        doc = with_gold_edus(example) if factory in PARSERS else example.predicted
        expected = analysis(pipe(doc.copy()))
        assert all(analysis(copy(doc.copy())) == expected for copy in copies)


@pytest.mark.parametrize("segmenter", SEGMENTERS)
@pytest.mark.parametrize("parser", PARSERS)
def test_any_segmenter_combines_with_any_parser(syntax, trained, segmenter, parser):
    def run(text):
        return trained(parser)(trained(segmenter)(syntax(text)))

    doc = run(TEXT)
    assert len(doc._.edus) == 4
    assert len(doc._.discourse_arcs) == 3
    assert doc._.rst_tree.span.text == TEXT
    assert [len(run(text)._.edus) for text in ("", " \n\n ", "Hello", "?")] == [0, 0, 1, 1]
    assert len(get_tree(run("\n...\n\n?!\n\nand\n")).roots) == 1


@pytest.mark.parametrize("factory", PARSERS)
def test_a_long_document_is_parsed_in_windows(syntax, trained, factory):
    doc = trained("hilda_segmenter")(syntax("\n\n".join([TEXT] * 8)))
    pipe = spacy.blank("en").add_pipe(factory, config={"window": 5})
    pipe.from_bytes(trained(factory).get_pipe(factory).to_bytes())
    tree = get_tree(pipe(doc))
    assert (len(tree), len(tree.roots)) == (32, 1)


@pytest.mark.parametrize("factory", SEGMENTERS + PARSERS)
def test_pruning_makes_a_model_smaller_and_is_saved_exactly(trained, examples, factory):
    whole = trained(factory).get_pipe(factory).to_bytes()
    nlp = spacy.blank("en", vocab=examples[0].predicted.vocab)
    pipe = nlp.add_pipe(factory).from_bytes(whole)
    pipe.method.prune()
    copy = spacy.blank("en").add_pipe(factory).from_bytes(pipe.to_bytes())
    assert len(copy.to_bytes()) < len(whole)
    for example in examples[:5]:
        doc = with_gold_edus(example) if factory in PARSERS else example.predicted
        assert analysis(copy(doc.copy())) == analysis(pipe(doc.copy()))


def test_there_is_no_confidence_before_calibration(syntax, trained):
    doc = trained("mira_parser")(trained("hilda_segmenter")(syntax(TEXT)))
    assert {*doc._.edu_confidence, *(arc.confidence for arc in doc._.discourse_arcs)} == {None}


def test_a_segmenter_keeps_given_edus_unless_told_to_overwrite(syntax, trained):
    doc = syntax(TEXT)
    set_edus(doc, [doc[:]])
    assert len(trained("spade_segmenter")(doc)._.edus) == 1
    assert len(trained("spade_segmenter", overwrite=True)(doc)._.edus) == 4


@pytest.mark.parametrize("factory", PARSERS)
def test_a_parser_lists_its_relations_as_labels(trained, factory):
    nlp = spacy.blank("en")
    assert spacy.blank("de").add_pipe(factory).labels == ()
    assert "causal-result" in nlp.add_pipe(factory).labels
    nlp.get_pipe(factory).from_bytes(trained(factory).get_pipe(factory).to_bytes())
    classes = [label.partition("-")[0] for label in nlp.pipe_labels[factory]]
    assert classes == ["causal", "contingency", "elaboration", "joint"]


def test_coarse_labels(examples, trained):
    doc = trained("spade_parser", labels="coarse")(with_gold_edus(examples[0]))
    relations = {arc.relation for arc in doc._.discourse_arcs}
    assert relations and relations <= {"causal", "contingency", "joint", "elaboration"}


def test_rbf_kernels(syntax, trained, examples):
    segmenter = trained("hilda_segmenter", kernel="rbf", C=10.0)
    parser = trained(
        "hilda_parser", struct_kernel="rbf", struct_C=10.0, label_kernel="rbf", label_C=10.0
    )
    for example in examples[:5]:
        assert analysis(parser(segmenter(example.predicted.copy()))) == analysis(example.reference)


@pytest.mark.parametrize("factory", SEGMENTERS + PARSERS)
def test_errors_say_what_to_do(syntax, trained, examples, factory):
    doc = syntax.make_doc(TEXT)
    if factory in PARSERS:
        with pytest.raises(DiscourseError, match="add a segmenter"):
            trained(factory)(doc)
        set_edus(doc, [doc[:4], doc[4:]])
    with pytest.raises(DiscourseError, match="needs a dependency parse.*en_core_web_sm"):
        trained(factory)(doc)

    pipe = spacy.blank("de").add_pipe(factory)
    with pytest.raises(DiscourseError, match="untrained.*spacy train"):
        pipe.from_bytes(pipe.to_bytes())(doc)
    with pytest.raises(DiscourseError, match="no gold"):
        pipe.initialize(lambda: [Example(syntax(TEXT), syntax(TEXT))])
    with pytest.raises(DiscourseError, match="no gold"):
        pipe.initialize(lambda: [])
    with pytest.raises(DiscourseError, match="needs a dependency parse"):
        pipe.initialize(lambda: [Example(syntax.make_doc(e.text), e.reference) for e in examples])


@pytest.mark.parametrize(
    ("factory", "config", "message"),
    [
        ("hilda_parser", {"label_kernel": "cubic"}, "linear, rbf"),
        ("hilda_parser", {"labels": "all"}, "fine, coarse"),
        ("hilda_segmenter", {"C": 0.0}, "above 0"),
        ("spade_parser", {"window": 1}, "2 or more"),
        ("spade_segmenter", {"threshold": 1.5}, "between 0 and 1"),
    ],
)
def test_bad_settings(factory, config, message):
    with pytest.raises(DiscourseError, match=message):
        spacy.blank("en").add_pipe(factory, config=config)
