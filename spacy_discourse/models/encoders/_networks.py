"""The layers of ModernBERT, BERT and RoBERTa, written once for both torch and ONNX."""

import functools
from typing import Any, Protocol

import numpy as np

from ...errors import DiscourseError
from ._safetensors import Safetensors


class Backend(Protocol):
    """Operations on the rows of subwords. Weights are named as in the publisher's file."""

    def linear(self, x: Any, names: list[str], parts: int = 1) -> list[Any]:
        """Apply each named affine map, and cut each result into `parts` of equal width."""

    def norm(self, x: Any, name: str, epsilon: float) -> Any: ...

    def attend(
        self, query: Any, key: Any, value: Any, heads: int, reach: int = 0, base: float = 0
    ) -> Any:
        """reach: how far a subword sees, if not everywhere. base: that of rotary positions."""

    def gelu(self, x: Any) -> Any: ...

    def add(self, a: Any, b: Any) -> Any: ...

    def multiply(self, a: Any, b: Any) -> Any: ...


class Network:
    """One family of encoders. Layers count from 1."""

    #: The first and the last subword of every window, unless only the tokenizer knows them.
    ends: tuple[int, int] | None = None
    #: The most subwords between them.
    limit: int

    def __init__(
        self, config: dict[str, Any], weights: Safetensors, prefix: str, table: str
    ) -> None:
        self.config, self.weights = config, weights
        self.width: int = config["hidden_size"]
        self.depth: int = config["num_hidden_layers"]
        self.heads: int = config["num_attention_heads"]
        # A model that was saved with a task's head has its weights one level down.
        self._prefix = prefix if prefix + table in weights else ""
        self._table = self._prefix + table

    def embed(self, ids: np.ndarray) -> np.ndarray:
        """The vectors of one window, its ends included, before `start`."""
        raise NotImplementedError

    def start(self, ops: Backend, x: Any) -> Any:
        raise NotImplementedError

    def layer(self, ops: Backend, x: Any, number: int) -> Any:
        raise NotImplementedError

    def matrices(self, number: int) -> list[str]:
        """The affine maps of a layer."""
        raise NotImplementedError


class _ModernBert(Network):
    """Warner et al. (2024). Most of its layers attend only to nearby subwords."""

    def __init__(self, config: dict[str, Any], weights: Safetensors) -> None:
        super().__init__(config, weights, "model.", "embeddings.tok_embeddings.weight")
        self.ends = config["cls_token_id"], config["sep_token_id"]
        self.limit = config["max_position_embeddings"] - 2

    def embed(self, ids: np.ndarray) -> np.ndarray:
        return self.weights.rows(self._table, ids)

    def start(self, ops: Backend, x: Any) -> Any:
        return ops.norm(x, f"{self._prefix}embeddings.norm", self.config["norm_eps"])

    def layer(self, ops: Backend, x: Any, number: int) -> Any:
        name, epsilon = f"{self._prefix}layers.{number - 1}", self.config["norm_eps"]
        inputs, output, widen, narrow = self.matrices(number)
        normed = x if number == 1 else ops.norm(x, f"{name}.attn_norm", epsilon)
        query, key, value = ops.linear(normed, [inputs], 3)
        mixed = ops.attend(query, key, value, self.heads, *self._attention(number))
        x = ops.add(x, *ops.linear(mixed, [output]))
        hidden, gate = ops.linear(ops.norm(x, f"{name}.mlp_norm", epsilon), [widen], 2)
        return ops.add(x, *ops.linear(ops.multiply(ops.gelu(hidden), gate), [narrow]))

    def matrices(self, number: int) -> list[str]:
        parts = ("attn.Wqkv", "attn.Wo", "mlp.Wi", "mlp.Wo")
        return [f"{self._prefix}layers.{number - 1}.{part}" for part in parts]

    def _attention(self, number: int) -> tuple[int, float]:
        """A layer's reach and rotary base. Version 5 of `transformers` files them in a new way."""
        config = self.config
        if "layer_types" in config:
            kind = config["layer_types"][number - 1]
            local, base = kind != "full_attention", config["rope_parameters"][kind]["rope_theta"]
        else:
            local = (number - 1) % config["global_attn_every_n_layers"] > 0
            base = (local and config["local_rope_theta"]) or config["global_rope_theta"]
        return config["local_attention"] // 2 if local else 0, base


class _Bert(Network):
    """Devlin et al. (2019), RoBERTa (Liu et al., 2019) and XLM-RoBERTa (Conneau et al., 2020)."""

    def __init__(self, config: dict[str, Any], weights: Safetensors) -> None:
        prefix, self._first_position = "bert.", 0
        if config["model_type"] != "bert":
            prefix, self._first_position = "roberta.", config["pad_token_id"] + 1
            self.ends = config["bos_token_id"], config["eos_token_id"]
        super().__init__(config, weights, prefix, "embeddings.word_embeddings.weight")
        self.limit = config["max_position_embeddings"] - self._first_position - 2

    def embed(self, ids: np.ndarray) -> np.ndarray:
        places = np.arange(len(ids)) + self._first_position
        positions, kind = (
            self.weights.rows(f"{self._prefix}embeddings.{name}_embeddings.weight", rows)
            for name, rows in (("position", places), ("token_type", ids[:1] * 0))
        )
        return self.weights.rows(self._table, ids) + positions + kind

    def start(self, ops: Backend, x: Any) -> Any:
        return ops.norm(x, f"{self._prefix}embeddings.LayerNorm", self.config["layer_norm_eps"])

    def layer(self, ops: Backend, x: Any, number: int) -> Any:
        def finish(x: Any, hidden: Any, name: str) -> Any:
            x = ops.add(x, *ops.linear(hidden, [name]))
            norm = f"{name.removesuffix('dense')}LayerNorm"
            return ops.norm(x, norm, self.config["layer_norm_eps"])

        *inputs, output, widen, narrow = self.matrices(number)
        query, key, value = ops.linear(x, inputs)
        x = finish(x, ops.attend(query, key, value, self.heads), output)
        return finish(x, ops.gelu(*ops.linear(x, [widen])), narrow)

    def matrices(self, number: int) -> list[str]:
        parts = [f"attention.self.{part}" for part in ("query", "key", "value")]
        parts += [f"{part}.dense" for part in ("attention.output", "intermediate", "output")]
        return [f"{self._prefix}encoder.layer.{number - 1}.{part}" for part in parts]


_FAMILIES = {"modernbert": _ModernBert, "bert": _Bert, "roberta": _Bert, "xlm-roberta": _Bert}


def network_for(name: str, config: dict[str, Any], weights: Safetensors) -> Network:
    kind = config.get("model_type")
    if kind not in _FAMILIES:
        raise DiscourseError(
            f"{name}: a model of the type {kind!r} cannot have adapters: choose one of "
            f"{', '.join(_FAMILIES)}, or leave it frozen with spacy_discourse.Transformer.v2"
        )
    if (activation := config.get("hidden_activation") or config.get("hidden_act")) != "gelu":
        raise DiscourseError(f"{name}: its activation is {activation!r}, and must be 'gelu'")
    if kind != "modernbert" and config.get("position_embedding_type", "absolute") != "absolute":
        raise DiscourseError(f"{name}: its position embeddings must be 'absolute'")
    return _FAMILIES[kind](config, weights)


@functools.lru_cache(maxsize=4)
def rotations(count: int, size: int, base: float) -> tuple[np.ndarray, np.ndarray]:
    """The cosines and sines that turn a head's halves against each other, at each position."""
    angles = np.arange(count)[:, None] * base ** -(np.arange(0, size, 2) / size)
    return np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
