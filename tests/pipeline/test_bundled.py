"""The bundled small model, as a user meets it."""

import warnings

import pytest
import spacy
from toy_treebank import toy_examples

import spacy_discourse
from spacy_discourse import DiscourseError, DiscourseWarning, get_tree
from spacy_discourse.annotation import to_document
from spacy_discourse.io import load_documents
from spacy_discourse.pipeline._weights import FOLDER
from spacy_discourse.pipeline.parser import DECODERS


def pipeline(lang="en", **config):
    nlp = spacy.blank(lang)
    nlp.add_pipe("edu_segmenter")
    nlp.add_pipe("discourse_parser", config=config)
    return nlp


@pytest.fixture(scope="module")
def text(inputs):
    return (inputs / "text" / "clean.txt").read_text("utf-8")


@pytest.fixture(scope="module", params=["auto", "none"])
def nlp(request, syntax_name):
    return spacy_discourse.load(syntax=request.param)


def test_it_finds_a_cause_and_a_condition(nlp):
    [arc] = nlp("The council closed the bridge because it was unsafe.")._.discourse_arcs
    assert (arc.dependent.text, arc.nuclearity) == ("because it was unsafe.", "NS")
    assert arc.relation.startswith(("causal", "explanation"))
    [arc] = nlp("If it rains, we will stay at home.")._.discourse_arcs
    assert (arc.relation, arc.nuclearity) == ("contingency-condition", "SN")


@pytest.mark.parametrize("window", [300, 4])
@pytest.mark.parametrize("decoder", DECODERS)
def test_every_decoder_fills_every_extension(text, decoder, window):
    doc = pipeline(decoder=decoder, window=window)(text)
    edus, arcs = doc._.edus, doc._.discourse_arcs
    assert len(edus) > 8 and len(arcs) == len(edus) - 1
    assert all(arc.order >= 1 and 0 <= arc.confidence <= 1 for arc in arcs)
    assert all(0 < confidence <= 1 for confidence in doc._.edu_confidence)
    assert [token._.edu is None for token in doc] == [token.is_space for token in doc]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if decoder == "mst" else "error")  # its arcs may cross
        assert doc._.rst_tree.span.text == text.strip()


def test_a_batch_equals_single_documents(nlp, text):
    texts = [text, "", "Hi", " \n ", *text.split("\n"), text * 3]
    for together, alone in zip(nlp.pipe(texts), map(nlp, texts), strict=True):
        a, b = to_document(together), to_document(alone)
        assert (a.edus, a.tree) == (b.edus, b.tree)
        assert a.meta.keys() == b.meta.keys()
        for key in a.meta.keys() & {"boundary_confidence", "arc_confidence"}:
            assert a.meta[key] == pytest.approx(b.meta[key], abs=2e-4)


def test_blank_and_one_word_documents(nlp):
    for text in ("", " \n\n "):
        doc = nlp(text)
        assert (doc._.edus, doc._.discourse_arcs, doc._.rst_tree) == ([], [], None)
    doc = nlp("Hi\n")
    assert (doc._.discourse_arcs, doc._.rst_tree.span.text) == ([], "Hi")


@pytest.mark.parametrize(
    "name", ["bom-crlf", "utf16", "cp1252", "hard-wrapped", "line-per-paragraph"]
)
@pytest.mark.filterwarnings("ignore:.*read as cp1252")
def test_awkward_files_give_the_tree_of_the_clean_one(nlp, inputs, text, name):
    [document] = load_documents(inputs / "text" / f"{name}.txt")
    found, wanted = nlp(document.text), nlp(text)
    assert [edu.text.split() for edu in found._.edus] == [edu.text.split() for edu in wanted._.edus]
    assert get_tree(found) == get_tree(wanted)


def test_the_parser_needs_edus_and_takes_anyones(text):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    parser = spacy.blank("en").add_pipe("discourse_parser")
    doc = nlp(text.strip())
    with pytest.raises(DiscourseError, match="needs EDUs.*edu_segmenter"):
        parser(doc)
    doc._.edus = doc.sents
    assert len(parser(doc)._.discourse_arcs) == len(list(doc.sents)) - 1


def test_saving_an_unused_pipeline_saves_the_weights(text, tmp_path, monkeypatch):
    wanted = get_tree(pipeline()(text))
    pipeline().to_disk(tmp_path / "saved")
    data = pipeline().to_bytes()
    monkeypatch.setattr("spacy_discourse.pipeline._weights.FOLDER", tmp_path / "none")
    assert get_tree(spacy.load(tmp_path / "saved")(text)) == wanted
    assert get_tree(pipeline().from_bytes(data)(text)) == wanted


def test_the_bundled_weights_can_be_trained_further():
    nlp = pipeline()
    examples, optimizer = toy_examples(nlp, 3), nlp.resume_training()
    losses = [nlp.update(examples, sgd=optimizer)["discourse_parser"] for _ in range(4)]
    assert losses[-1] < losses[0]


GERMAN = "Der Rat ließ die alte Brücke sperren, weil Prüfer zwei Risse gefunden hatten. " * 3


@pytest.mark.parametrize(
    ("lang", "words"),
    [("de", "Hallo."), ("en", GERMAN), ("en", "因为下雨，所以我们今天留在家里。")],
)
def test_another_language_is_warned_of(lang, words):
    with pytest.warns(DiscourseWarning, match="trained on English"):
        pipeline(lang)(words)


@pytest.mark.filterwarnings("error::spacy_discourse.DiscourseWarning")
def test_english_is_not_warned_of(text):
    assert pipeline()(text)._.edus


@pytest.mark.parametrize(
    ("model", "mb"),
    {
        "small": 14,
        "open": 14,
        "large": 10,
        "open-large": 16,
        "xlarge": 20,
        "multilingual": 19,
    }.items(),
)
def test_the_weights_stay_within_their_budget(model, mb):
    assert 0 < sum(file.stat().st_size for file in (FOLDER / model).iterdir()) <= mb * 10**6
