"""Corpus readers, gold alignment, and the steps of `project.yml`."""
