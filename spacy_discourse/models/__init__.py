"""Thinc layers and the registered architectures built from them."""
