"""Find a folder's documents, and save their edits in its subfolder `edited`."""

import warnings
from contextlib import suppress
from pathlib import Path

from fastapi import HTTPException

from ..errors import DiscourseError
from ..formats import dumps, read_documents, respaced, sources, warn
from ..io import as_document, holds_many, safe_name
from ..jobs import Inputs
from ..results import RECORD, Results, digest, file_digest
from ..tree import Document


class Folder:
    """A document's key is the path of its edits below `edited`, such as "essays/ana.docx.json"."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self.root = inputs, inputs.paths[0].resolve()
        self.edited = self.root / "edited"
        self.originals: dict[str, Document] = {}
        self._files: dict[Path, tuple[object, dict[str, Document]]] = {}

    def scan(self) -> None:
        """Read the files that are new or have changed. One that cannot be read is reported."""
        self._inputs.find(skip=lambda file: not all(map(self._is_original, sources(file))))
        self._inputs.join_fields()
        known, self._files, self.originals = self._files, {}, {}
        for file in self._inputs.files:
            with suppress(DiscourseError):
                now, failures = stamp(file), self._inputs.n_unread
                was, found = known.get(file, (None, {}))
                self.originals |= (found := found if was == now else self._read(file))
                if failures == self._inputs.n_unread:
                    self._files[file] = now, found

    def refresh(self, key: str) -> None:
        """Scan only if this document's file has changed, and report no other's faults."""
        if not any(key in found and stamp(f) == was for f, (was, found) in self._files.items()):
            with warnings.catch_warnings(action="ignore"):
                self.scan()

    def _is_original(self, file: Path) -> bool:
        real = file.resolve()  # a link may lead out of the folder
        is_inside = real.is_relative_to(self.root) and not real.is_relative_to(self.edited)
        return is_inside and real.is_file()

    def _read(self, file: Path) -> dict[str, Document]:
        documents = [respaced(as_document(item)) for item in self._inputs.read(file)]
        own = file.relative_to(self._inputs.paths[0]).as_posix()
        if len(documents) == 1 and not holds_many(self._inputs.format_of(file)):
            return {f"{own}.json": documents[0]}
        found, taken = {}, set()
        for document in documents:
            name = safe_name(document.name)
            while name.casefold() in taken:
                name += "_"
            taken.add(name.casefold())
            found[f"{own}/{name}.json"] = document
        return found

    def path(self, key: str) -> Path:
        if key not in self.originals:
            raise HTTPException(404, f"{key.removesuffix('.json')}: the folder has no such text")
        for path in (self.edited / key, self.edited / RECORD):
            if path.resolve() != path:
                raise DiscourseError(f"{path}: a link leads elsewhere from here; remove the link")
        return self.edited / key

    def saved(self, key: str) -> Document | None:
        return next(read_documents(path), None) if (path := self.path(key)).exists() else None

    def results(self) -> Results:
        """What `save` writes with. Only edited/ is written, and `save` keeps what is not ours."""
        return Results(self.edited, "serve", overwrite=True)

    def is_outdated(self, key: str) -> bool:
        """Whether the original has changed since its edits began."""
        entries = self.results().entries(self.path(key))
        return bool(entries) and entries[-1]["origin"] != self._origin(key)

    def save(self, results: Results, key: str, document: Document, *, anew: bool) -> None:
        """Write the whole document. `anew` says that it starts from today's original."""
        if (path := self.path(key)).exists() and (anew or results.entry(path) is None):
            copy = path.with_name(f"{path.name}.{file_digest(path)!s:.8}.bak")
            results.write(copy, [path.read_bytes()], is_edited=True)
            warn(path.name, f"a copy of what it held is kept as {copy.name}")
        entries = results.entries(path) if path.exists() and not anew else []
        origin = entries[-1]["origin"] if entries else self._origin(key)
        results.write(path, [dumps(document, "json").encode()], origin, is_edited=True)

    def _origin(self, key: str) -> str:
        original = self.originals[key]
        return digest(original.text, original.edus, original.tree and list(original.tree))


def stamp(file: Path) -> tuple[int, int] | None:
    """What changes when the file does."""
    with suppress(OSError):
        return (status := file.stat()).st_mtime_ns, status.st_size
    return None
