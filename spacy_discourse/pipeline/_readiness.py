"""Say what a bundled or saved model needs beside its weights, and whether that is at hand."""

from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

from ..errors import DiscourseError
from ..models.encoders import Needs, built_in, damaged_conversions, is_downloaded, missing, needs_of
from ._component import Component
from ._manifest import read_manifest
from ._networks import build_model
from ._weights import bundled_settings

_FACTORIES = ("edu_segmenter", "discourse_parser")


def bundled_needs(name: str) -> list[Needs]:
    """The needs of a bundled model's layers, which are yet without their parameters."""
    models = [build_model(bundled_settings(name, factory)) for factory in _FACTORIES]
    return [needs for model in models for needs in needs_of(model)]


def saved_needs(folder: Path) -> list[Needs]:
    """The needs of a saved pipeline's layers."""
    try:
        nlp: Language = spacy.load(folder)
    except DiscourseError:
        raise
    except Exception as error:  # a damaged file fails in whichever library happens to read it
        cause = " ".join(str(error).split())[:300]
        raise DiscourseError(f"{folder}: cannot load this pipeline ({cause})") from error
    pipes = [pipe for _, pipe in nlp.components if isinstance(pipe, Component)]
    return [needs for pipe in pipes for needs in needs_of(pipe.model)]


def summary(name: str) -> dict[str, Any]:
    """A bundled model's manifest in brief, with what stands in the way of running it."""
    manifest = read_manifest(name)
    stated = manifest.encoder or {}
    encoder = built_in(stated["name"]) if stated else None
    problem = _problem(bundled_needs(name))
    return {
        "name": name,
        "description": manifest.description,
        "lang": manifest.lang,
        "languages": manifest.languages,
        "scores": manifest.scores,
        "licence": manifest.licence,
        "encoder": stated.get("repository") or stated.get("name"),
        "revision": stated.get("revision"),
        "sha256": stated.get("sha256"),
        "encoder_licence": stated.get("licence"),
        "download_bytes": encoder.size if encoder else 0,
        "ready": problem is None,
        "problem": problem,
    }


def _problem(needs: list[Needs]) -> str | None:
    for name, libraries in dict.fromkeys(each[:2] for each in needs):
        encoder = built_in(name)
        if names := missing(*libraries):
            return f"needs {', '.join(names)}"
        if encoder and not encoder.find():
            return "not downloaded"
        if encoder and (not is_downloaded(name) or damaged_conversions(name)):
            return "damaged"
    return None
