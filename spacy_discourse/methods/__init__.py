"""The five published parsers, as spaCy components."""
