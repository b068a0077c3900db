"""Keep what was worked out from a `Doc` for as long as it lives, without storing it in the `Doc`.

One rule says when a value is stale: when the `Doc` has another number of tokens, or when it is
asked for with another key. A key holds whatever else the value was made from.
"""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from spacy.tokens import Doc

_T = TypeVar("_T")
# Each value counts as at least this large, which bounds their number too.
_LEAST_BYTES = 4096
_lock = threading.Lock()


class DocCache(Generic[_T]):
    """One kind of value, of which each `Doc` has at most one. It must not hold that `Doc`.

    most_bytes: Beyond this size in all, the oldest values are dropped, but never the newest.
    """

    def __init__(self, most_bytes: int | None = None) -> None:
        self._most_bytes = most_bytes
        self._values: weakref.WeakKeyDictionary[Doc, tuple[Any, _T]] = weakref.WeakKeyDictionary()
        self._sizes: OrderedDict[weakref.ref[Doc], int] = OrderedDict()  # the oldest first
        self._bytes = 0

    def get(self, doc: Doc, key: Any) -> _T | None:
        """Return the value that was put with an equal key, unless it is stale or was dropped."""
        kept, value = self._values.get(doc, (None, None))
        return value if kept == (len(doc), key) else None

    def put(self, doc: Doc, key: Any, value: _T, size: int = 0) -> _T:
        """Keep `value`, which takes `size` bytes, and return it."""
        with _lock:
            if self._most_bytes is not None:
                self._bytes -= self._sizes.pop(weakref.ref(doc), 0)
                while self._bytes > self._most_bytes:
                    oldest, its_size = self._sizes.popitem(last=False)
                    self._bytes -= its_size
                    if (old := oldest()) is not None:
                        self.drop(old)
                self._sizes[weakref.ref(doc)] = size = max(size, _LEAST_BYTES)
                self._bytes += size
            self._values[doc] = (len(doc), key), value
        return value

    def fetch(self, doc: Doc, key: Any, compute: Callable[[], _T]) -> _T:
        """Return the kept value, or else compute and keep it."""
        value = self.get(doc, key)
        return self.put(doc, key, compute()) if value is None else value

    def drop(self, doc: Doc) -> None:
        self._values.pop(doc, None)
