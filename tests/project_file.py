"""The contents of `project.yml`, with its variables filled in.

As a script, it is `spacy project run` for several commands, with all their steps in one process:
`python project_file.py COMMAND,COMMAND --vars.NAME VALUE`.
"""

import runpy
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from weasel.util import load_project_config, parse_config_overrides

# Loading makes the project's folders, for which parallel test workers would race in a new clone.
with tempfile.TemporaryDirectory() as folder:
    shutil.copy(Path(__file__).parents[1] / "project.yml", folder)
    PROJECT = load_project_config(Path(folder))
SCRIPTS = {each["name"]: each["script"] for each in PROJECT["commands"]}


def run_here(names, options):
    sys.path.insert(0, str(Path.cwd()))  # as `python -m` does
    project = load_project_config(Path.cwd(), overrides=parse_config_overrides(options))
    scripts = {each["name"]: each["script"] for each in project["commands"]}
    for line in (line for name in names for line in scripts[name]):
        print(line, flush=True)
        _, _, *sys.argv = shlex.split(line)
        try:
            runpy.run_module(sys.argv[0], run_name="__main__")
        except SystemExit as stop:
            if stop.code:
                raise


if __name__ == "__main__":
    run_here(sys.argv[1].split(","), sys.argv[2:])
