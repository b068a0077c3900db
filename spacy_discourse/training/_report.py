"""Moved to `recipes.scores`."""

from recipes.scores import compare, measure, tables  # noqa: F401
