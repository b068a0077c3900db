"""Put together a pipeline that goes from raw text to a discourse tree."""

import warnings
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.pipeline import Tok2Vec
from spacy.tokenizer import Tokenizer
from thinc.api import NumpyOps

from .annotation._checks import MAX_CHARACTERS
from .errors import DiscourseError, DiscourseWarning
from .pipeline._roles import EDUS, SYNTAX, TREE, assigning
from .pipeline._unwrap import add_unwrapping

__all__ = ["load", "load_syntax"]

_BUNDLED = ("small", "large")
_ENGLISH = "en_core_web_"
# The bundled weights were trained with `sm`, which is also the fastest.
_SIZES = ("sm", "md", "lg", "trf")


def load(
    model: str | Path = "small", syntax: str | Path | None = "auto", decoder: str | None = None
) -> Language:
    """Return a pipeline that segments and parses text.

    model: "small", "large", or the folder or package name of a saved pipeline.
    syntax: as in `load_syntax`. A saved pipeline that has a dependency parser keeps its own.
    decoder: replaces the discourse parser's default, such as by "eisner", "mst" or "greedy".
    """
    if model in _BUNDLED:
        from .pipeline.bundled import add_components

        nlp = load_syntax(syntax, lang=None)
        add_components(nlp, model=str(model), decoder=decoder)
        return nlp
    saved = _load_saved(model, decoder)
    if not assigning(saved, SYNTAX):
        front = load_syntax(syntax, saved.lang)
        if front.pipe_names:
            return _append(front, saved)
    else:
        if syntax not in ("auto", "none", None):
            _warn(f"{model} has its own syntax components, so '{syntax}' is not used.")
        add_unwrapping(saved)
    saved.max_length = MAX_CHARACTERS
    return saved


def load_syntax(syntax: str | Path | None = "auto", lang: str | None = "en") -> Language:
    """Return the pipeline that goes before the discourse components.

    Its tagger and parser see the text unwrapped, and a book in pieces. Named entities are not
    needed, so they are off until `nlp.enable_pipe("ner")`.

    syntax: the package name or folder of a spaCy pipeline; "none" or None for a tokenizer only;
        or "auto", which takes an installed `en_core_web_*` for English, or warns and takes none.
    lang: the language that the pipeline must have. None allows any, and defaults to English.
    """
    if syntax == "auto":
        syntax = _installed_english() if lang in ("en", None) else None
    if syntax is None or syntax == "none":
        nlp = spacy.blank(lang or "en")
    else:
        nlp = _load(syntax, "Install it, or use the syntax 'auto' or 'none'.")
        if lang not in (nlp.lang, None):
            raise DiscourseError(
                f"{syntax}: its language is '{nlp.lang}', and the model's is '{lang}'. "
                f"Choose a pipeline for '{lang}', or the syntax 'none'."
            )
        for name in {*assigning(nlp, EDUS), *assigning(nlp, TREE)}:
            nlp.remove_pipe(name)
        if "ner" in nlp.pipe_names:
            nlp.disable_pipe("ner")
        _multiply_with_numpy(nlp)
        add_unwrapping(nlp)
    nlp.max_length = MAX_CHARACTERS
    return nlp


def _multiply_with_numpy(nlp: Language) -> None:
    """numpy's BLAS runs spaCy's token encoder faster than the one built into thinc."""
    ops = NumpyOps(use_blis=False)
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, Tok2Vec):
            for node in pipe.model.walk():
                if type(node.ops) is NumpyOps:
                    node.ops = ops


def _warn(message: str) -> None:
    warnings.warn(message, DiscourseWarning, stacklevel=3)


def _installed_english() -> str | None:
    installed = sorted(spacy.util.get_installed_models())
    for prefix in [*(_ENGLISH + size for size in _SIZES), _ENGLISH]:
        for name in installed:
            if name.startswith(prefix):
                return name
    _warn(
        "No en_core_web_* pipeline is installed, so parsing without syntax, which is a little "
        "less accurate. To add it: python -m spacy download en_core_web_sm"
    )
    return None


def _load(name: str | Path, advice: str, **settings: Any) -> Language:
    if not isinstance(name, str | Path):
        raise DiscourseError(
            f"Expected the name or folder of a pipeline, not a {type(name).__name__}. To extend a "
            "loaded pipeline, use add_pipe('edu_segmenter') and add_pipe('discourse_parser')."
        )
    if not (Path(name, "config.cfg").is_file() or (name and spacy.util.is_package(str(name)))):
        raise DiscourseError(f"{name}: no installed or saved spaCy pipeline is called so. {advice}")
    try:
        return spacy.load(name, **settings)
    except DiscourseError:
        raise
    except Exception as error:
        # A damaged file fails in whichever library happens to read it.
        cause = " ".join(str(error).split())[:300]
        raise DiscourseError(f"{name}: cannot load this pipeline ({cause}). {advice}") from error


def _load_saved(model: str | Path, decoder: str | None) -> Language:
    advice = "Use the model 'small' or 'large', or a trained one such as output/model-best."
    nlp = _load(model, advice)
    parsers = assigning(nlp, TREE)
    if not parsers and not assigning(nlp, EDUS):
        raise DiscourseError(f"{model}: it has no discourse segmenter or parser. {advice}")
    if decoder is None:
        return nlp
    overrides = {
        f"components.{name}.decoder": decoder
        for name in parsers
        if "decoder" in nlp.get_pipe_config(name)
    }
    if not overrides:
        raise DiscourseError(f"{model}: it has no choice of decoders. Leave the decoder out.")
    return _load(model, f"Check that its parser has the decoder '{decoder}'.", config=overrides)


def _append(front: Language, saved: Language) -> Language:
    """Add a saved pipeline's components, tokenizer and word vectors to a syntax pipeline."""
    vectors = saved.vocab.vectors
    if vectors.size and not front.vocab.vectors.size:
        front.vocab.vectors = vectors
    elif vectors.size and vectors.to_bytes(exclude=["strings"]) != front.vocab.vectors.to_bytes(
        exclude=["strings"]
    ):
        raise DiscourseError(
            "The model and the syntax pipeline have different word vectors. "
            "Choose a syntax pipeline with the same ones or with none, such as en_core_web_sm."
        )
    settings = saved.config["nlp"]["tokenizer"]
    if settings != front.config["nlp"]["tokenizer"]:
        front.config["nlp"]["tokenizer"] = settings
        front.tokenizer = spacy.registry.resolve({"make": settings})["make"](front)
    if isinstance(saved.tokenizer, Tokenizer) and isinstance(front.tokenizer, Tokenizer):
        rules = saved.tokenizer.to_bytes(exclude=["vocab"])
        if rules != front.tokenizer.to_bytes(exclude=["vocab"]):
            front.tokenizer.from_bytes(rules, exclude=["vocab"])
    elif hasattr(saved.tokenizer, "to_bytes") and hasattr(front.tokenizer, "from_bytes"):
        front.tokenizer.from_bytes(saved.tokenizer.to_bytes())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=r"\[W113\]")  # vectors that only syntax uses
        for name in saved.pipe_names:
            free_name = f"discourse_{name}" if name in front.component_names else name
            front.add_pipe(name, name=free_name, source=saved)
    return front
