"""Let a folder's `__init__.py` offer the rest of the package some names of its private files.

They stand under `if TYPE_CHECKING:`, and each is imported only when it is asked for. So a program
loads only the files that it needs, and no extra's library before its time.
"""

import ast
import functools
import importlib
import inspect
import sys
from collections.abc import Callable
from typing import Any


def on_use(package: str) -> Callable[[str], Any]:
    """Return the `__getattr__` for a package."""

    def find(name: str) -> Any:
        module = None if name.startswith("__") else _offered(package).get(name)
        if module is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f".{module}", package), name)

    return find


@functools.cache
def _offered(package: str) -> dict[str, str | None]:
    statements = ast.parse(inspect.getsource(sys.modules[package])).body
    imports = [line for block in statements if isinstance(block, ast.If) for line in block.body]
    return {
        alias.name: line.module
        for line in imports
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }
