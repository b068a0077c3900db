"""Five published parsers as spaCy components, in a folder each.

spaCy imports their factories for every `Language`, so a factory imports its method when called.
"""
