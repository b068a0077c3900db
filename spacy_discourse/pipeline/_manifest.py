"""Read the manifests, which say what each bundled model is. A folder with one is a model."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language

WEIGHTS = Path(__file__).parent.parent / "weights"
#: The folder of the published methods' weights, which share a manifest.
METHODS_FOLDER = "methods"
DEFAULT_MODEL = "small"


class Manifest(NamedTuple):
    """The contents of `weights/NAME/manifest.json`."""

    name: str
    description: str
    #: The codes of the languages that it learned from.
    languages: list[str]
    #: The language of its pipeline. "xx" stands for any.
    lang: str
    #: The encoder's `name`, `repository`, `revision`, `sha256` of its weights and `licence`.
    encoder: dict[str, Any] | None
    #: The licence of our weights.
    licence: str
    #: What it learned from, as the `sources` of a spaCy pipeline's meta.
    sources: list[dict[str, str]]
    #: The `commit` that added the weights, the `steps` that made them, and `notes`.
    made: dict[str, Any]
    #: The `data` of its test scores, and those for `Seg` and `F`.
    scores: dict[str, Any] | None
    #: Whether a dependency parse makes its trees better.
    gains_from_syntax: bool = True


def read_manifest(name: str) -> Manifest:
    return Manifest(name, **json.loads((WEIGHTS / name / "manifest.json").read_bytes()))


def model_names() -> tuple[str, ...]:
    """The bundled neural models: the default first, then English ones, and else by name."""
    names = {path.parent.name for path in WEIGHTS.glob("*/manifest.json")} - {METHODS_FOLDER}

    def rank(manifest: Manifest) -> tuple[bool, bool, bool, str]:
        name = manifest.name
        return name != DEFAULT_MODEL, manifest.lang != "en", bool(manifest.encoder), name

    return tuple(manifest.name for manifest in sorted(map(read_manifest, names), key=rank))


def name_pipeline(nlp: Language, model: str | None = None) -> None:
    """Give a pipeline a name of its own. `spacy package` makes that the package's name."""
    nlp.meta["name"] = f"discourse_{model}" if model else "discourse"
    nlp.meta["version"] = version("spacy-discourse")
    nlp.meta["description"] = "Discourse segmentation and RST parsing, with spacy-discourse"
    nlp.meta |= dict.fromkeys(("author", "email", "url"), "")


def describe_in_meta(nlp: Language, manifest: Manifest) -> None:
    """Credit the weights in the pipeline's meta, which `to_disk` and `spacy package` pass on."""
    sources = nlp.meta.get("sources") or []
    nlp.meta["license"] = manifest.licence
    nlp.meta["sources"] = [*sources, *(each for each in manifest.sources if each not in sources)]
    origin = {"model": manifest.name, "encoder": manifest.encoder, "made": manifest.made}
    nlp.meta["spacy_discourse"] = origin
