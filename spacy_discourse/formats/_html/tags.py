"""Name the kinds of HTML elements."""

import tomllib
from importlib.resources import files

_LISTS = tomllib.loads(files(__package__).joinpath("tags.toml").read_text("utf-8"))
KINDS = {kind: frozenset(names) for kind, names in _LISTS.items()}
UNSEEN, HEADINGS, CODE, VOID = KINDS["unseen"], KINDS["headings"], KINDS["code"], KINDS["void"]
BLOCKS = HEADINGS | CODE | KINDS["other_blocks"]
