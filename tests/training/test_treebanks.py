"""One model that learns several treebanks' units and labels, and a student with a teacher."""

from dataclasses import replace

import pytest
import spacy
from tiny_encoder import save_encoder
from toy_treebank import toy_document, toy_pipeline, train

from recipes.treebanks import convert_treebanks
from spacy_discourse import DiscourseError, DiscourseWarning, get_tree, load, read, write
from spacy_discourse.annotation import to_doc, to_document, treebank_of
from spacy_discourse.training.calibration import calibrate
from spacy_discourse.training.corpus import create_treebanks
from spacy_discourse.training.runs import assemble_pipeline, complete_config, train_config
from spacy_discourse.tree import Document, Tree


def sentences(document, with_tree=True):
    """The same text under other guidelines: an EDU is a sentence, and there is one relation."""
    edus = [(a[0], b[1]) for a, b in zip(document.edus[::2], document.edus[1::2], strict=True)]
    heads = [None, *[0] * (len(edus) - 1)]
    tree = Tree.from_arcs(heads, ["weiter"] * len(edus), [False] * len(edus))
    return Document(document.text, edus, tree if with_tree else None, document.name)


def save(documents, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    write([to_doc(each, spacy.blank("en")) for each in documents], path)


def test_each_treebank_keeps_its_units_and_labels(tmp_path):
    documents = [toy_document(seed) for seed in range(4)]
    save(documents, tmp_path / "gum" / "train.spacy")
    save(map(sentences, documents), tmp_path / "coarse" / "train.spacy")
    save((sentences(each, False) for each in documents), tmp_path / "bare" / "train.spacy")
    nlp = toy_pipeline()
    examples = list(create_treebanks(str(tmp_path), "train")(nlp))
    train(nlp, examples, steps=60)
    assert nlp.get_pipe("discourse_parser").treebanks == ("gum", "bare", "coarse")
    calibrate(nlp, [example.reference for example in examples])
    nlp.to_disk(tmp_path / "model")

    def parse(treebank):
        config = {f"components.{name}.treebank": treebank for name in nlp.pipe_names}
        return to_document(spacy.load(tmp_path / "model", config=config)(gold.text))

    gold = max(documents, key=lambda each: len(each.edus))
    for treebank, wanted in [(None, gold), ("gum", gold), ("coarse", sentences(gold))]:
        assert (parse(treebank).edus, parse(treebank).tree) == (wanted.edus, wanted.tree)
    bare = parse("bare")
    assert bare.edus == sentences(gold).edus
    assert "weiter" not in {arc.relation for arc in bare.tree if arc}
    with pytest.raises(DiscourseError, match="choose from gum, bare, coarse"):
        parse("other")


def test_model_labelled_documents_join_the_treebanks_under_gums_guidelines(tmp_path):
    save([sentences(toy_document(0))], tmp_path / "treebanks" / "coarse" / "train.spacy")
    save([toy_document(1), toy_document(2)], tmp_path / "silver" / "shard.spacy")
    reader = create_treebanks(
        str(tmp_path / "treebanks"), "train", repeats={"coarse": 2}, silver=str(tmp_path / "silver")
    )
    found = [treebank_of(example.reference) for example in reader(toy_pipeline())]
    assert found == ["coarse", "coarse", "gum", "gum"]


def test_a_users_treebank_is_converted_as_typed_text(tmp_path):
    tokenised = Document("Wir gingen , weil es regnete .", [(0, 12), (13, 30)])
    tokenised = replace(tokenised, tree=Tree.from_arcs([None, 0], ["", "grund"], [False, False]))
    for split in ("train", "dev"):
        save([tokenised], tmp_path / "mine" / split / "a.rs3")
    with pytest.warns(DiscourseWarning, match="without gum, rrg"):
        convert_treebanks(tmp_path, tmp_path / "mine", tmp_path / "out", spacy.blank("xx"))
    [doc] = read(tmp_path / "out" / "mine" / "dev.spacy")
    assert [edu.text for edu in doc._.edus] == ["Wir gingen,", "weil es regnete."]


def test_an_encoder_is_tuned_on_several_treebanks(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    pytest.importorskip("onnxruntime")
    monkeypatch.setenv("SPACY_DISCOURSE_CACHE", str(tmp_path / "cache"))
    documents, treebanks = [toy_document(seed) for seed in range(4)], tmp_path / "treebanks"
    for split in ("train", "dev"):
        save(documents, treebanks / "gum" / f"{split}.spacy")
        save(map(sentences, documents), treebanks / "coarse" / f"{split}.spacy")
    encoder = save_encoder(tmp_path / "encoder", "xlm-roberta")
    settings = {"paths.train": str(treebanks), "paths.dev": str(treebanks)}
    settings |= {"paths.encoder": str(encoder), "training.max_steps": 3}
    settings |= {f"components.{name}.model.members": 1 for name in toy_pipeline().pipe_names}
    stages = {"frozen": {"vars.rate": 0}}
    stages["tuned"] = {"paths.start_from": str(tmp_path / "frozen/model-last")}
    text = complete_config("multilingual")
    for stage, more in stages.items():
        train_config(
            spacy.util.load_config_from_str(text, settings | more), tmp_path / stage, print
        )
    assemble_pipeline(treebanks, tmp_path / "model", [tmp_path / "tuned/model-last"])

    def adapters(model):
        networks = [pipe.model for _, pipe in load(model, syntax="none").pipeline]
        layers = [node for each in networks for node in each.walk() if node.name == "tuned"]
        return {node.get_param("adapters").tobytes() for node in layers}

    [before], [after] = adapters(tmp_path / "frozen/model-last"), adapters(tmp_path / "model")
    assert before != after
    tree = get_tree(load(tmp_path / "model", treebank="coarse")(documents[0].text))
    assert {arc.relation for arc in tree if arc} == {"weiter"}
