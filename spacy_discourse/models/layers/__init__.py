"""The numerical layers that the segmenter and the parser are built from."""
