"""Hand chunks of documents to workers: in this process, in several, or on a Dask cluster."""

import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from ..errors import DiscourseError, DiscourseWarning
from ._worker import Reply, Request, Settings, forget, pipeline, work

T = TypeVar("T")

# Chunks under way for each worker: enough to keep it busy while a slow one holds up the output.
_BACKLOG = 8
_CONNECT_SECONDS = 10


class Pool:
    """Parses in this process."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.run = uuid.uuid4().hex

    def map(self, chunks: Iterable[tuple[T, list[Request]]]) -> Iterator[tuple[T, Reply]]:
        """Give the reply to each chunk, in order, without reading far ahead."""
        for tag, requests in chunks:
            yield tag, work(self.settings, self.run, requests, False) if requests else _no_reply()

    def close(self) -> None:
        forget(self.run)


class _Workers(Pool):
    """Parses in other processes, and retries a chunk if its worker dies."""

    def _submit(self, call: Callable[[], Reply]) -> Any:
        raise NotImplementedError

    def _wait(self, future: Any) -> Reply | None:
        """The reply, or None if the worker died."""
        raise NotImplementedError

    def _size(self) -> int:
        raise NotImplementedError

    def map(self, chunks: Iterable[tuple[T, list[Request]]]) -> Iterator[tuple[T, Reply]]:
        pending: deque[tuple[T, list[Request], Any]] = deque()

        def oldest() -> tuple[T, Reply]:
            tag, requests, future = pending.popleft()
            reply = self._wait(future) if requests else _no_reply()
            if reply is None:
                # Retry with nothing else running, so that a crash identifies its document.
                for _, others, other in pending:
                    if others:
                        self._wait(other)
                reply = self._retry(requests)
            return tag, reply

        for tag, requests in chunks:
            pending.append((tag, requests, self._start(requests) if requests else None))
            while len(pending) >= _BACKLOG * self._size():
                yield oldest()
        while pending:
            yield oldest()

    def _start(self, requests: list[Request]) -> Any:
        return self._submit(partial(work, self.settings, self.run, requests, True))

    def _retry(self, requests: list[Request]) -> Reply:
        if reply := self._wait(self._start(requests)):
            return reply
        if len(requests) == 1:
            cause = "the worker died each time it was parsed; it may need more memory"
            return Reply([DiscourseError(cause)], [], [])
        whole = _no_reply()
        for request in requests:
            for gathered, part in zip(whole, self._retry([request]), strict=True):
                gathered.extend(part)  # type: ignore[attr-defined]
        return whole


class ProcessPool(_Workers):
    """Parses in `size` processes of this machine."""

    def __init__(self, settings: Settings, size: int) -> None:
        super().__init__(settings)
        self.size = size
        self.executor: ProcessPoolExecutor | None = None
        self.strangers = set(multiprocessing.active_children())

    def _size(self) -> int:
        return self.size

    def _submit(self, call: Callable[[], Reply]) -> Future[Reply]:
        if self.executor is not None:
            with suppress(BrokenProcessPool):
                return self.executor.submit(call)
            self.executor.shutdown()
        context: Any = multiprocessing.get_context(self._start_method())
        self.executor = ProcessPoolExecutor(self.size, context, initializer=_set_up_worker)
        return self.executor.submit(call)

    def _start_method(self) -> str:
        """Where forking is safe, the workers share one loaded pipeline."""
        if sys.platform != "linux":
            return "spawn"
        from thinc.compat import has_torch_gpu

        pipeline(self.settings, self.run)
        # Neither a GPU nor the threads of a transformer that has run survive a fork.
        has_transformer = {"transformers", "curated_transformers"} & sys.modules.keys()
        return "spawn" if has_torch_gpu or has_transformer else "fork"

    def _wait(self, future: Future[Reply]) -> Reply | None:
        with suppress(BrokenProcessPool):
            return future.result()
        return None

    def close(self) -> None:
        if self.executor is not None:
            # After an error or Ctrl-C, nobody wants the rest of a book.
            for child in set(multiprocessing.active_children()) - self.strangers:
                child.kill()
            self.executor.shutdown()
        super().close()


class DaskPool(_Workers):
    """Parses on the workers of a running Dask scheduler."""

    def __init__(self, settings: Settings, address: str) -> None:
        super().__init__(settings)
        try:
            from distributed import Client
        except ImportError:
            raise DiscourseError('--dask needs Dask: pip install "dask[distributed]"') from None
        if not address.strip():
            raise DiscourseError("--dask needs the scheduler's address, such as tcp://HOST:8786")
        self.address = address
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise self._failure("cannot reach a Dask scheduler", error, "start one") from None
        if not self.client.nthreads():
            message = f"{address}: the cluster has no workers yet; waiting for one"
            warnings.warn(message, DiscourseWarning, stacklevel=2)

    def _size(self) -> int:
        """Asked anew for each chunk, as workers come and go."""
        return max(self._ask(lambda: len(self.client.nthreads())), 1)

    def _submit(self, call: Callable[[], Reply]) -> Any:
        return self._ask(lambda: self.client.submit(call, key=f"parse-{uuid.uuid4().hex}"))

    def _wait(self, future: Any) -> Reply | None:
        from distributed import KilledWorker

        def result() -> Reply | None:
            with suppress(KilledWorker):  # Dask has already tried other workers
                return future.result()
            return None

        return self._ask(result)

    def _ask(self, question: Callable[[], T]) -> T:
        try:
            return question()
        except DiscourseError:
            raise
        except Exception as error:
            advice = "check that it is up and has spacy-discourse everywhere, then use --resume"
            raise self._failure("the cluster failed", error, advice) from None

    def _failure(self, what: str, error: Exception, advice: str) -> DiscourseError:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        return DiscourseError(f"{self.address}: {what} ({cause}); {advice}")

    def close(self) -> None:
        with suppress(Exception):  # workers that miss this forget an idle pipeline by themselves
            if self.client.status == "running":
                free = partial(self.client.run, forget, self.run, on_error="ignore")
                self.client.sync(free, callback_timeout=_CONNECT_SECONDS)
        with suppress(OSError):
            self.client.close(timeout=_CONNECT_SECONDS)


def _no_reply() -> Reply:
    return Reply([], [], [])


def _set_up_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ["OMP_NUM_THREADS"] = "1"  # for libraries that are loaded later
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        multiprocessing.connection.wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
