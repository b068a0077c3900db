"""Keep an encoder's states of training text, so that it reads each text only once in a run.

States give away the text. So they go to a temporary SQLite database, whose file has no name:
other users cannot open it, and it goes with the process, however that ends.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np
from spacy.tokens import Doc

from ...annotation import is_corpus
from ...errors import DiscourseError
from ._pretrained import Window

_T = TypeVar("_T")
_LIMIT, _DEFAULT_GB, _PAGE_BYTES = "SPACY_DISCOURSE_STATES_GB", 16, 2**14
_caching = ContextVar("caching", default=False)
# A connection must not be used after a fork, so each process has its own.
_databases: dict[int, sqlite3.Connection] = {}


@contextlib.contextmanager
def caching_vectors() -> Iterator[None]:
    """Treat every document in this block as training text."""
    token = _caching.set(True)
    try:
        yield
    finally:
        _caching.reset(token)


def may_cache(doc: Doc) -> bool:
    """Whether this is training text. The states of users' other text are never kept."""
    return _caching.get() or is_corpus(doc)


def forget_states() -> None:
    """Delete all the states that were kept."""
    if database := _databases.pop(os.getpid(), None):
        database.close()


def kept(key: Any, compute: Callable[[], _T]) -> _T:
    """Return what was kept under `key`, or else compute it, and keep it if there is room."""
    if row := _select("value", key):
        return pickle.loads(row[0])
    value = compute()
    with contextlib.suppress(sqlite3.OperationalError, sqlite3.DataError):  # full, or too large
        row = _digest(key), pickle.dumps(value)
        _database().execute("INSERT OR IGNORE INTO states VALUES (?, ?)", row)
    return value


def kept_windows(
    key: str, windows: list[Window], run: Callable[[list[Window]], Iterator[np.ndarray]]
) -> Iterator[np.ndarray]:
    """Yield each window's states. `run` gets all the new windows at once, so it can batch them."""
    is_new = [not _select("1", (key, window.key)) for window in windows]
    new = run([window for window, flag in zip(windows, is_new, strict=True) if flag])
    for window, flag in zip(windows, is_new, strict=True):
        states: Any = next(new) if flag else None
        yield kept((key, window.key), functools.partial(np.asarray, states))


def _select(column: str, key: Any) -> Any:
    query = f"SELECT {column} FROM states WHERE key = ?"
    return _database().execute(query, [_digest(key)]).fetchone()


def _digest(key: Any) -> bytes:
    return hashlib.sha256(ascii(key).encode()).digest()


def _database() -> sqlite3.Connection:
    if os.getpid() not in _databases:
        default = min(_DEFAULT_GB, shutil.disk_usage(tempfile.gettempdir()).free / 2e9)
        try:
            pages = int(float(os.environ.get(_LIMIT) or default) * 1e9 / _PAGE_BYTES)
        except (ValueError, OverflowError):
            raise DiscourseError(f"{_LIMIT} is {os.environ[_LIMIT]!r}: give a number") from None
        _databases[os.getpid()] = database = sqlite3.connect("", check_same_thread=False)
        database.isolation_level = None  # each row is committed at once
        database.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
        database.execute("CREATE TABLE states (key BLOB PRIMARY KEY, value BLOB)")
        database.execute(f"PRAGMA max_page_count = {max(1, pages)}")
    return _databases[os.getpid()]
