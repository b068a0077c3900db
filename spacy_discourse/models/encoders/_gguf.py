"""Read a Llama or Gemma 3 model from a GGUF file: its sizes, its weights and its tokenizer."""

from pathlib import Path
from typing import Any

import gguf
import numpy as np
from tokenizers import Regex, Tokenizer, models, normalizers, pre_tokenizers


class GgufModel:
    """An open GGUF file. Opening takes many seconds, so callers keep what they derive from it."""

    def __init__(self, path: Path) -> None:
        self._reader = gguf.GGUFReader(path)
        self._tensors = {tensor.name: tensor for tensor in self._reader.tensors}
        self.architecture: str = self._field("general.architecture")
        self.depth: int = self._size("block_count")
        self.width: int = self._size("embedding_length")
        self.heads: int = self._size("attention.head_count")
        self.key_heads: int = self._size("attention.head_count_kv")
        self.head_size: int = self._size("attention.key_length") or self.width // self.heads
        self.epsilon: float = self._size("attention.layer_norm_rms_epsilon")
        self.rope_base: float = self._size("rope.freq_base")
        self.start_token: int = self._field("tokenizer.ggml.bos_token_id")

    def tensor(self, name: str) -> np.ndarray:
        found = self._tensors[name]
        return np.array(gguf.dequantize(found.data, found.tensor_type), np.float32)

    def embeddings(self) -> np.ndarray:
        """The input embeddings as they are stored: rows of Q8_0 blocks, a scale and 32 counts."""
        block = np.dtype([("step", np.float16), ("counts", np.int8, 32)])
        return np.asarray(self._tensors["token_embd.weight"].data).view(block)

    def tokenizer(self) -> Tokenizer:
        """The tokenizer, without special tokens: users' text never turns into one."""
        pieces = self._field("tokenizer.ggml.tokens")
        if self._field("tokenizer.ggml.model") == "gpt2":
            merges = [tuple(merge.split(" ")) for merge in self._field("tokenizer.ggml.merges")]
            tokenizer = Tokenizer(models.BPE({p: i for i, p in enumerate(pieces)}, merges))
            tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
            return tokenizer
        return self._sentencepiece(pieces)

    def _sentencepiece(self, pieces: list[str]) -> Tokenizer:
        """SentencePiece joins the pair whose result scores best, so scores give the merges."""
        kinds, scores = (self._field(f"tokenizer.ggml.{key}") for key in ("token_type", "scores"))
        vocabulary = {piece: i for i, piece in enumerate(pieces)}
        merges = [
            (piece[:cut], piece[cut:])
            for i in np.argsort(-np.array(scores), kind="stable").tolist()
            if kinds[i] == gguf.TokenType.NORMAL or pieces[i] == "\n\n"
            for piece in [pieces[i]]
            for cut in range(1, len(piece))
            if piece[:cut] in vocabulary and piece[cut:] in vocabulary
        ]
        tokenizer = Tokenizer(models.BPE(vocabulary, merges, byte_fallback=True))
        tokenizer.normalizer = normalizers.Replace(" ", "▁")
        tokenizer.pre_tokenizer = pre_tokenizers.Split(Regex("▁"), "merged_with_next")
        return tokenizer

    def _size(self, key: str) -> Any:
        return self._field(f"{self.architecture}.{key}")

    def _field(self, key: str) -> Any:
        field = self._reader.fields.get(key)
        return None if field is None else field.contents()
