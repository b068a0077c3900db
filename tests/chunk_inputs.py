"""Texts to chunk, and a way to give a text EDUs and a tree without a model."""

import re

from spacy_discourse.annotation import to_doc
from spacy_discourse.tree import Document, Tree

KETTLE = """\
# Kettle guide

## Filling

Fill the kettle before you switch it on, because the element burns out when it is dry. \
Use cold water.

## Sizes

| Model | Litres | Watts |
| --- | --- | --- |
| Mini | 0.8 | 1200 |
| Family | 1.7 | 2400 |
| Office | 3.0 | 3000 |

## Script

```python
def boil(litres):
    if litres < 0.2:
        raise ValueError("too dry")
    return litres * 90
```

## Cleaning

Remove the scale once a month. See [the cleaning page (with photos)]\
(https://example.org/clean?x=1&y=2) if it **does not** come off.
"""
LONG_TOKEN = (
    "The map is online, so that walkers can print it. Get it from "
    f"https://example.org/maps/{'tile0123456789' * 16} before you set out."
)
_EDUS = {"words": r"\S+", "lines": r"\S(?:.*\S)?", "whole": r"(?s)\S.*\S"}


def with_edus(text, edus):
    """Each word, each line or the whole text is an EDU, which elaborates on the one before."""
    offsets = tuple(match.span() for match in re.finditer(_EDUS[edus], text))
    tree = Tree.from_arcs(range(-1, len(offsets) - 1), ["elaboration-additional"] * len(offsets))
    return to_doc(Document(text, offsets, tree))
