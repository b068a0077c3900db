"""Hand chunks of documents to workers: this process, several processes, or a Dask cluster."""

import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
import uuid
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from typing import Any, Self, TypeVar

from ..errors import DiscourseError
from ..formats import warn
from ._worker import Reply, Request, Settings, forget, in_one_line, pipeline, work

T = TypeVar("T")

# Chunks under way for each worker: enough to keep it busy while a slow one holds up the output.
_BACKLOG = 8
_CONNECT_SECONDS = 10


class Pool:
    """The workers of one run: `n_process` processes, or those of the Dask scheduler at `dask`."""

    def __init__(self, settings: Settings, n_process: int = 1, dask: str | None = None) -> None:
        if n_process < 1 and n_process != -1:
            raise DiscourseError(f"--n-process must be 1 or more, or -1 for all, not {n_process}")
        if dask is not None and n_process != 1:
            raise DiscourseError("--dask uses the cluster's workers; leave out --n-process")
        if n_process == -1:
            affinity = getattr(os, "sched_getaffinity", None)
            n_process = len(affinity(0)) if affinity else os.cpu_count() or 1
        self.settings, self._n_process, self._address = settings, n_process, dask
        self._run = uuid.uuid4().hex
        self._cluster: Any = None if dask is None else _connect(dask)
        self._processes: ProcessPoolExecutor | None = None
        self._strangers = set(multiprocessing.active_children())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._processes is not None:
            # After an error or Ctrl-C, nobody wants the rest of a book.
            for child in set(multiprocessing.active_children()) - self._strangers:
                child.kill()
            self._processes.shutdown()
        if self._cluster is not None:
            with suppress(Exception):  # workers that miss this forget an idle pipeline anyway
                if self._cluster.status == "running":
                    free = partial(self._cluster.run, forget, self._run, on_error="ignore")
                    self._cluster.sync(free, callback_timeout=_CONNECT_SECONDS)
            with suppress(OSError):
                self._cluster.close(timeout=_CONNECT_SECONDS)
        forget(self._run)

    def map(self, chunks: Iterable[tuple[T, list[Request], bool]]) -> Iterator[tuple[T, Reply]]:
        """Give the reply to each chunk, in order, without reading far ahead.

        A chunk is a tag, its requests, and whether its reply is awaited before the next is read.
        """
        pending: deque[tuple[T, list[Request], Any]] = deque()

        def oldest() -> tuple[T, Reply]:
            tag, requests, future = pending.popleft()
            if (reply := self._wait(future)) is None:
                # Retry with nothing else running, so that a crash identifies its document.
                for _, _, other in pending:
                    self._wait(other)
                reply = self._retry(requests)
            return tag, reply

        for tag, requests, is_awaited in chunks:
            pending.append((tag, requests, self._submit(requests)))
            backlog = 0 if is_awaited else self._backlog()
            while pending and len(pending) >= backlog:
                yield oldest()
        while pending:
            yield oldest()

    def _backlog(self) -> int:
        if self._cluster is None:
            return 0 if self._n_process == 1 else _BACKLOG * self._n_process
        with self._asking_the_cluster():  # anew for each chunk, as workers come and go
            return _BACKLOG * max(len(self._cluster.nthreads()), 1)

    def _submit(self, requests: list[Request]) -> Any:
        """Return a future, or the reply itself if this process does the work."""
        if not requests:
            return Reply([], [], [])
        call = partial(work, self.settings, self._run, requests)
        if self._cluster is not None:
            with self._asking_the_cluster():
                return self._cluster.submit(call, key=f"parse-{uuid.uuid4().hex}")
        if self._n_process == 1:
            return call(one_thread=False)
        if self._processes is not None:
            with suppress(BrokenProcessPool):
                return self._processes.submit(call)
            self._processes.shutdown()
        context: Any = multiprocessing.get_context(self._start_method())
        self._processes = ProcessPoolExecutor(self._n_process, context, _set_up_worker)
        return self._processes.submit(call)

    def _wait(self, future: Any) -> Reply | None:
        """The reply, or None if the worker died."""
        if isinstance(future, Reply):
            return future
        if self._cluster is None:
            with suppress(BrokenProcessPool):
                return future.result()
            return None
        from distributed import KilledWorker

        with self._asking_the_cluster(), suppress(KilledWorker):  # Dask has tried other workers
            return future.result()
        return None

    def _retry(self, requests: list[Request]) -> Reply:
        if reply := self._wait(self._submit(requests)):
            return reply
        if len(requests) == 1:
            cause = "the worker died each time it was parsed; it may need more memory"
            return Reply([(DiscourseError(cause), None)], [], [])
        replies = [self._retry([request]) for request in requests]
        return Reply(*(list(chain(*parts)) for parts in zip(*replies, strict=True)))

    def _start_method(self) -> str:
        """Where forking is safe, the workers share one loaded pipeline."""
        if sys.platform != "linux":
            return "spawn"
        from thinc.compat import has_torch_gpu

        pipeline(self.settings, self._run)
        # Neither a GPU nor the threads of a transformer that has run survive a fork.
        has_transformer = {"transformers", "curated_transformers"} & sys.modules.keys()
        return "spawn" if has_torch_gpu or has_transformer else "fork"

    @contextmanager
    def _asking_the_cluster(self) -> Iterator[None]:
        try:
            yield
        except DiscourseError:
            raise
        except Exception as error:
            raise DiscourseError(
                f"{self._address}: the cluster failed ({in_one_line(error)}); check that it is "
                "up and has spacy-discourse everywhere, then use --resume"
            ) from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise DiscourseError('--dask needs Dask: pip install "dask[distributed]"') from None
    if not address.strip():
        raise DiscourseError("--dask needs the scheduler's address, such as tcp://HOST:8786")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise DiscourseError(
            f"{address}: cannot reach a Dask scheduler ({in_one_line(error)}); start one"
        ) from None
    if not client.nthreads():
        warn(address, "the cluster has no workers yet; waiting for one")
    return client


def _set_up_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.environ["OMP_NUM_THREADS"] = "1"  # for libraries that are loaded later
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        multiprocessing.connection.wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
