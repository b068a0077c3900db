"""Save and load a fitted method as an npz archive of arrays with a JSON header."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from ..errors import DiscourseError

_FORMAT = 1
_ARRAY = "__array__"


def dumps(method: str, version: int, state: dict[str, Any] | None, **more: Any) -> bytes:
    """Store a method's state, which is None if it is untrained, and `more` fields of the header."""
    arrays: dict[str, Any] = {}

    def set_aside(value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray) or value.dtype.hasobject:
            raise TypeError(f"A model holds plain data and arrays, not {type(value).__name__}")
        key = f"array{len(arrays)}"
        arrays[key] = value
        return {_ARRAY: key}

    header = {"format": _FORMAT, "method": method, "version": version, "state": state, **more}
    encoded = json.dumps(header, default=set_aside).encode()
    buffer = io.BytesIO()
    np.savez_compressed(buffer, header=np.frombuffer(encoded, dtype=np.uint8), **arrays)
    return buffer.getvalue()


def loads(data: bytes, method: str, version: int, source: str) -> dict[str, Any]:
    """Return the header, with its "state". `version` is the newest known one.

    Errors name the file as `source`.
    """
    try:
        with np.lib.npyio.NpzFile(io.BytesIO(data), allow_pickle=False) as archive:
            header = json.loads(
                archive["header"].tobytes(),
                object_hook=lambda item: archive[item[_ARRAY]] if set(item) == {_ARRAY} else item,
            )
        is_ours = header["method"] == method
        newer = header["format"] > _FORMAT or (is_ours and header["version"] > version)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise damaged(source) from error
    if newer:
        raise DiscourseError(f"{source} is from a newer spacy-discourse: upgrade the package.")
    if not is_ours:
        cause = f"{source} belongs to '{header['method']}', not '{method}'"
        raise DiscourseError(f"{cause}: load it with that factory.")
    return header


def damaged(source: str) -> DiscourseError:
    return DiscourseError(f"{source} is damaged or is no model: copy it or train it again.")
