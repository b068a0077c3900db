"""The old place of `to_doc`."""

from ._documents import to_doc

__all__ = ["to_doc"]
