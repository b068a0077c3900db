"""`spacy-discourse models`."""

import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from spacy_discourse.cli import app
from spacy_discourse.pipeline.bundled import MODELS


@pytest.mark.parametrize("page", ["docs/models.md", "README.md"])
def test_it_lists_each_model_with_the_scores_that_the_docs_give(page):
    listed = json.loads(CliRunner().invoke(app, ["models", "--json"]).stdout)
    assert [each["name"] for each in listed] == list(MODELS)
    assert (listed[0]["encoder"], listed[0]["revision"], listed[0]["ready"]) == (None, None, True)
    lines = CliRunner().invoke(app, ["models"]).stdout.splitlines()[1:]
    text = (Path(__file__).parents[2] / page).read_text("utf-8")
    for line, each in zip(lines, listed, strict=False):
        assert line.startswith(each["name"]) and each["licence"] in line
        assert line.endswith("yes") == each["ready"]
        seg, f = re.findall(r"\b\d\d\.\d\b", line)
        assert re.search(rf"(?m)^\| (`{each['name']}`|English).* {seg} .* {f} ", text), line
