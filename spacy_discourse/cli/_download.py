"""`spacy-discourse download`: fetch the language model that a discourse model runs on."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ._shared import say

if TYPE_CHECKING:
    from ..models.encoders import Needs


def download(
    encoder: Annotated[
        str | None,
        typer.Argument(
            metavar="[MODEL|ENCODER]",
            help="The model whose encoder you need, such as multilingual, or the folder of a saved "
            "pipeline; by default, large. To train a model of your own: an encoder's name, or a "
            "name on the Hugging Face hub.",
            show_default=False,
        ),
    ] = None,
    source: Annotated[
        Path | None, "--from", "FOLDER", "Take the publisher's files from here, not from the hub."
    ] = None,
) -> None:
    """Fetch a model's encoder from its publisher, check it, and repair it if it is damaged."""
    from ..loading import load
    from ..models.encoders import built_in, damaged_conversions, forget_checks
    from ..pipeline.bundled import METHODS, MODELS

    name = encoder or "large"
    if name in METHODS or (name in MODELS and not bundled_needs(name)):
        say(f"The {name} model comes with the package: there is nothing to download.")
        return
    forget_checks()
    for folder in damaged_conversions():
        shutil.rmtree(folder)  # it is made again when it is next needed
    if name in MODELS:
        needs = bundled_needs(name)
        _fetch(needs[0].encoder, source)
        if _has_libraries(needs):
            load(name, "none")  # which writes the encoder's graph
            say(f"The {name} model is ready.")
    elif built_in(name) or not Path(name).expanduser().exists():
        _fetch(name, source)
    elif Path(name, "config.cfg").is_file():
        needs = _saved_needs(Path(name))
        for each in dict.fromkeys(each.encoder for each in needs):
            if not Path(each).expanduser().exists():
                _fetch(each, source)
        if _has_libraries(needs):
            for layer in needs:
                layer.convert()
        say(f"{name} needs no other download.")
    else:
        say(f"{name} is on this machine: there is nothing to download.")


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"


def bundled_needs(name: str) -> "list[Needs]":
    """The needs of a bundled model's layers, which are yet without their parameters."""
    from ..models.encoders import needs_of
    from ..pipeline import build_model, bundled_settings

    return needs_of(build_model(bundled_settings(name, "discourse_parser")))


def _saved_needs(folder: Path) -> "list[Needs]":
    from ..loading import open_pipeline
    from ..models.encoders import needs_of
    from ..pipeline import Component

    nlp = open_pipeline(folder, "Copy it again.")
    pipes = [pipe for _, pipe in nlp.components if isinstance(pipe, Component)]
    return [needs for pipe in pipes for needs in needs_of(pipe.model)]


def _fetch(name: str, source: Path | None) -> None:
    from ..models.encoders import built_in, download_any_model, download_encoder

    encoder = built_in(name)
    if encoder is None:
        if source is not None:
            raise typer.BadParameter(f"--from is for our own models and encoders, not for {name}")
        say(f"{name} is in {download_any_model(name)}")
        return
    origin = encoder.name
    if revision := encoder.revision:
        origin = f"{encoder.repository} on the Hugging Face hub, at revision {revision[:12]}"
    say(f"Encoder: {origin}. Size: {megabytes(encoder.size)}. Licence: {encoder.licence}.")
    say(f"The encoder is in {download_encoder(encoder, source)}, and its SHA-256 is right.")


def _has_libraries(needs: "list[Needs]") -> bool:
    from ..models.encoders import install_advice, missing

    if names := missing(*(library for each in needs for library in each.libraries)):
        say(f"To use it, {install_advice(names)}.")
    return not names
