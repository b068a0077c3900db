"""Fetch an encoder from the Hugging Face hub, or copy it from a folder that the user gives."""

import contextlib
import os
import shutil
from pathlib import Path
from typing import Any

from ...errors import DiscourseError
from ._cache import CACHE_VARIABLE, filling, sha256
from ._catalogue import BuiltIn
from ._conversion import scratch_folder
from ._needs import install_advice, missing

_ANY_MODELS_FILES = ["*.json", "*.safetensors", "*.txt", "*.model", "*.spm"]


def download_encoder(encoder: BuiltIn, source: Path | None = None) -> Path:
    """Make sure that the encoder's files are there and sound, and return their folder.

    source: a folder with the publisher's files, or a cache that holds them. By default, the hub.
    """
    own = encoder.own_folder
    if source is not None:
        return _copy(encoder, _folder_in(encoder, source), link=False)
    if not encoder.damaged(own):
        return own
    folder = _fetch(encoder)
    # A cache that the user chose may be shared or moved without the hub's, so it gets all.
    if os.environ.get(CACHE_VARIABLE) or own.is_dir():
        return _copy(encoder, folder, link=True)
    return folder


def download_any_model(name: str) -> Path:
    """Put the newest revision of any model in the hub's cache, and return its folder."""
    advice = "`spacy-discourse models` lists our own models"
    folder = _from_hub(name, advice, allow_patterns=_ANY_MODELS_FILES)
    if not any(folder.glob("*.safetensors")):
        _from_hub(name, advice, allow_patterns=["pytorch_model*.bin"])
    return folder


def _fetch(encoder: BuiltIn) -> Path:
    """Fill the encoder's snapshot in the hub's cache, replacing any file that is damaged."""
    repository, revision = encoder.repository, encoder.revision
    if repository is None:
        advice = f"get its file as docs/models.md says, and run `{encoder.command}`"
        raise DiscourseError(f"{encoder.name} is not on the hub: {advice}")
    advice = (
        f"try again, or get {', '.join(encoder.files)} of revision {revision} another way, and "
        f"run `{encoder.command} --from FOLDER`"
    )
    folder = encoder.in_hub_cache() or _from_hub(
        repository, advice, revision=revision, allow_patterns=list(encoder.files)
    )
    if names := encoder.damaged(folder):
        _from_hub(repository, advice, revision=revision, allow_patterns=names, force_download=True)
        if names := encoder.damaged(folder):
            raise DiscourseError(f"{names[0]} arrived with the wrong SHA-256: {advice}")
    return folder


def _from_hub(repository: str, advice: str, **options: Any) -> Path:
    if missing("huggingface_hub"):
        raise DiscourseError(f"to fetch {repository}, {install_advice(['huggingface_hub'])}")
    from huggingface_hub import constants, snapshot_download

    offline = constants.HF_HUB_OFFLINE
    with filling(Path(constants.HF_HUB_CACHE), "HF_HOME"):
        try:
            return Path(snapshot_download(repository, local_files_only=offline, **options))
        except Exception as error:  # the hub's client raises several libraries' errors
            cause = "HF_HUB_OFFLINE sets offline mode" if offline else " ".join(str(error).split())
            raise DiscourseError(f"cannot fetch {repository} ({cause}): {advice}") from error


def _folder_in(encoder: BuiltIn, source: Path) -> Path:
    """Find the publisher's files at `source`: in that folder, or in any kind of cache."""
    if not source.exists():
        raise DiscourseError(f"{source}: no such file or folder")
    top = source.parent if source.name in encoder.files else source
    owner, _, model = (encoder.repository or "").partition("/")
    snapshot = f"snapshots/{encoder.revision}"
    stored = f"models--{owner}--{model}/{snapshot}"
    places = [".", model, snapshot, stored, f"hub/{stored}", f"encoders/{encoder.own_folder.name}"]
    folder = next(filter(encoder.is_in, (top / place for place in places)), top)
    for name, digest in encoder.files.items():
        if not (folder / name).is_file():
            raise DiscourseError(f"{source}: {name} of {encoder.name} is missing")
        if (found := sha256(folder / name)) != digest:
            cause = f"{folder / name}: not the file that the model was trained on"
            raise DiscourseError(f"{cause}: its SHA-256 is {found}, and should be {digest}")
    return folder


def _copy(encoder: BuiltIn, folder: Path, link: bool) -> Path:
    """Put checked files in our cache. With `link`, they share their disk space if they can."""
    target = encoder.own_folder
    with filling(target), scratch_folder(target / "files") as scratch:
        for name in encoder.files:
            if link:
                with contextlib.suppress(OSError):  # as between two disks
                    os.link((folder / name).resolve(), scratch / name)
            if not (scratch / name).exists():
                shutil.copyfile(folder / name, scratch / name)
            (scratch / name).replace(target / name)
    return target
