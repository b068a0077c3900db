"""Read the text that a browser would show of a web page, and its blocks. Nothing is fetched."""
