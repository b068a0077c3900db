"""A frozen Hugging Face model that turns text into hidden states. Needs the `large` extra."""

import contextlib
import functools
import importlib.util
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import DiscourseError
from ._encoder_files import DEFAULT_ENCODER, SETUP, cache_folder, default_encoder, sha256

_FLOAT16_MAX = 6e4


class _Deep(Exception):
    """Ends a forward pass at the deepest layer that is read."""


def missing_extra() -> list[str]:
    return [name for name in ("torch", "transformers") if importlib.util.find_spec(name) is None]


def require_extra() -> None:
    if missing := missing_extra():
        raise DiscourseError(f"the large model needs {' and '.join(missing)}: {SETUP}")


class LanguageModel:
    """Hidden states at `depths`, each a share of the model's layers, in overlapping windows."""

    def __init__(self, name: str, depths: tuple[float, ...], window: int, context: int) -> None:
        require_extra()
        import torch

        self.device = "cuda" if torch.cuda.is_available() else "cpu"
        self.tokenizer, model = _load(name, _fastest_type(self.device))
        self.model = model.to(self.device).eval()
        count = model.config.num_hidden_layers
        blocks = next(
            (m for m in model.modules() if isinstance(m, torch.nn.ModuleList) and len(m) == count),
            None,
        )
        self.layers = [max(1, round(depth * count)) for depth in depths]
        self.width = model.config.hidden_size * len(depths)
        self._states: dict[int, Any] = {}
        self._hooked = blocks is not None
        for layer in set(self.layers) if blocks is not None else ():
            blocks[layer - 1].register_forward_hook(functools.partial(self._keep, layer))  # type: ignore[index]
        # A causal model parks its attention on the first position, so no word may stand there.
        first = (self.tokenizer.cls_token_id, self.tokenizer.bos_token_id)
        self._before = [token for token in first if token is not None][:1]
        self._after = [token for token in (self.tokenizer.sep_token_id,) if token is not None]
        limit = getattr(model.config, "max_position_embeddings", window + 4)
        self.window = min(window, limit - 4)
        self.context = min(context, self.window // 4)

    def __call__(self, text: str) -> tuple[np.ndarray, np.ndarray]:
        """Return each subword's first character (n,) and its states (n, width), as float16."""
        found = self.tokenizer(
            text,
            add_special_tokens=False,
            return_offsets_mapping=True,
            split_special_tokens=True,
            verbose=False,
        )
        ids = found["input_ids"]
        states = np.zeros((len(ids), self.width), dtype=np.float16)
        done = 0
        while done < len(ids):
            start = max(0, done - self.context)
            end = min(len(ids), start + self.window)
            states[done:end] = self._forward(ids[start:end])[done - start :]
            done = end
        return np.array([start for start, _ in found["offset_mapping"]], dtype=np.int64), states

    def _forward(self, ids: list[int]) -> np.ndarray:
        import torch

        batch = torch.tensor([self._before + ids + self._after], device=self.device)
        with torch.inference_mode():
            with contextlib.suppress(_Deep):
                output = self.model(input_ids=batch, output_hidden_states=not self._hooked)
                self._states = dict(enumerate(output.hidden_states))
            states = torch.cat([self._states[layer][0] for layer in self.layers], dim=-1)
            states = states[len(self._before) :][: len(ids)].clamp(-_FLOAT16_MAX, _FLOAT16_MAX)
            return states.to("cpu", torch.float16).numpy()

    def _keep(self, layer: int, _module: Any, _inputs: Any, output: Any) -> None:
        self._states[layer] = output[0] if isinstance(output, tuple) else output
        if layer == max(self.layers):
            raise _Deep


def _fastest_type(device: str) -> Any:
    import torch

    if device == "cuda":
        native = torch.cuda.is_bf16_supported()
    else:
        native = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return torch.bfloat16 if native else torch.float32


def _load(name: str, dtype: Any) -> tuple[Any, Any]:
    import transformers

    transformers.utils.logging.disable_progress_bar()
    source = default_encoder() if name == DEFAULT_ENCODER else Path(name).expanduser()
    if source.suffix.lower() == ".gguf":
        source = unpack(source)
    where = str(source) if source.exists() else name
    try:
        tokenizer = transformers.AutoTokenizer.from_pretrained(where, local_files_only=True)
        model = transformers.AutoModel.from_pretrained(where, dtype=dtype, local_files_only=True)
    except (OSError, ValueError) as error:
        raise DiscourseError(
            f"cannot load the encoder {name!r}: give a model folder or a GGUF file, or fetch a hub "
            f"model first with `spacy-discourse download {name}`"
        ) from error
    return tokenizer, model


def unpack(gguf: Path) -> Path:
    """Convert a GGUF file to a model folder, once: reading GGUF takes half a minute."""
    require_extra()
    import torch
    import transformers

    if not gguf.is_file():
        raise DiscourseError(f"{gguf}: no such file")
    target = cache_folder() / "unpacked" / sha256(gguf)
    if target.is_dir():
        return target
    target.parent.mkdir(parents=True, exist_ok=True)
    options: dict[str, Any] = {"gguf_file": gguf.name, "local_files_only": True}
    try:
        tokenizer = transformers.AutoTokenizer.from_pretrained(gguf.parent, **options)
        if hasattr(transformers, "GgufConfig"):
            options["quantization_config"] = transformers.GgufConfig(dequantize=True)
        loaded = transformers.AutoModel.from_pretrained(gguf.parent, dtype=torch.float32, **options)
    except (OSError, ValueError, ImportError) as error:
        raise DiscourseError(f"{gguf}: cannot read it as a GGUF model: {error}") from error
    # A model that remembers its quantisation refuses to be saved.
    vars(loaded.config).pop("quantization_config", None)
    plain = transformers.AutoModel.from_config(loaded.config, dtype=torch.float32)
    plain.load_state_dict(loaded.state_dict())
    scratch = Path(tempfile.mkdtemp(dir=target.parent))
    try:
        plain.save_pretrained(scratch)
        tokenizer.save_pretrained(scratch)
        if not target.exists():  # another process may have been quicker
            scratch.rename(target)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return target
