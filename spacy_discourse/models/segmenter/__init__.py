"""The neural segmenter's network and loss."""
