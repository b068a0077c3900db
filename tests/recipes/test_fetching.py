"""Fetching the treebanks, from local repositories that have their publishers' layouts."""

import io
import subprocess
import zipfile

import pytest

from recipes import fetching
from recipes.treebanks import TREEBANKS
from spacy_discourse import DiscourseError


def zipped(*names):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name in names:
            archive.writestr(name, "pinned")
    return data.getvalue()


DISRPT = [each.folder[7:] for each in TREEBANKS.values() if each.folder.startswith("disrpt/")]
FILES = {
    "gum": {"splits.md": b"pinned"},
    "rrg": {"data/RRG.zip": zipped("RRG/GUM_a_RU.rs3", "__MACOSX/RRG/._GUM_a_RU.rs3")},
    "gcdt": {"data/rs3/a.rs3": b"pinned"},
    "pcc": {"rst/a.rs3": b"pinned"},
    "disrpt": {f"data/{name}/README.md": b"pinned" for name in (*DISRPT, "unwanted")}
    | {
        f"data/fas.rst.prstc/fas.rst.prstc_{split}.tok": f"# newdoc_id = {split}001\n".encode()
        for split in ("dev", "test")
    },
    "persian": {"Corpus/dev001.rs3": b"pinned"},
}


def commit(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Add"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    return subprocess.check_output([*git, "rev-parse", "--short", "HEAD"], text=True).strip()


def test_each_is_taken_at_its_revision_and_a_failed_fetch_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "_GITHUB", f"{tmp_path.as_posix()}/")
    sources, output = fetching.SOURCES, tmp_path / "assets"
    for name, source in list(sources.items()):
        with pytest.raises(DiscourseError, match=f"git clone.*{source.repository}"):
            fetching.fetch_treebanks(output)
        pinned = commit(tmp_path / source.repository, FILES[name])
        commit(tmp_path / source.repository, dict.fromkeys(FILES[name], b"later"))
        monkeypatch.setitem(sources, name, source._replace(revision=pinned))
    fetching.fetch_treebanks(output)

    assert {path.name for path in output.iterdir()} == set(sources)
    assert [path.name for path in (output / "rrg/rs3").iterdir()] == ["GUM_a_RU.rs3"]
    assert not (output / "disrpt/unwanted").exists()
    for name in ("gum/splits.md", "pcc/rst/a.rs3", f"disrpt/{DISRPT[0]}/README.md"):
        assert (output / name).read_text() == "pinned"
    assert (output / "persian/splits.md").read_text() == "## dev\n* dev001\n## test\n* test001\n"
