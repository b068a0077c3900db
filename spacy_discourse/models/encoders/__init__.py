"""Pretrained language models: find their files, run them, and cache their vectors."""
