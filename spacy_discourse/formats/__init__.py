"""Readers and writers of discourse files. They work on `Document`s, and need no spaCy.

They load on first use: the components need only `paragraphs`, and must load quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import json, paragraphs
    from ._decoding import decode
    from ._files import find_files, write_atomic
    from ._reading import loads, read_documents
    from ._registry import extension
    from ._writing import dumps

__all__ = [
    "decode",
    "dumps",
    "extension",
    "find_files",
    "json",
    "loads",
    "paragraphs",
    "read_documents",
    "write_atomic",
]

_MODULES = {
    "decode": "_decoding",
    "dumps": "_writing",
    "extension": "_registry",
    "find_files": "_files",
    "loads": "_reading",
    "read_documents": "_reading",
    "write_atomic": "_files",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f".{_MODULES.get(name, name)}", __name__)
    return getattr(module, name) if name in _MODULES else module
