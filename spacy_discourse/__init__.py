"""Discourse segmentation and RST parsing for spaCy."""
