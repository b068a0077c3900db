"""docs/api.md lists every public name, and its signatures are those of the code."""

import importlib.util
import inspect
import pkgutil
import re
from collections import defaultdict
from pathlib import Path

import pytest

import spacy_discourse

PAGE = (Path(__file__).parent.parent / "docs" / "api.md").read_text("utf-8")
#: The top level's names, with their arguments.
FUNCTIONS = dict(re.findall(r"(?m)^\| `(\w+)(\(.*?\))?` \|", PAGE.partition("\n## Modules")[0]))
MODULES = defaultdict(list)
for module, names in re.findall(r"(?m)^\| `([\w.]+)` \|(.*?)\|", PAGE.split("\n## Modules")[1]):
    MODULES[f"spacy_discourse.{module}"] += re.findall(r"`(\w+)`", names)
# The modules that import an extra at once, and the library that each needs.
EXTRAS = {
    "spacy_discourse.integrations.langchain": "langchain_text_splitters",
    "spacy_discourse.integrations.llama_index": "llama_index",
}


def signature(value):
    """As the page writes it: without types, and empty for what is not a function."""
    if not inspect.isfunction(value):
        return ""
    parameters = inspect.signature(value).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    return str(bare).replace("'", '"')


def test_the_top_level_is_listed_with_its_signatures():
    found = {name: signature(getattr(spacy_discourse, name)) for name in spacy_discourse.__all__}
    assert found == FUNCTIONS


def test_type_checkers_see_the_top_level():
    stub = Path(spacy_discourse.__file__).with_suffix(".pyi").read_text("utf-8")
    assert sorted(re.findall(r" as (\w+)", stub)) == sorted(spacy_discourse.__all__)


@pytest.mark.parametrize("name", MODULES)
def test_the_listed_names_are_public(name):
    if name in EXTRAS:
        pytest.importorskip(EXTRAS[name])
    assert set(MODULES[name]) <= set(importlib.import_module(name).__all__)


def test_every_public_name_is_listed():
    listed = {*FUNCTIONS, *(name for names in MODULES.values() for name in names)}
    missing = []
    for found in pkgutil.walk_packages(spacy_discourse.__path__, "spacy_discourse."):
        extra = EXTRAS.get(found.name)
        if "._" not in found.name and (extra is None or importlib.util.find_spec(extra)):
            module = importlib.import_module(found.name)
            missing += [
                f"{found.name}.{name}"
                for name in getattr(module, "__all__", ())
                if name not in listed and not inspect.ismodule(getattr(module, name))
            ]
    assert not missing
