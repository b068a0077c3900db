"""Pictures of `Document`s. Calling this package calls `spacy_discourse.render`, the function."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

from ._page import html
from ._svg import svg
from ._terminal import text_tree

__all__ = ["html", "svg", "text_tree"]


class _CallablePackage(ModuleType):
    # Importing a subpackage binds its name in the parent, over any function of that name.
    # So the one object has to be both, whichever is imported first.
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return import_module("spacy_discourse.applications.rendering").render(*args, **kwargs)


sys.modules[__name__].__class__ = _CallablePackage
