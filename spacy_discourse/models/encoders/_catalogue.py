"""Look up the encoders of `catalogue.toml`, and find any encoder's files without going online."""

import contextlib
import tomllib
from pathlib import Path
from typing import NamedTuple

from ...errors import DiscourseError
from ._cache import cache_folder, is_sound

# Saved pipelines name third parties' copies of these two.
_FORMER_NAMES = {"smollm2-135m": "smollm2-135m-instruct", "mpnet": "mpnet-base-v2"}


class BuiltIn(NamedTuple):
    """A language model whose files are pinned."""

    name: str
    licence: str
    size: int
    #: Each file's SHA-256.
    files: dict[str, str]
    repository: str | None = None
    revision: str | None = None
    #: The bundled model that reads it.
    model: str | None = None

    @property
    def command(self) -> str:
        """What fetches or repairs it."""
        if self.repository is None:
            return f"spacy-discourse download {self.name} --from {next(iter(self.files))}"
        return f"spacy-discourse download {self.model or self.name}".removesuffix(" large")

    @property
    def own_folder(self) -> Path:
        """Its place in our cache, which goes before the hub's cache."""
        if self.revision is None:
            return cache_folder()
        return cache_folder() / "encoders" / f"{self.name}-{self.revision[:12]}"

    def find(self) -> Path | None:
        """Return the folder that has all its files, unchecked, or None."""
        return self.own_folder if self.is_in(self.own_folder) else self.in_hub_cache()

    def in_hub_cache(self) -> Path | None:
        folder = _snapshot(self.repository, self.revision) if self.repository else None
        return folder if folder and self.is_in(folder) else None

    def is_in(self, folder: Path) -> bool:
        return all((folder / name).is_file() for name in self.files)

    def damaged(self, folder: Path) -> list[str]:
        """The names of the files that `folder` lacks, or that differ from the publisher's."""
        return [name for name, digest in self.files.items() if not is_sound(folder / name, digest)]


_TABLE = tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text("utf-8"))
CATALOGUE = {name: BuiltIn(name, **row) for name, row in _TABLE.items()}


def built_in(name: str) -> BuiltIn | None:
    """Return the encoder of this name, or None for a user's own."""
    return CATALOGUE.get(_FORMER_NAMES.get(name, name))


def encoder_folder(name: str) -> Path:
    """Return the folder or GGUF file of a built-in encoder, a path or a name on the hub.

    A built-in encoder's files are checked against their hashes.
    """
    if (encoder := built_in(name)) is None:
        path = Path(name).expanduser()
        if found := path if path.exists() else _snapshot(name):
            return found
        advice = f"or fetch a hub model first with `spacy-discourse download {name}`"
        raise DiscourseError(f"{name}: no such encoder: give a model's folder, {advice}")
    if (folder := encoder.find()) is None:
        raise DiscourseError(f"the encoder {name} is not downloaded: run `{encoder.command}`")
    if names := encoder.damaged(folder):
        advice = f"run `{encoder.command}` again"
        raise DiscourseError(f"{folder / names[0]}: the file is damaged: {advice}")
    return folder if encoder.repository else folder / next(iter(encoder.files))


def _snapshot(repository: str, revision: str | None = None) -> Path | None:
    """Find a model's folder in the hub's cache."""
    with contextlib.suppress(ImportError, ValueError):  # no client, or no valid name
        from huggingface_hub import try_to_load_from_cache

        config = try_to_load_from_cache(repository, "config.json", revision=revision)
        if isinstance(config, str):
            return Path(config).parent
    return None
