"""A stand-in for a language model, whose subwords are pairs of characters."""

import zlib

import numpy as np
from toy_treebank import PARSER, SEGMENTER, TOK2VEC, toy_pipeline

from spacy_discourse.models.encoders import _frozen, forget_states


def layer(version=2, name="fake", **settings):
    architecture = f"spacy_discourse.Transformer.v{version}"
    return {"@architectures": architecture, "name": name, "depths": [0.5], **settings}


def pipeline_over(pretrained):
    change = {"tok2vec": TOK2VEC | {"pretrained": pretrained}}
    return toy_pipeline(*({"model": each["model"] | change} for each in (SEGMENTER, PARSER)))


def install(monkeypatch, cache):
    """Replace every encoder, and return the list that collects the texts that they are given."""
    texts = []

    def encode(text):
        texts.append(text)
        starts = np.arange(0, len(text), 2)
        seeds = [zlib.crc32(text[i : i + 2].encode()) for i in starts]
        return starts, np.array([np.random.default_rng(s).normal(size=6) for s in seeds], "f2")

    monkeypatch.setenv("SPACY_DISCOURSE_CACHE", str(cache))
    monkeypatch.setattr(_frozen, "open_encoder", lambda _: encode)
    forget_states()
    return texts
