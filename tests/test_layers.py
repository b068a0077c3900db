"""Imports follow the layers of docs/design.md."""

import ast
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "spacy_discourse"
LAYERS = [
    {"errors"},
    {"tree"},
    {"decoders"},
    {"formats", "metrics", "render"},
    {"annotation"},
    {"io", "_batch", "_docs", "_streams"},
    {"features"},
    {"models", "methods"},
    {"pipeline", "training", "loading"},
    {"applications", "cli"},
    {"__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
FILES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


def imports(file):
    package = ".".join([PACKAGE.name, *file.parent.parts])
    for node in ast.walk(ast.parse((PACKAGE / file).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


def part(file):
    return Path(file.parts[0]).stem


def test_no_layer_imports_from_a_later_one():
    wrong = [
        (str(file), name[1])
        for file in FILES
        for name in imports(file)
        if name[0] == PACKAGE.name and LEVEL.get(name[1], 0) > LEVEL[part(file)]
    ]
    assert FILES and not wrong


@pytest.mark.parametrize(("layer", "allowed"), [("tree", set()), ("decoders", {"numpy"})])
def test_the_first_layers_need_no_libraries(layer, allowed):
    used = {name[0] for file in FILES if part(file) == layer for name in imports(file)}
    assert used - sys.stdlib_module_names - {PACKAGE.name} == allowed


def test_files_scores_and_pictures_need_no_spacy():
    files = [file for file in FILES if part(file) in LAYERS[3]]
    assert files and not {name[0] for file in files for name in imports(file)} & {"spacy", "thinc"}
