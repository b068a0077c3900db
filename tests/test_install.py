"""A built wheel works outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_the_wheel_is_pure_whole_and_parses(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "spacy_discourse", source / "spacy_discourse")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*-py3-none-any.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)

    def files(root):
        found = (root / "spacy_discourse").rglob("*.*")
        return {path.relative_to(root) for path in found if path.suffix != ".pyc"}

    assert files(site) == files(ROOT)

    # No import of ours: spaCy finds the components by entry point.
    script = """if True:
        import json, spacy, sys
        nlp = spacy.blank("en")
        nlp.add_pipe("edu_segmenter")
        nlp.add_pipe("discourse_parser")
        arcs = nlp("We stayed in because it rained.")._.discourse_arcs
        print(json.dumps([sys.modules["spacy_discourse"].__file__, arcs[0].dependent.text]))
    """
    environment = os.environ | {"PYTHONPATH": str(site)}
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=site.parent, env=environment
    )
    origin, dependent = json.loads(output)
    assert Path(origin).is_relative_to(site) and dependent == "because it rained."


def test_creating_a_language_imports_nothing_heavy():
    script = "import spacy, sys; spacy.blank('en'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "spacy_discourse.pipeline.bundled" in modules
    assert not {"sklearn", "scipy", "transformers", "dask", "nltk", "lxml"} & set(modules)
