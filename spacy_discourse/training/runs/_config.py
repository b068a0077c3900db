"""Fill an installed training config with every default, as spaCy's debug commands require."""

import re
from collections.abc import Iterator

import spacy
from thinc.api import Config

from ...errors import check_choice
from ...loading import installed_english
from ...pipeline.bundled import CONFIGS

_SYNTAX = "en_core_web_sm"


def complete_config(name: str, only: str | None = None) -> str:
    """Return the text of the config `name`. With `only`, it trains that one component."""
    name = "small" if name == "student" else name  # its other name
    check_choice("config", name, sorted(path.stem for path in CONFIGS.glob("*.cfg")))
    text = (CONFIGS / f"{name}.cfg").read_text("utf-8")
    config = spacy.util.load_config_from_str(text)
    sourced = spacy.util.get_sourced_components(config)
    if only is not None:
        trained = [each for each in config["nlp"]["pipeline"] if each not in (*sourced, "tok2vec")]
        _keep_only(config, only, trained)
    if config["paths"].get("syntax") == _SYNTAX:
        # These three sizes have the same components.
        config["paths"]["syntax"] = installed_english(("sm", "md", "lg")) or _SYNTAX

    # Fill it without the components of other pipelines, which need not be installed yet.
    pipeline = config["nlp"]["pipeline"]
    config["nlp"]["pipeline"] = [each for each in pipeline if each not in sourced]
    filled = spacy.util.load_model_from_config(config, auto_fill=True, validate=False).config
    filled["nlp"]["pipeline"] = pipeline
    filled["components"].update(sourced)
    return _readable(filled.to_str(interpolate=False), text)


def _keep_only(config: Config, only: str, trained: list[str]) -> None:
    check_choice("component", only, trained)
    for other in set(trained) - {only}:
        config["nlp"]["pipeline"].remove(other)
        del config["components"][other]
        config["initialize"].get("components", {}).pop(other, None)
    if only != trained[0]:  # a parser without its segmenter is scored on gold EDUs
        config["corpora"]["dev"]["gold_edus"] = True


def _readable(text: str, source: str) -> str:
    """Put each section before its subsections, and put back the comments of `source`."""

    def place(section: str) -> tuple[int, list[str]]:
        top, *below = section[1 : section.index("]")].split(".")
        return [*spacy.util.CONFIG_SECTION_ORDER, top].index(top), [top, *below]

    header = re.match(r"(#.*\n)+\n", source)
    text = "\n\n".join(sorted(re.split(r"\n+(?=\[)", text.strip()), key=place))
    comments = {key: above for key, above, _ in _lines(source)}
    lines = [comments.get(key, "") + line for key, _, line in _lines(text)]
    return (header[0] if header else "") + "".join(lines) + "\n"


def _lines(text: str) -> Iterator[tuple[tuple[str, str], str, str]]:
    """Give each line of a config with its section and setting, and the comments just above it."""
    section = above = ""
    for line in text.splitlines(keepends=True):
        if line.startswith("#"):
            above += line
            continue
        section = line.strip() if line.startswith("[") else section
        yield (section, line.partition("=")[0].strip()), above if line.strip() else "", line
        above = ""
