"""Stream documents from the inputs, through a pool, to their outputs."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, nullcontext
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from ..errors import DiscourseError, DiscourseWarning
from ..formats import extension
from ..formats._files import STDIN, label
from ..formats._registry import document_name, format_of
from ..io._streams import Item, holds_many, in_file, name_of
from ._batch import Batch, _peek
from ._marker import Marker
from ._outputs import DiskFull, GrowingFile, Output, SingleFile, StandardOutput, digest
from ._pools import DaskPool, Pool, ProcessPool
from ._worker import Request, Settings, make_request

# Large enough to batch well, and small enough to share a short job evenly among workers.
_CHUNK_CHARACTERS = 20_000
_CHUNK_STEPS = 256


class _Parse(NamedTuple):
    """A step of the plan: parse a document, and add its result to an output."""

    output: Output
    request: Request
    key: bytes
    path: Path
    name: str
    titled: bool


class _Finish(NamedTuple):
    """A step of the plan: an output has had all its documents, or its input broke off."""

    output: Output
    is_whole: bool


_Step = _Parse | _Finish


def parse_files(
    batch: Batch,
    inputs: Sequence[Path],
    to: str,
    *,
    model: str = "small",
    syntax: str = "auto",
    decoder: str | None = None,
    n_process: int = 1,
    dask: str | None = None,
    resume: bool = False,
    progress: bool | None = None,
) -> None:
    """Parse every document of `batch`, which was made from `inputs`, and write it as `to`.

    A bad document goes to the batch's `on_error`. What would spoil all the others raises.
    `progress` says whether to draw a bar; None draws one on a terminal.
    """
    if resume and batch.output is None:
        raise DiscourseError("--resume needs the results of the earlier run; name them with -o")
    if n_process < 1 and n_process != -1:
        raise DiscourseError(f"--n-process must be 1 or more, or -1 for all cores, not {n_process}")
    if dask is not None and n_process != 1:
        raise DiscourseError("--dask uses the cluster's workers; leave out --n-process")
    if not batch.files:
        return
    model, syntax = _located(model, ("small", "large")), _located(syntax, ("auto", "none"))
    settings = Settings(model, syntax, decoder, to, version("spacy-discourse"))
    job = _Job(batch, settings, resume)
    with ExitStack() as stack:
        if batch.output is not None:
            folder = batch.output if job.to_folder else batch.output.parent
            name = [to, "" if job.to_folder else batch.output.name, *map(os.path.abspath, inputs)]
            job.marker = Marker(folder, name, settings, resume)
        stack.callback(job.close)
        pool = stack.enter_context(closing(_pool(settings, n_process, dask)))
        job.run(pool, sys.stderr.isatty() if progress is None else progress)


def _located(name: str, keywords: Sequence[str]) -> str:
    """Workers on a cluster have another working directory."""
    is_folder = name not in keywords and os.path.isfile(os.path.join(name, "config.cfg"))
    return os.path.abspath(name) if is_folder else name


def _pool(settings: Settings, n_process: int, dask: str | None) -> Pool:
    if dask is not None:
        return DaskPool(settings, dask)
    if n_process == -1:
        affinity = getattr(os, "sched_getaffinity", None)
        n_process = len(affinity(0)) if affinity else os.cpu_count() or 1
    return Pool(settings) if n_process == 1 else ProcessPool(settings, n_process)


class _Job:
    """Planning reads ahead of writing, by as much as the pool has under way."""

    def __init__(self, batch: Batch, settings: Settings, resume: bool) -> None:
        self.batch, self.settings, self.resume = batch, settings, resume
        self.to, self.suffix = settings.to, extension(settings.to)
        self.to_folder = batch.output is not None and not batch._names_a_file(self.to, self.suffix)
        if batch.output and self.to_folder and batch.output.exists() and not batch.output.is_dir():
            raise DiscourseError(f"{batch.output}: this is a file; name a folder for the results")
        self.marker: Marker | None = None
        self.current: Output | None = None  # being written
        self.refusing: Output | None = None  # could not be written
        self.is_done = False

    def run(self, pool: Pool, progress: bool) -> None:
        said: set[str] = set()
        total = _count(self.batch) if progress else None
        keep = self.batch.output is not None
        with _Bar(total=total, unit="doc", disable=not progress, leave=keep) as self.bar:
            for steps, reply in pool.map(_chunks(self._plan())):
                for message in [m for m in reply.on_loading if m not in said] + reply.on_parsing:
                    warnings.warn(message, DiscourseWarning, stacklevel=2)
                said.update(reply.on_loading)
                results = iter(reply.results)
                shares_the_screen = progress and self.batch.output is None and sys.stdout.isatty()
                with tqdm.external_write_mode() if shares_the_screen else nullcontext():
                    for step in steps:
                        self._carry_out(step, next(results) if isinstance(step, _Parse) else b"")
                self.bar.update(len(reply.results))
        self.is_done = True

    def close(self) -> None:
        if self.current is not None:
            self.current.close()
        if self.marker is not None:
            never_began = self.marker.is_new and self.current is None
            self.marker.close(remove=self.is_done or never_began)

    def _carry_out(self, step: _Step, result: bytes | DiscourseError) -> None:
        self.current = output = step.output
        try:
            if output is self.refusing or (isinstance(step, _Finish) and not step.is_whole):
                output.discard()
            elif isinstance(step, _Finish):
                output.finish()
            elif isinstance(result, DiscourseError):
                self._report(result, step.path, step.name)
                output.add(step.key, None)
            else:
                output.add(step.key, _with_title(result, step.name) if step.titled else result)
        except DiscourseError as error:
            if isinstance(error, DiskFull) or not self.to_folder:
                raise
            self.refusing = output
            output.discard()
            self.batch.on_error(error)

    def _report(self, error: DiscourseError, path: Path, name: str) -> None:
        cause = str(error).removeprefix(f"{name}: ")
        is_the_file = name in ("", "stdin" if path == STDIN else document_name(path))
        self.batch.on_error(
            DiscourseError(f"{label(path)}: {'' if is_the_file else f'{name}: '}{cause}")
        )

    def _plan(self) -> Iterator[_Step]:
        if not self.to_folder:
            yield from self._plan_one_output()
            return
        for path in self.batch.files:
            try:
                yield from self._plan_file(path)
            except DiscourseError as error:
                self.batch.on_error(in_file(error, path))

    def _plan_one_output(self) -> Iterator[_Step]:
        batch, to = self.batch, self.to
        if batch.output is not None:
            batch._claim(batch.output, batch.output)
            if self._is_finished(batch.output, batch.files):
                message = f"{batch.output}: it is finished; leave out --resume to write it anew"
                warnings.warn(message, DiscourseWarning, stacklevel=2)
                return
        items, several = _peek(batch._all(None))
        can_join = holds_many(to) or to == "tree" or (to in ("json", "text") and not batch.output)
        if several and not can_join:
            raise DiscourseError(
                f"there are several documents, and a file in {to} holds one; name a folder with -o"
            )
        output = (
            self._file(batch.output, several) if batch.output else StandardOutput(to == "spacy")
        )
        for path, item in items:
            yield from self._plan_document(output, path, item, titled=several and to == "tree")
        yield _Finish(output, True)

    def _plan_file(self, path: Path) -> Iterator[_Step]:
        items, several = _peek(self.batch.read(path))
        if holds_many(self.to) or not several:
            yield from self._plan_target(self.batch.target(path, self.suffix), path, items, several)
            return
        for item in items:
            try:
                target = self.batch.target(path, self.suffix, name_of(item))
            except DiscourseError as error:
                self.batch.on_error(error)
            else:
                yield from self._plan_target(target, path, [item], False)

    def _plan_target(
        self, target: Path, path: Path, items: Iterable[Item], several: bool
    ) -> Iterator[_Step]:
        if self._is_finished(target, [path]):
            self.bar.update(_lines(path) if several and self.bar.total else 1)
            return
        output = self._file(target, several)
        try:
            for item in items:
                yield from self._plan_document(output, path, item)
        except DiscourseError:
            yield _Finish(output, False)
            raise
        yield _Finish(output, True)

    def _plan_document(
        self, output: Output, path: Path, item: Item, titled: bool = False
    ) -> Iterator[_Step]:
        name = item.name if not hasattr(item, "_") else item._.discourse_name
        try:
            request = make_request(item)
        except DiscourseError as error:
            self._report(error, path, name)
        else:
            key = digest(f"{self.settings}{request.document}".encode())
            if (earlier := output.recall(key)) is None:
                yield _Parse(output, request, key, path, name, titled)
                return
            if earlier.failed:
                self._report(DiscourseError("it failed in the earlier run"), path, name)
        self.bar.update()

    def _file(self, target: Path, several: bool) -> Output:
        return (
            GrowingFile(target, self.to == "spacy", self.resume) if several else SingleFile(target)
        )

    def _is_finished(self, target: Path, inputs: Sequence[Path]) -> bool:
        if not (self.resume and self.marker):
            return False
        is_finished = self.marker.is_current(target, [path for path in inputs if path != STDIN])
        if is_finished:  # the run may have been killed just before it tidied up
            GrowingFile(target, False, False).discard()
        return is_finished


class _Bar(tqdm):
    monitor_interval = 0  # no thread, so that forking stays safe


def _chunks(steps: Iterable[_Step]) -> Iterator[tuple[list[_Step], list[Request]]]:
    """Cut by the input alone, so that every kind of pool parses the same batches."""
    chunk: list[_Step] = []
    requests: list[Request] = []
    size = 0
    for step in steps:
        chunk.append(step)
        if isinstance(step, _Parse):
            requests.append(step.request)
            size += len(step.request.document)
        if size >= _CHUNK_CHARACTERS or len(chunk) >= _CHUNK_STEPS:
            yield chunk, requests
            chunk, requests, size = [], [], 0
    if chunk:
        yield chunk, requests


def _with_title(tree: bytes, name: str) -> bytes:
    title = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name)
    return f"# {title}\n".encode(errors="replace") + tree + b"\n"


def _count(batch: Batch) -> int | None:
    """The number of documents, if it can be told without parsing the files."""
    total = 0
    for path in batch.files:
        format = batch.format or format_of(path) or "text"
        if not os.path.isfile(path) or (holds_many(format) and format != "jsonl"):
            return None
        total += _lines(path) if format == "jsonl" else 1
    return total


def _lines(path: Path) -> int:
    try:
        with open(path, "rb") as stream:
            return sum(not line.isspace() for line in stream)
    except OSError:
        return 0
