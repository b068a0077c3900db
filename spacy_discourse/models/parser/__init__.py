"""The neural parser's network, decoding and loss."""
