"""Prepare users' text for the models: find its blocks, markup, sentence ends and tokens."""
