"""Moved to `recipes.gum`."""

from recipes.gum import SPLITS, parsed, raw_document, save, split_names, ud_doc  # noqa: F401
