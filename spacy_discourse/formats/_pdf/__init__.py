"""Read a PDF: `lines` extracts them, `layout` orders them, and `reader` joins them to blocks."""
