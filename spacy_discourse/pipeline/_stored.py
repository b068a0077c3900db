"""Where a neural component's weights come from: the package, a saved pipeline, or bytes."""

import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Self, cast

import srsly
from spacy.pipeline import TrainablePipe
from spacy.vocab import Vocab
from thinc.api import Model

from ..errors import DiscourseError
from ._manifest import DEFAULT_MODEL
from ._weights import (
    FOLDER,
    architecture,
    build_model,
    bundled_cfg,
    bundled_settings,
    read_bundled,
    read_meta,
    saved_settings,
)

#: The version of `cfg` and of the weights' layout.
VERSION = 2


class StoredPipe(TrainablePipe):
    """A component that loads bundled weights on first use, unless it has its own.

    `cfg` holds what training found. What the user sets lives in the pipeline's config.
    """

    #: The factory's name, under which bundled weights are filed.
    factory: str

    def __init__(self, vocab: Vocab, model: Model, name: str, scorer: Callable | None) -> None:
        self.vocab = vocab
        self.model = model
        self.name = name
        self.scorer = scorer
        self.cfg: dict[str, Any] = {}
        #: Whose guidelines and labels to follow, of `treebanks`. None takes the first.
        self.treebank: str | None = None
        # The bundled model that the config names.
        self._weights: str | None = None
        # The settings of `model`, where they are not those in the pipeline's config.
        self._settings: dict[str, Any] | None = None

    @property
    def treebanks(self) -> tuple[str, ...]:
        """The treebanks whose guidelines the weights can follow, the default first."""
        return tuple((self.cfg or self._bundled_cfg()).get("treebanks", ()))

    def ensure_weights(self) -> None:
        """Load the bundled weights, unless something was initialised or loaded."""
        if self.cfg:
            return
        name = self._bundled_name()
        if name is None:
            raise DiscourseError(
                f"{self.name} is untrained, and no bundled weights fit its model settings: "
                "train it with `spacy train`, or leave the model at its defaults"
            )
        self._rebuild(bundled_settings(name, self.factory))
        cfg = read_bundled(name, self.factory, self.model)
        self._set_cfg(cfg)

    def _choose_weights(self, name: str) -> None:
        # A later release may give this name another model, so the settings are saved too.
        self._weights, self._settings = name, bundled_settings(name, self.factory)
        self._rebuild(self._settings)

    def _bundled_name(self) -> str | None:
        if self._weights is None and self._has_default_network():
            return DEFAULT_MODEL
        return self._weights

    def _has_default_network(self) -> bool:
        return (
            architecture(self.model)
            == read_meta(FOLDER / DEFAULT_MODEL, self.factory)["architecture"]
        )

    def _bundled_cfg(self) -> dict[str, Any]:
        name = self._bundled_name()
        return {} if name is None else bundled_cfg(name, self.factory)

    def _load_if_bundled(self) -> None:
        if not self.cfg and self._bundled_name():
            self.ensure_weights()

    def _rebuild(self, settings: dict[str, Any]) -> None:
        model = build_model(settings)
        if architecture(model) != architecture(self.model):
            self.model, self._settings = model, settings

    def _set_cfg(self, cfg: dict[str, Any]) -> None:
        self.cfg = cfg if self._settings is None else cfg | {"model": self._settings}

    def _take_weights(self, pipeline: Path) -> None:
        if not (pipeline / self.name / "model").is_file():
            raise DiscourseError(f"{pipeline}: start_from needs a saved pipeline with {self.name}")
        settings = saved_settings(pipeline, self.name)
        if settings == bundled_settings(DEFAULT_MODEL, self.factory):
            self._rebuild(settings)
        wanted, members = architecture(self.model), self.model.layers
        count, saved = len(members), srsly.read_msgpack(pipeline / self.name / "model")
        # Of a larger ensemble, the first members are taken.
        more = sum(node["name"] == members[0].name for node in cast(Any, saved)["nodes"]) - count
        members += [members[0].copy() for _ in range(more)]
        with contextlib.suppress(ValueError):
            self.from_disk(pipeline / self.name, exclude=["vocab"])
            del members[count:]
            if architecture(self.model) == wanted:
                self._set_cfg(self.cfg)
                return
        raise DiscourseError(f"{pipeline}: its {self.name} has other model settings than ours")

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        self._load_if_bundled()
        return super().to_bytes(exclude=exclude)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        self._load_if_bundled()
        super().to_disk(path, exclude=exclude)

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        parts: Any = srsly.msgpack_loads(data)
        self._expect(srsly.json_loads(parts.get("cfg", "{}")), self.name)
        return super().from_bytes(data, exclude=exclude)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        self._expect(srsly.read_json(Path(path) / "cfg"), str(path))
        return super().from_disk(path, exclude=exclude)

    def _expect(self, cfg: Any, source: str) -> None:
        if cfg.get("version", VERSION) > VERSION:
            raise DiscourseError(f"{source}: saved by a newer spacy-discourse: upgrade to open it")
        self.cfg = {}
        if "model" in cfg:
            self._rebuild(cfg["model"])
