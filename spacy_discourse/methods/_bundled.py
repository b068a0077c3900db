"""The methods' bundled weights, and whether they suit a component."""

from pathlib import Path
from typing import Any

from spacy.language import Language

FOLDER = Path(__file__).parent.parent / "weights" / "methods"

#: Each method's segmenter and parser. The last three papers take the EDUs as given.
FACTORIES = {
    "spade": ("spade_segmenter", "spade_parser"),
    "hilda": ("hilda_segmenter", "hilda_parser"),
    "mira": ("hilda_segmenter", "mira_parser"),
    "gcrf": ("hilda_segmenter", "gcrf_parser"),
    "maxent": ("hilda_segmenter", "maxent_parser"),
}
# Where the bundled weights were not trained with the factories' defaults.
_TRAINED_WITH = {"labels": "fine"}


def bundled_file(factory: str) -> Path:
    return FOLDER / f"{factory}.npz"


def mismatch(nlp: Language, factory: str, **settings: Any) -> str | None:
    """Why the bundled weights do not suit this language or these settings of training, or None."""
    if not bundled_file(factory).is_file():
        return f"are missing from {FOLDER}"
    if nlp.lang not in ("en", "xx"):
        return f"are for English, not '{nlp.lang}'"
    defaults = nlp.get_factory_meta(factory).default_config or {}
    for key, value in settings.items():
        if value not in (defaults[key], _TRAINED_WITH.get(key)):
            return f"were not trained with {key} = {value!r}"
    return None
