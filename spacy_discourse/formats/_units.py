"""A former name, until its importer has moved."""

from ._edu_text import unspace

__all__ = ["unspace"]
