"""The contents of `project.yml`, with its variables filled in."""

import shutil
import tempfile
from pathlib import Path

from weasel.util import load_project_config

# Loading makes the project's folders, for which parallel test workers would race in a new clone.
with tempfile.TemporaryDirectory() as folder:
    shutil.copy(Path(__file__).parents[1] / "project.yml", folder)
    PROJECT = load_project_config(Path(folder))
SCRIPTS = {each["name"]: each["script"] for each in PROJECT["commands"]}
