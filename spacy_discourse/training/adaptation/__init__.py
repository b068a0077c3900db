"""Adapt one of our models to a user's own EDUs and labels: the work of the `train` command."""

from ._train import summary, train

__all__ = ["summary", "train"]
