"""Read and write discourse files as plain `Document`s, without spaCy."""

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
