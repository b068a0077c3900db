"""Run any Hugging Face model with `transformers`, from a folder or a GGUF file."""

import contextlib
import functools
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers
from huggingface_hub.utils import are_progress_bars_disabled

from ...errors import DiscourseError
from ._cache import sha256
from ._catalogue import encoder_folder
from ._conversion import converted
from ._pretrained import layers_at
from ._subwords import Subwords


class _DeepEnough(Exception):
    """Ends a forward pass at the deepest layer that is read."""


class AnyModel:
    """A frozen model that gives the states at `depths`, each a share of its layers.

    With `always_start`, a model that has no start token gets its end-of-text token in that place.
    """

    def __init__(self, name: str, depths: tuple[float, ...], always_start: bool) -> None:
        self._device = "cuda" if torch.cuda.is_available() else "cpu"
        tokenizer, model = _load(name, _fastest_type(self._device))
        config = model.config
        # A decoder is not needed, and nor is the part of a model that sees pictures.
        model = model.get_encoder() if config.is_encoder_decoder else model
        self._model = getattr(model, "language_model", model).to(self._device).eval()
        if not hasattr(config, "num_hidden_layers"):
            config = config.get_text_config()
        self._layers = layers_at(depths, config.num_hidden_layers)
        self.shape = (len(depths), config.hidden_size)
        positions = getattr(config, "max_position_embeddings", None) or 0
        self.limit = positions - 4 if positions > 4 else None
        self._before, self._after = _special_tokens(tokenizer, config, always_start)
        self.subwords = Subwords(tokenizer.backend_tokenizer)
        self._states: dict[int, Any] = {}
        self._running = threading.Lock()
        self._hooked = self._add_hooks(config.num_hidden_layers)
        word = self.subwords("a")[0][:1] or [0]
        try:
            self.forward(word)
        except RuntimeError:  # some models, such as XLNet, do not run in bfloat16
            self._model.float()
        # Configs do not say reliably whether a subword sees those after it, so we try.
        first, second = (self.forward([*word, last])[0] for last in (word[0], word[0] ^ 1))
        self.causal = np.array_equal(first, second)

    def forward(self, ids: list[int]) -> np.ndarray:
        """Return the states (subwords, layers, width) of one window."""
        batch = torch.tensor([self._before + ids + self._after], device=self._device)
        with self._running, torch.inference_mode():
            with contextlib.suppress(_DeepEnough):
                output = self._model(input_ids=batch, output_hidden_states=not self._hooked)
                self._states = dict(enumerate(output.hidden_states))
            # The batch of one is the first axis in most models, and the second in XLNet.
            states = torch.stack([self._states[layer].flatten(0, 1) for layer in self._layers], 1)
            return states[len(self._before) :][: len(ids)].to("cpu", torch.float32).numpy()

    def _add_hooks(self, count: int) -> bool:
        """Catch the states as they are made, so that the layers above need not run."""
        for blocks in self._model.modules():
            if isinstance(blocks, torch.nn.ModuleList) and len(blocks) == count:
                for layer in set(self._layers):
                    blocks[layer - 1].register_forward_hook(functools.partial(self._keep, layer))
                return True
        return False

    def _keep(self, layer: int, _module: Any, _inputs: Any, output: Any) -> None:
        self._states[layer] = output[0] if isinstance(output, tuple | list) else output
        if layer == max(self._layers):
            raise _DeepEnough


def _special_tokens(tokenizer: Any, config: Any, always_start: bool) -> tuple[list[int], list[int]]:
    """Return the tokens that go before a window, and those that go after it."""
    summary, separator = tokenizer.cls_token_id, tokenizer.sep_token_id
    if tokenizer("a")["input_ids"][-2:] == [separator, summary] and separator != summary:
        return [], [separator, summary]  # as in XLNet
    # A causal model parks its attention on the first position, so no word should stand there.
    starts = [summary, tokenizer.bos_token_id, tokenizer.eos_token_id if always_start else None]
    if not tokenizer.special_tokens_map:  # a folder without `tokenizer_config.json`
        starts = [getattr(config, "bos_token_id", None)]
    before = [token for token in starts if token is not None][:1]
    return before, [] if separator is None else [separator]


def _fastest_type(device: str) -> Any:
    if device == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return torch.bfloat16 if native else torch.float32


@contextlib.contextmanager
def _without_progress_bars() -> Iterator[None]:
    """The switch holds for the whole program, downloads included, so it is set back."""
    logging = transformers.utils.logging
    with contextlib.ExitStack() as later:
        if logging.is_progress_bar_enabled() and not are_progress_bars_disabled():
            logging.disable_progress_bar()
            later.callback(logging.enable_progress_bar)
        yield


@_without_progress_bars()
def _load(name: str, dtype: Any) -> tuple[Any, Any]:
    source = encoder_folder(name)
    if source.suffix.lower() == ".gguf":
        source = converted(f"unpacked/{sha256(source)}", functools.partial(_unpack, source), name)
    options: dict[str, Any] = {"local_files_only": True, "trust_remote_code": False}
    try:
        tokenizer = transformers.AutoTokenizer.from_pretrained(source, **options)
        model = transformers.AutoModel.from_pretrained(source, dtype=dtype, **options)
    except Exception as error:  # each file format's library raises errors of its own
        cause = " ".join(str(error).split())
        raise DiscourseError(f"cannot load the encoder {name!r}: {cause}") from error
    if not tokenizer.is_fast:
        cause = "its tokenizer does not say where subwords start"
        raise DiscourseError(f"cannot use the encoder {name!r}: {cause}")
    # Without its files, a tokenizer is silently made of the special tokens alone.
    if set(tokenizer.get_vocab()) <= {*tokenizer.all_special_tokens, "▁"}:
        raise DiscourseError(f"cannot use the encoder {name!r}: its tokenizer's files are missing")
    return tokenizer, model


def _unpack(gguf: Path, folder: Path) -> None:
    """Save a GGUF file as a model folder, which transformers loads many times faster."""
    options: dict[str, Any] = {"gguf_file": gguf.name, "local_files_only": True}
    try:
        tokenizer = transformers.AutoTokenizer.from_pretrained(gguf.parent, **options)
        if hasattr(transformers, "GgufConfig"):
            options["quantization_config"] = transformers.GgufConfig(dequantize=True)
        loaded = transformers.AutoModel.from_pretrained(gguf.parent, dtype=torch.float32, **options)
    except Exception as error:  # a damaged file can fail anywhere in the reader
        cause = " ".join(str(error).split())
        raise DiscourseError(f"{gguf}: cannot read it as a GGUF model: {cause}") from error
    # A model that remembers its quantisation refuses to be saved.
    vars(loaded.config).pop("quantization_config", None)
    plain = transformers.AutoModel.from_config(loaded.config, dtype=torch.float32)
    plain.load_state_dict(loaded.state_dict())
    plain.save_pretrained(folder)
    tokenizer.save_pretrained(folder)
