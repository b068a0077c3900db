"""docs/api.md lists every public name, with the signature that it has in the code."""

import importlib
import inspect
import re
from functools import cached_property, reduce
from pathlib import Path

import interface
import pytest

import spacy_discourse

PAGE = Path(__file__).parent.parent / "docs" / "api.md"


def sections():
    """For each module that has a heading, the names in its table and their arguments."""
    parts = re.split(r"^#+ `([\w.]+)`$", PAGE.read_text("utf-8"), flags=re.MULTILINE)
    return {
        module: dict(re.findall(r"^\| `([\w.]+)(\(.*?\))?` \| \S", text, re.MULTILINE))
        for module, text in zip(parts[1::2], parts[2::2], strict=True)
    }


SECTIONS = sections()


def import_or_skip(module):
    if extra := interface.EXTRAS.get(module):
        pytest.importorskip(extra)
    return importlib.import_module(module)


def look_up(module, name):
    return reduce(getattr, name.split("."), module)


def signature(value):
    """As the page writes it: without types or `self`, and empty for what is not called."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return ""
    parameters = [
        p.replace(annotation=p.empty)
        for p in inspect.signature(value).parameters.values()
        if p.name != "self"
    ]
    text = str(inspect.Signature(parameters)).replace("'", '"').replace("<factory>", "{}")
    return re.sub(r"<(?:built-in )?function (\w+).*?>", r"\1", text)


def own_members(cls):
    """A class's methods and properties, but for those that another library's base class defines."""
    foreign = [base for base in cls.__mro__ if not base.__module__.startswith("spacy_discourse")]
    kinds = (property, cached_property, classmethod, type(own_members))
    return [
        name
        for name in interface.members(cls)
        if not name.startswith("_")
        and isinstance(inspect.getattr_static(cls, name, None), kinds)
        and not any(hasattr(base, name) for base in foreign)
    ]


@pytest.mark.parametrize("name", SECTIONS)
def test_the_signatures_are_those_of_the_code(name):
    module = import_or_skip(name)
    assert SECTIONS[name]
    for entry, written in SECTIONS[name].items():
        actual = signature(look_up(module, entry))
        if written.endswith("...)"):  # it leaves out arguments that another library defines
            shown, known = (set(text[1:-1].split(", ")) for text in (written, actual))
            assert shown - {"..."} <= known, entry
        else:
            assert entry + written == entry + actual


def test_every_public_name_is_listed():
    modules = {module.__name__: module for module in interface.public_modules()}
    rows = {
        id(look_up(modules[name], entry)): (name, entry)
        for name, entries in SECTIONS.items()  # of two rows for one class, the last has its members
        for entry in entries
        if name in modules and "." not in entry
    }
    rows[id(spacy_discourse.drawing._function)] = "spacy_discourse", "render"
    missing = []
    for module in modules.values():
        for name in getattr(module, "__all__", ()):
            value = getattr(module, name)
            if id(value) not in rows and not inspect.ismodule(value):
                missing.append(f"{module.__name__}: {name}{signature(value)}")
            elif inspect.isclass(value):
                section, entry = rows[id(value)]
                members = (f"{entry}.{member}" for member in own_members(value))
                missing += [member for member in members if member not in SECTIONS[section]]
    assert not missing
