"""Put together a pipeline that goes from raw text to a discourse tree."""

import warnings
from pathlib import Path
from typing import Any, cast

import spacy
from spacy.language import Language
from spacy.pipeline import Tok2Vec
from spacy.tokenizer import Tokenizer
from thinc.api import NumpyOps

from .errors import DiscourseError, warn
from .legacy import is_named_after_syntax
from .pipeline import (
    EDUS,
    SYNTAX,
    TREE,
    Component,
    add_unwrapping,
    assigning,
    name_pipeline,
    read_manifest,
)
from .pipeline.bundled import METHODS, MODELS, add_components
from .text import MAX_CHARACTERS
from .text.tokenizers import blank_multilingual, guard_tokenizer

__all__ = ["load", "load_syntax"]

_ENGLISH = "en_core_web_"
_INSTALL = "python -m spacy download en_core_web_sm"
# The bundled weights were trained with `sm`, which is also the fastest. "" is any size.
_SIZES = ("sm", "md", "lg", "trf", "")
# What a saved pipeline keeps of its meta, when syntax is put before it.
_OWN_META = ("name", "version", "description", "author", "email", "url", "license")


def load(
    model: str | Path = "small",
    syntax: str | Path | None = "auto",
    decoder: str | None = None,
    treebank: str | None = None,
    signals: bool = False,
    **from_spacy: Any,
) -> Language:
    """Return a pipeline that segments and parses text.

    model: a bundled model: "small", "open", "large", "open-large", "xlarge" or "multilingual"; a
        published method: "spade", "hilda", "mira", "gcrf" or "maxent"; or the folder or package
        name of a saved pipeline. Such a folder hides a method of the same name.
    syntax: as in `load_syntax`. A saved pipeline that has a dependency parser keeps its own.
        A model for any language takes no syntax for "auto", and any language's if you name it.
    decoder: replaces the discourse parser's default, such as by "eisner", "mst" or "greedy".
    treebank: whose guidelines and labels the multilingual model follows; GUM's by default.
    signals: adds `discourse_signals`, which finds connectives, signals and secondary arcs.
    """
    if "vocab" in from_spacy:  # `spacy.load` calls the `load` of any package that it is given
        raise DiscourseError(
            "spacy_discourse is a library, not a pipeline package: call spacy_discourse.load(), or "
            'add_pipe("edu_segmenter") and add_pipe("discourse_parser") to a pipeline.'
        )
    if from_spacy:
        raise TypeError(f"load() got an unexpected keyword argument {next(iter(from_spacy))!r}")
    if model in MODELS or (model in METHODS and not _is_saved(model)):
        nlp = _syntax_for(str(model), syntax)
        add_components(nlp, str(model), decoder, treebank)
        name_pipeline(nlp, str(model))
    else:
        nlp = _load_saved(model, decoder=decoder, treebank=treebank)
        for _, pipe in nlp.pipeline:
            if isinstance(pipe, Component):
                pipe._prepare()
        if is_named_after_syntax(nlp.meta):
            name_pipeline(nlp)
        if assigning(nlp, SYNTAX):
            if syntax not in ("auto", "none", None):
                warn(f"{model} has its own syntax components, so '{syntax}' is not used.")
            add_unwrapping(nlp)
        elif (front := load_syntax(syntax, nlp.lang)).pipe_names:
            nlp = _append(front, nlp)
    if signals and "discourse_signals" not in map(nlp.pipe_factories.get, nlp.pipe_names):
        cast(Component, nlp.add_pipe("discourse_signals")).ensure_weights()
    guard_tokenizer(nlp)
    nlp.max_length = MAX_CHARACTERS
    return nlp


def load_syntax(syntax: str | Path | None = "auto", lang: str | None = "en") -> Language:
    """Return the pipeline that goes before the discourse components.

    Its tagger and parser see the text unwrapped, and a book in pieces. Named entities are not
    needed, so they are off until `nlp.enable_pipe("ner")`.

    syntax: the package name or folder of a spaCy pipeline; "none" or None for a tokenizer only;
        or "auto", which takes an installed `en_core_web_*` for English, or warns and takes none.
    lang: the language that the pipeline must have. None allows any, and defaults to English.
        "xx" allows any, and defaults to a tokenizer for all languages.
    """
    if syntax == "auto" and lang not in ("en", None):
        syntax = None
    elif syntax == "auto" and (syntax := installed_english()) is None:
        warn(
            "No en_core_web_* pipeline is installed, so parsing without syntax, which is a little "
            f"less accurate. To add it: {_INSTALL}"
        )
    if syntax is None or syntax == "none":
        nlp = blank_multilingual() if lang == "xx" else spacy.blank(lang or "en")
    else:
        nlp = open_pipeline(syntax, "Install it, or use the syntax 'auto' or 'none'.")
        if lang not in (nlp.lang, "xx", None):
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
        _credit_syntax(nlp)
    guard_tokenizer(nlp)
    nlp.max_length = MAX_CHARACTERS
    return nlp


def _credit_syntax(nlp: Language) -> None:
    """Make the syntax model a source. Under its name, a package of this would replace it."""
    meta = nlp.meta
    source = {"name": f"{nlp.lang}_{meta['name']} {meta['version']}"}
    source |= {key: meta[key] for key in ("url", "author", "license")}
    meta["sources"] = [source, *(meta.get("sources") or [])]
    name_pipeline(nlp)


def _multiply_with_numpy(nlp: Language) -> None:
    """Run spaCy's token encoder with numpy's BLAS, which is faster than thinc's own."""
    ops = NumpyOps(use_blis=False)
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, Tok2Vec):
            for node in pipe.model.walk():
                if type(node.ops) is NumpyOps:
                    node.ops = ops


def installed_english(sizes: tuple[str, ...] = _SIZES) -> str | None:
    """The first installed English pipeline of one of these sizes."""
    installed = sorted(spacy.util.get_installed_models())
    return next((x for size in sizes for x in installed if x.startswith(_ENGLISH + size)), None)


def _syntax_for(model: str, syntax: str | Path | None) -> Language:
    """The pipeline that goes before a bundled model or method."""
    if model in MODELS:
        manifest = read_manifest(model)
        if syntax == "auto" and not (manifest.gains_from_syntax or installed_english()):
            syntax = None  # there is nothing to warn of
        return load_syntax(syntax, "xx" if manifest.lang == "xx" else None)
    if syntax == "auto" and installed_english() is None:
        raise DiscourseError(
            f"{model}: it needs a dependency parse, and no en_core_web_* pipeline is installed. "
            f"To add one: {_INSTALL}. For documents that are parsed already, use the syntax 'none'."
        )
    return load_syntax(syntax)


def _is_saved(name: str | Path) -> bool:
    return Path(name, "config.cfg").is_file()


def open_pipeline(name: str | Path, advice: str, **settings: Any) -> Language:
    """`spacy.load`, with errors that name the pipeline and end in `advice`."""
    if not isinstance(name, str | Path):
        raise DiscourseError(
            f"Expected the name or folder of a pipeline, not a {type(name).__name__}. To extend a "
            "loaded pipeline, use add_pipe('edu_segmenter') and add_pipe('discourse_parser')."
        )
    if not (_is_saved(name) or (name and spacy.util.is_package(str(name)))):
        raise DiscourseError(f"{name}: no installed or saved spaCy pipeline is called so. {advice}")
    try:
        return spacy.load(name, **settings)
    except DiscourseError:
        raise
    except Exception as error:
        # A damaged file fails in whichever library happens to read it.
        cause = " ".join(str(error).split())[:300]
        raise DiscourseError(f"{name}: cannot load this pipeline ({cause}). {advice}") from error


def _load_saved(model: str | Path, **settings: str | None) -> Language:
    """Load a saved pipeline, with the given settings in the components that have them."""
    names = ", ".join((*MODELS, *METHODS))
    advice = f"Use one of the models {names}, or a trained one such as output/model-best."
    nlp = open_pipeline(model, advice)
    components = [*assigning(nlp, EDUS), *assigning(nlp, TREE)]
    if not components:
        raise DiscourseError(f"{model}: it has no discourse segmenter or parser. {advice}")
    overrides: dict[str, str] = {}
    for key, value in settings.items():
        if value is not None:
            takers = [name for name in components if key in nlp.get_pipe_config(name)]
            if not takers:
                raise DiscourseError(f"{model}: it has no choice of {key}s. Leave the {key} out.")
            overrides |= {f"components.{name}.{key}": value for name in takers}
            advice = f"Check that it has the {key} '{value}'."
    return open_pipeline(model, advice, config=overrides) if overrides else nlp


def _append(front: Language, saved: Language) -> Language:
    """Add a saved pipeline's components, tokenizer and word vectors to a syntax pipeline."""
    vectors: Any = saved.vocab.vectors
    if vectors.size and not front.vocab.vectors.size:
        front.vocab.vectors = vectors
    elif vectors.size and vectors.to_bytes(exclude=["strings"]) != front.vocab.vectors.to_bytes(
        exclude=["strings"]
    ):
        raise DiscourseError(
            "The model and the syntax pipeline have different word vectors. "
            "Choose a syntax pipeline with the same ones or with none, such as en_core_web_sm."
        )
    sources = front.meta.get("sources") or []
    sources += [each for each in saved.meta.get("sources") or [] if each not in sources]
    front.meta |= {key: saved.meta[key] for key in _OWN_META}
    front.meta["sources"] = sources
    if "spacy_discourse" in saved.meta:
        front.meta["spacy_discourse"] = saved.meta["spacy_discourse"]
    if saved.lang == front.lang:  # a model for any language takes the tokens that syntax knows
        _copy_tokenizer(front, saved)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=r"\[W113\]")  # vectors that only syntax uses
        for name in saved.pipe_names:
            free_name = f"discourse_{name}" if name in front.component_names else name
            front.add_pipe(name, name=free_name, source=saved)
    return front


def _copy_tokenizer(front: Language, saved: Language) -> None:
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
