import os
from pathlib import Path

import pytest

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import (
    DiskFull,
    _files,
    find_files,
    read_documents,
    write_atomic,
)


def make(folder, *names):
    for name in names:
        write_atomic(folder / name, "Text.")


def test_a_folder_gives_its_documents_in_order(tmp_path):
    make(tmp_path, "b.RS3", "sub/a.dis", "a.txt", "notice-board.txt", "page.html")
    make(tmp_path, "LICENSE", "README.txt", "readme.md", "._b.rs3", ".git/c.txt", "__MACOSX/b.rs3")
    found = [str(path.relative_to(tmp_path)) for path in find_files([tmp_path, tmp_path / "a.txt"])]
    assert found == ["a.txt", "b.RS3", "notice-board.txt", "sub/a.dis"]
    assert find_files(tmp_path, "dis") == [tmp_path / "sub/a.dis"]


def test_unknown_extensions_are_mentioned_and_can_be_chosen(tmp_path):
    make(tmp_path, "a.out.dis", "a.out")
    with pytest.warns(DiscourseWarning, match="left out 1 file.*a.out"):
        assert find_files(tmp_path) == [tmp_path / "a.out.dis"]
    assert find_files(tmp_path, "text") == [tmp_path / "a.out"]
    assert {next(read_documents(path, "text")).name for path in tmp_path.iterdir()} == {"a"}


def test_finding_nothing_is_an_error(tmp_path):
    make(tmp_path, "LICENSE")
    with pytest.raises(DiscourseError, match="no readable documents"):
        find_files(tmp_path)
    with pytest.raises(DiscourseError, match="no such file"):
        find_files(tmp_path / "missing.rs3")


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "big.rs3", "wb") as file:
        file.truncate(_files.MAX_BYTES + 1)
    with pytest.raises(DiscourseError, match="big.rs3: larger than the limit of 100 MB"):
        list(read_documents(tmp_path / "big.rs3"))


def test_json_lines_are_limited_by_the_line(tmp_path, monkeypatch):
    monkeypatch.setattr(_files, "MAX_BYTES", 30)
    short, long = '{"text": "Short."}\n', f'{{"text": "{"a" * 400}"}}\n'
    write_atomic(tmp_path / "a.jsonl", (long + short * 2) * 2)
    errors = []
    found = read_documents(tmp_path / "a.jsonl", on_error=errors.append)
    assert [document.name for document in found] == ["a-2", "a-3", "a-5", "a-6"]
    assert ["line 4: larger" in str(error) for error in errors] == [False, True]


@pytest.mark.parametrize("format", ["jsonl", None])
def test_json_lines_on_a_pipe_come_one_by_one(format, monkeypatch):
    outlet, inlet = os.pipe()
    os.set_blocking(outlet, False)  # reading too far then fails the test, and does not hang it
    with open(outlet) as stdin, open(inlet, "wb", buffering=0) as pipe:
        monkeypatch.setattr("sys.stdin", stdin)
        documents = read_documents("-", format)
        for word in ("One", "Two"):
            pipe.write(b'{"text": "%s"}\n' % word.encode())
            assert next(documents).text == word


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    make(tmp_path, "a.txt")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(DiskFull, match="a.txt: cannot write it: No space"):
        write_atomic(tmp_path / "a.txt", "New.")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.txt", "Text.")]


def test_an_unfinished_file_is_private_and_the_next_write_removes_it(tmp_path):
    with _files.atomic_file(tmp_path / "a.csv"):
        [part] = tmp_path.iterdir()
        assert part.name[0] == "." and part.stat().st_mode & 0o077 == 0
    part.write_text("What a killed run left")
    assert (tmp_path / "a.csv").stat().st_mode == part.stat().st_mode
    write_atomic(tmp_path / "a.csv", "New.")
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_skipped_files_play_no_part_in_the_choice(tmp_path):
    make(tmp_path, "a.md", "a.json")
    assert find_files(tmp_path, skip=lambda file: file.suffix == ".json") == [tmp_path / "a.md"]


def test_writing_keeps_links_permissions_and_line_ends(tmp_path):
    make(tmp_path, "a.txt")
    (tmp_path / "a.txt").chmod(0o600)
    (tmp_path / "link").symlink_to(Path("a.txt"))
    write_atomic(tmp_path / "link", "é\r\n")
    assert (tmp_path / "a.txt").read_bytes() == "é\r\n".encode()
    assert (tmp_path / "a.txt").stat().st_mode & 0o777 == 0o600


def names(folder, format=None):
    return [path.name for path in find_files(folder, format)]


def test_markdown_and_html_are_documents_unless_they_only_accompany_others(tmp_path):
    make(tmp_path, "a.txt", "b.md", "c.html", "README.md")
    assert names(tmp_path) == ["README.md", "a.txt", "b.md", "c.html"]
    make(tmp_path, "a.html")
    with pytest.warns(DiscourseWarning, match="name of a text file, such as a.html"):
        assert "a.html" not in names(tmp_path)
    make(tmp_path, "d.rs3")
    with pytest.warns(DiscourseWarning, match="--from markdown here, such as b.md"):
        assert names(tmp_path) == ["a.txt", "d.rs3"]
    assert names(tmp_path, "markdown") == ["README.md", "b.md"]


def test_a_rels_file_stands_for_its_token_files_unless_it_holds_graphs(tmp_path):
    make(tmp_path, "a.rels", "a.tok", "a.conllu", "fra.sdrt.b_dev.rels", "fra.sdrt.b_dev.tok")
    with pytest.warns(DiscourseWarning, match="graphs, such as fra.sdrt.b_dev.rels"):
        assert names(tmp_path) == ["a.rels", "fra.sdrt.b_dev.tok"]
    assert names(tmp_path, "conllu") == ["a.conllu"]


def test_a_tree_file_is_an_input_if_it_has_brackets(tmp_path):
    write_atomic(tmp_path / "theirs.tree", "(Joint[N][N] _!a!_ _!b!_)".encode("utf-16"))
    make(tmp_path, "ours.tree")
    assert names(tmp_path) == names(tmp_path, "brackets") == ["theirs.tree"]
    with pytest.raises(DiscourseError, match="ours.tree: it holds no bracketed tree"):
        list(read_documents(tmp_path / "ours.tree"))
