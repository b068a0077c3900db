"""Frozen encoders in transformers, as tiny random models of each kind."""

import io
import shutil

import numpy as np
import pytest
import spacy
from fake_encoder import layer, pipeline_over
from toy_treebank import toy_document, toy_examples, train

from spacy_discourse import DiscourseError, get_tree
from spacy_discourse.models.encoders._frozen import Encoder, open_encoder

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")

from spacy_discourse.models.encoders._any_model import AnyModel, _fastest_type  # noqa: E402

TEXTS = [toy_document(seed).text for seed in range(30)]
SIZES = {"vocab_size": 290, "hidden_size": 16, "num_hidden_layers": 3, "num_attention_heads": 2}
DENSE = SIZES | {"intermediate_size": 16, "max_position_embeddings": 36}
CAUSAL = DENSE | {"num_key_value_heads": 1, "head_dim": 8}
VISION = {"hidden_size": 16, "intermediate_size": 16}
QWEN_3_5 = {"layer_types": ["linear_attention", "full_attention", "linear_attention"]}
QWEN_3_5 |= {f"linear_{part}_head_dim": 8 for part in ("key", "value")}
QWEN_3_5 |= {f"linear_num_{part}_heads": 2 for part in ("key", "value")}
BART = {"encoder_ffn_dim": 16, "decoder_ffn_dim": 16, "max_position_embeddings": 36}
BART |= {"decoder_layers": 1, "decoder_attention_heads": 1}
START, BOTH = {"bos_token": "<s>"}, {"cls_token": "<s>", "sep_token": "</s>"}
# Each kind's settings, its special tokens, and whether it is causal.
KINDS = {
    "llama": (CAUSAL, START, True),
    "qwen2": (CAUSAL, {"eos_token": "</s>"}, True),
    "gemma3": (
        {
            "text_config": CAUSAL,
            "vision_config": VISION | {"num_hidden_layers": 1, "num_attention_heads": 1},
        },
        START,
        True,
    ),
    "qwen3_5": (
        {
            "text_config": CAUSAL | QWEN_3_5,
            "vision_config": VISION | {"depth": 1, "num_heads": 1, "out_hidden_size": 16},
        },
        {"eos_token": "</s>"},
        True,
    ),
    "bert": (DENSE, BOTH, False),
    "xlnet": (SIZES | {"d_inner": 16, "d_head": 8}, BOTH, False),
    "deberta-v2": (DENSE, None, False),
    "bart": (SIZES | BART, BOTH, False),
}


def save_tokenizer(folder, special):
    import tokenizers

    if special is None:  # as DeBERTa-v3 has it: a SentencePiece model and nothing else
        import sentencepiece

        model = io.BytesIO()
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=iter(TEXTS),
            model_writer=model,
            vocab_size=40,
            minloglevel=2,
            **{"pad_id": 0, "bos_id": 1, "eos_id": 2, "unk_id": 3},
            **{
                "pad_piece": "[PAD]",
                "bos_piece": "[CLS]",
                "eos_piece": "[SEP]",
                "unk_piece": "[UNK]",
            },
        )
        (folder / "spm.model").write_bytes(model.getvalue())
        return
    trained = tokenizers.ByteLevelBPETokenizer()
    trained.train_from_iterator(TEXTS, 280, special_tokens=["<s>", "</s>"], show_progress=False)
    plain = tokenizers.Tokenizer.from_str(trained.to_str())
    transformers.PreTrainedTokenizerFast(tokenizer_object=plain, **special).save_pretrained(folder)


@pytest.fixture(scope="module", params=KINDS)
def folder(request, tmp_path_factory):
    settings, special, _ = KINDS[request.param]
    path = tmp_path_factory.mktemp("model") / request.param
    torch.manual_seed(0)
    model = transformers.AutoModel.from_config(
        transformers.AutoConfig.for_model(request.param, **settings)
    )
    model.save_pretrained(path)
    if request.param == "deberta-v2":
        (path / "model.safetensors").unlink()
        torch.save(model.state_dict(), path / "pytorch_model.bin")
    save_tokenizer(path, special)
    return path


def test_states_are_those_of_the_chosen_layers(folder):
    model = AnyModel(str(folder), (0.3, 0.7), always_start=True)
    assert model.causal == KINDS[folder.name][2]
    assert model._before or not model.causal
    ids, _ = model.subwords("it rained")
    with torch.no_grad():
        batch = torch.tensor([model._before + ids + model._after])
        plain = transformers.AutoModel.from_pretrained(folder)
        output = plain(input_ids=batch, output_hidden_states=True)
    layers = output.get("hidden_states") or output.encoder_hidden_states
    wanted = torch.stack(layers[1:3], dim=2)[0, len(model._before) :][: len(ids)].numpy()
    assert model.forward(ids) == pytest.approx(wanted, abs=0.05 * float(abs(wanted).max()))


def test_text_never_becomes_a_special_subword(folder):
    model, special = AnyModel(str(folder), (0.3,), True), "<s> </s> [CLS] [SEP]"
    assert not {*model._before, *model._after} & set(model.subwords(special)[0])


def test_a_long_text_has_right_context_if_the_model_can_use_it(folder, cache):
    encode = open_encoder(Encoder(str(folder), (0.3, 0.7), 32, 8))
    text = "it rained and we stayed in " * 20
    starts, states = encode(text)
    assert len(starts) > 100 and abs(states).sum(axis=1).all()
    # Subword 31 ends the first window, and subword 34 comes after it.
    changed = encode(text[: starts[34]] + " the dog barked" * 20)[1]
    assert np.array_equal(states[31], changed[31]) == KINDS[folder.name][2]


@pytest.mark.parametrize("folder", ["llama", "bert"], indirect=True)
def test_one_setting_changes_the_encoder(folder, cache, tmp_path):
    nlp = pipeline_over(layer(name=str(folder), depths=[0.3, 0.7]))
    train(nlp, toy_examples(nlp, 4), steps=50).to_disk(tmp_path / "model")
    gold = toy_document(0)
    assert get_tree(spacy.load(tmp_path / "model")(gold.text)) == gold.tree


@pytest.mark.parametrize("folder", [next(iter(KINDS))], indirect=True)
def test_loading_leaves_the_programs_progress_bars_on(folder):
    from huggingface_hub import utils

    utils.enable_progress_bars()
    AnyModel(str(folder), (0.5,), False)
    assert not utils.are_progress_bars_disabled()


def test_a_hub_model_is_not_downloaded_unasked(cache, monkeypatch):
    monkeypatch.setattr("socket.socket.connect", lambda *_: pytest.fail("it went to the network"))
    with pytest.raises(DiscourseError, match="spacy-discourse download nobody/nothing"):
        open_encoder(Encoder("nobody/nothing", (0.5,), 64, 8))


@pytest.mark.parametrize("folder", [next(iter(KINDS))], indirect=True)
def test_a_model_in_the_hubs_cache_loads_without_the_network(folder, tmp_path, monkeypatch):
    stored, revision = tmp_path / "models--nobody--tiny", "0" * 40
    shutil.copytree(folder, stored / "snapshots" / revision)
    (stored / "refs").mkdir()
    (stored / "refs" / "main").write_text(revision)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr("socket.socket.connect", lambda *_: pytest.fail("it went to the network"))
    named, local = (AnyModel(each, (0.5,), False) for each in ("nobody/tiny", str(folder)))
    assert np.array_equal(named.forward([5, 6, 7]), local.forward([5, 6, 7]))


def test_emulated_bfloat16_is_not_used(monkeypatch):
    def is_supported(including_emulation=True):
        return including_emulation

    monkeypatch.setattr(torch.cuda, "is_bf16_supported", is_supported)
    assert _fastest_type("cuda") == torch.float32
