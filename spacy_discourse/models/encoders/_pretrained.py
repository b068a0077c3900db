"""Open the publisher's files of an encoder, cut text into its windows, and lay out its adapters."""

import functools
import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from ...errors import DiscourseError
from ._catalogue import built_in, encoder_folder
from ._networks import network_for
from ._safetensors import Safetensors
from ._subwords import Subwords

_FILES = ("config.json", "tokenizer.json", "model.safetensors")
# All adapters are one array with rows of this length. Bundled weights have a scale for each row.
_ROW = 64
#: An adapted matrix is `matrix + SCALE * up @ down`.
SCALE = 2.0


def layers_at(depths: tuple[float, ...], count: int) -> list[int]:
    """Turn shares of a model's `count` layers into layer numbers, counted from 1."""
    return [max(1, round(depth * count)) for depth in depths]


class Settings(NamedTuple):
    """All that decides a text's states, besides the adapters."""

    name: str
    #: The layers to read, and the highest layer without adapters, as shares of the model's depth.
    depths: tuple[float, ...]
    frozen: float
    rank: int
    window: int
    context: int


class Window(NamedTuple):
    """Subwords that the encoder reads together, between its two special ones."""

    ids: np.ndarray
    #: The rows whose states are used. The others only inform them.
    kept: slice

    @property
    def key(self) -> tuple[bytes, int, int]:
        return self.ids.tobytes(), self.kept.start, self.kept.stop


class Pretrained:
    """An encoder as its publisher gives it, and the parts of it that `settings` use."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._folder = folder = encoder_folder(settings.name)
        if absent := [file for file in _FILES if not (folder / file).is_file()]:
            raise DiscourseError(f"{folder}: the encoder's folder lacks {', '.join(absent)}")
        config = json.loads((folder / "config.json").read_text("utf-8"))
        self.network = network_for(settings.name, config, Safetensors(folder / _FILES[2]))
        self.read = layers_at(settings.depths, self.network.depth)
        self.frozen = min(round(settings.frozen * self.network.depth), max(self.read) - 1)

    @functools.cached_property
    def identity(self) -> str:
        """Changes with the settings, and when a local model is replaced under the same name."""
        stamps: list[Any] = []
        if not built_in(self.settings.name):
            found = [(self._folder / name).stat() for name in _FILES]
            stamps = [(each.st_size, each.st_mtime_ns) for each in found]
        return hashlib.sha256(json.dumps([self.settings, stamps]).encode()).hexdigest()[:16]

    @functools.cached_property
    def _subwords(self) -> Subwords:
        return Subwords.from_file(self._folder / "tokenizer.json")

    def windows(self, text: str) -> tuple[np.ndarray, list[Window]]:
        """Return the offset of each subword, and as few windows of like size as will hold them."""
        ids, starts = self._subwords(text)
        if len(ends := self.network.ends or self._subwords.ends) != 2:
            raise DiscourseError(f"{self._folder}: its tokenizer must mark a text's start and end")
        first, last = ends
        if not ids:  # a tokenizer may drop control characters, but each token needs a row
            ids, starts = [last], np.zeros(1, np.int64)
        size = min(self.settings.window, self.network.limit)
        context = min(self.settings.context, size // 4)
        count = max(1, -(-(len(ids) - 2 * context) // (size - 2 * context)))
        cuts = np.linspace(context, len(ids) - context, count + 1).astype(int).tolist()
        cuts[0], cuts[-1] = 0, len(ids)
        windows = []
        for start, end in zip(cuts, cuts[1:], strict=False):
            before = min(start, context)
            inside = np.array([first, *ids[start - before : end + context], last], np.int64)
            windows.append(Window(inside, slice(1 + before, 1 + before + end - start)))
        return starts, windows

    @functools.cached_property
    def _shapes(self) -> dict[str, tuple[int, ...]]:
        layers = range(self.frozen + 1, max(self.read) + 1)
        names = [name for number in layers for name in self.network.matrices(number)]
        return {name: self.network.weights.shape(f"{name}.weight") for name in names}

    def new_adapters(self) -> np.ndarray:
        """Adapters that change nothing yet. They are the same for every layer that asks."""
        size = self.settings.rank * sum(map(sum, self._shapes.values()))
        adapters = np.zeros((-(-size // _ROW), _ROW), np.float32)
        random = np.random.default_rng(0)
        for down, _ in self.split(adapters).values():
            down[:] = random.uniform(-1, 1, down.shape) * down.shape[1] ** -0.5
        return adapters

    def split(self, adapters: Any) -> dict[str, tuple[Any, Any]]:
        """For each adapted matrix, views of `down` (rank, inputs) and `up` (outputs, rank)."""
        flat, rank, start = adapters.reshape(-1), self.settings.rank, 0
        found = {}
        for name, (outputs, inputs) in self._shapes.items():
            middle, end = start + rank * inputs, start + rank * (inputs + outputs)
            if end > len(flat):
                raise DiscourseError(f"{self.settings.name}: the adapters are for another model")
            found[name] = flat[start:middle].reshape(rank, -1), flat[middle:end].reshape(-1, rank)
            start = end
        return found


@functools.lru_cache(maxsize=4)
def open_pretrained(settings: Settings) -> Pretrained:
    return Pretrained(settings)
