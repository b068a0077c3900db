"""Plan a task for each document of a command's inputs, and write the results where -o says."""

import os
import sys
import tempfile
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, groupby, islice
from pathlib import Path
from typing import Any, TypeVar

from ..errors import DiscourseError
from ..formats import STDIN, DiskFull, StrPath, extension, table_text, table_workbook, warn, writing
from ..io import Item, holds_many, name_of
from ..results import Results, digest
from ._inputs import Inputs
from ._targets import ASSEMBLED, ResultPaths, Target, Task, assembled, is_folder, write_stdout

T = TypeVar("T")
_Batches = Iterable[Sequence[dict]]


class Job:
    """One run of `command`, whose results are in the format `to`.

    output: A folder; or one file, if it has the extension of the results; or None for standard
        output. `self.folder` is set if each input gets a result of its own, and `self.file` if
        all share one.
    suffix: Replaces the format's extension, for results that are only laid out like it.
    stem: All inputs share one result, which in a folder has this name.
    also_read: What the command reads besides its inputs, such as a gold file or a saved pipeline.
    """

    def __init__(
        self,
        command: str,
        inputs: Inputs,
        output: StrPath | None,
        to: str,
        *,
        suffix: str | None = None,
        stem: str | None = None,
        also_read: Iterable[StrPath | None] = (),
        overwrite: bool = False,
    ) -> None:
        if to in ("csv", "tsv", "xlsx") and stem is None:
            raise DiscourseError(f"trees are not written as {to}; use `spacy-discourse table`")
        if to in ("docx", "pdf"):
            raise DiscourseError(f"{to} is only read; for a page to print, use --to html")
        self.inputs, self.to = inputs, to
        self._has_titles, suffix = to == "tree" and suffix is None, suffix or extension(to)
        self.folder: Path | None = None
        self.file = None if output is None or Path(output) == STDIN else Path(output)
        if self.file and is_folder(self.file, to, suffix):
            self.folder = None if stem else self.file
            self.file = self.file / f"{stem}{suffix}" if stem else None
        if to in ("xlsx", "spacy") and self.is_printed and sys.stdout.isatty():
            raise DiscourseError(f"{to} is binary, and unfit for a terminal; name a file with -o")

        self._command = digest(command, suffix, sorted(map(os.path.abspath, inputs.paths)))
        folder = self.file.parent if self.file else self.folder or ""
        job = self.file.name if self.file else self._command
        self.results = Results(folder, job, also_read, overwrite, self.file)
        inputs.find(skip=self._is_own_result)
        self.results.protect([*inputs.files, inputs.fields])
        # These keys would rename a document in JSON.
        inputs.join_fields(taken=("name", "id") if to in ("json", "jsonl") and not stem else ())
        self._paths = ResultPaths(self.results.folder, suffix, inputs.files)
        self._shared = self._target(self.file) if self.file else Target()
        self._written: list[Path] = []

    @property
    def is_printed(self) -> bool:
        return self.folder is None and self.file is None

    def run(self, dump: Callable[[Item], str | bytes]) -> list[Path]:
        """Write what `dump` makes of each document, and return the paths written."""

        def work(task: Task) -> Task:
            try:
                data = dump(task.item)
                task.finish(data.encode() if isinstance(data, str) else data)
            except DiscourseError as error:
                task.finish(error)
            return task

        with self.results:
            return self.write(map(work, self.plan()))

    def tasks(self) -> Iterator[Task]:
        """A task for each document, whose result the command itself will use."""
        return (Task(path, item, self._shared) for path, item in self.inputs)

    def plan(self) -> Iterator[Task]:
        """Read the inputs, and yield a task for each document, with the target of its result."""
        if self.folder is None:
            yield from self._plan_shared(self._shared)
        for path in self.inputs.files if self.folder else ():
            with suppress(DiscourseError):  # it has been reported
                yield from self._plan_file(path)

    def write(self, tasks: Iterable[Task]) -> list[Path]:
        """Write or report the result of each finished task, and return the paths written."""
        for target, group in groupby(tasks, lambda task: task.target):
            # A file of one document does not wait for the next task, which may take long.
            pieces = self._pieces(islice(group, None if target.has_many else 1))
            if (first := next(pieces, None)) is None:
                self._paths.release(target.path or STDIN)
            elif target.path is None:
                self._print(chain([first], pieces))
            else:
                self._save(target, target.path, chain([first], pieces))
        return self._written

    def write_table(self, batches: _Batches, columns: Sequence[str]) -> None:
        """Write the rows of all inputs as csv, tsv, jsonl or xlsx. `columns` are our own."""
        if self.to == "xlsx":
            self.write_text(self._workbook(batches, columns))
        else:
            self.write_text(table_text(batches, self.to, columns))

    def write_text(self, pieces: Iterable[str | bytes]) -> None:
        """Write the one result of all inputs, such as a table, as its pieces come."""
        # Without a byte-order mark, Excel reads UTF-8 as the local code page.
        for_excel = ("csv", "tsv") if self.file else () if sys.stdout.isatty() else ("csv",)
        rest = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
        with self.results:
            if self.file:
                self.results.start(self.file)
            with writing(self.file or "the table"):  # rows may wait in a temporary file
                data = chain([BOM_UTF8 * (self.to in for_excel) + next(rest, b"")], rest)
            if self.file:
                self.results.write(self.file, data, command=self._command)
            else:
                self._print(data)

    def _workbook(self, batches: _Batches, columns: Sequence[str]) -> Iterator[bytes]:
        """openpyxl puts the rows in a temporary file, which a killed run would leave behind."""
        usual = tempfile.tempdir
        tempfile.tempdir = os.path.abspath(self.results.work) if self.file else usual
        try:
            data = table_workbook(batches, columns)
        finally:
            tempfile.tempdir = usual
        yield data

    def _is_own_result(self, path: Path) -> bool:
        """A command that writes into its input folder must not read its results the next time."""
        entries = [] if self.is_printed else self.results.entries(path)
        return any(entry.get("command") == self._command for entry in entries[-1:])

    def _plan_shared(self, target: Target) -> Iterator[Task]:
        to, documents = self.to, iter(self.inputs)
        can_join = holds_many(to) or (to in ("json", "text") and self.is_printed)
        if not can_join:  # only then, as a line on a pipe must not wait for the next one
            documents, target.has_many = _peek(documents)
            target.has_titles = target.has_many and self._has_titles
            if target.has_many and to != "tree":
                raise DiscourseError(
                    f"there are several documents, and a file in {to} holds one; "
                    "name a folder with -o"
                )
        yield from (Task(path, item, target) for path, item in documents)
        target.has_failures |= self.inputs.n_unread > 0

    def _plan_file(self, path: Path) -> Iterator[Task]:
        n_unread = self.inputs.n_unread
        items, several = _peek(self.inputs.read(path))
        if not (several and holds_many(self.to)):
            for item in items:
                if target := self._claim(path, name_of(item) if several else ""):
                    target.has_many = False
                    yield Task(path, item, target)
        elif target := self._claim(path):
            try:
                yield from (Task(path, item, target) for item in items)
            except DiscourseError:
                target.is_cut_short = True
            target.has_failures |= self.inputs.n_unread > n_unread

    def _claim(self, source: Path, name: str = "") -> Target | None:
        try:
            return self._target(self._paths.claim(source, name))
        except DiscourseError as error:
            self.inputs.on_error(error)
            return None

    def _target(self, path: Path) -> Target:
        """Check before the work that the result may be written."""
        self.results.check(path)
        if self.to != "rels":
            return Target(path)
        if self.results.is_input(tokens := path.with_suffix(".tok")):
            warn(str(tokens), f"left as it is; {path.name} fits it only if its EDUs were kept")
            return Target(path)
        self.results.check(tokens)
        return Target(path, tokens=tokens)

    def _pieces(self, tasks: Iterable[Task]) -> Iterator[bytes]:
        for task in tasks:
            if isinstance(task.result, DiscourseError):
                task.target.has_failures = True
                self.inputs.report(task.path, task.item, task.result)
            elif task.result is not None:
                if task.target.journal:
                    task.target.journal.add(task.key, task.result)
                yield task.result

    def _print(self, pieces: Iterable[bytes]) -> None:
        if self.to in ASSEMBLED:
            pieces = assembled(list(pieces), self.to)[:1]
        for piece in pieces:
            write_stdout(piece, is_json=self.to in ("json", "jsonl", "scidtb"))

    def _save(self, target: Target, path: Path, pieces: Iterable[bytes]) -> None:
        tokens = b""
        if self.to in ASSEMBLED:
            data, tokens = assembled(list(pieces), self.to)
            pieces = [data]
        whole = self.results.draft(path, pieces)
        if target.is_cut_short:
            return
        entry: dict[str, Any] = {"command": self._command, "origin": target.origin}
        if target.journal and target.has_failures:
            entry["origin"] = None
            entry["documents"] = "" if self.to in ASSEMBLED else target.journal.index()
        try:
            if target.tokens:
                self.results.write(target.tokens, [tokens], target.origin, command=self._command)
            self.results.publish(whole, path, **entry)
        except DiscourseError as error:
            if isinstance(error, DiskFull) or self.folder is None:
                raise
            self.inputs.on_error(error)
        else:
            self._written.append(path)
            if target.journal:
                target.journal.delete()


def _peek(items: Iterator[T]) -> tuple[Iterator[T], bool]:
    """The same items, and whether there are several."""
    first = list(islice(items, 2))
    return chain(first, items), len(first) > 1
