"""Print pip constraints that pin each dependency in pyproject.toml to its declared lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
# The torch extra is left out: transformers asks for newer releases of what it shares with `large`.
extras = [lines for name, lines in project["optional-dependencies"].items() if name != "torch"]
for requirement in [*project["dependencies"], *(line for lines in extras for line in lines)]:
    if bound := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
        if bound[1] == "typer":  # weasel asks for typer-slim, which would overwrite its files
            print(f"typer-slim=={bound[2]}")
