"""Moved to `recipes.signals`."""

from recipes.signals import measure_signals  # noqa: F401
