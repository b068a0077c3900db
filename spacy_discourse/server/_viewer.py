"""What the first page asks for: read a file, show a parsed text, and download the result.

The page holds each document as a line of JSON Lines, so the server keeps nothing.
"""

from base64 import b64encode
from pathlib import Path
from typing import Annotated, Any

from fastapi import Body
from pydantic import AfterValidator, TypeAdapter
from spacy.tokens import Doc

from .. import formats
from ..analysis.statements import columns, extract, statement_rows
from ..annotation import to_document
from ..drawing import UNSURE, panel
from ..errors import DiscourseError, check_choice
from ..formats import dump
from ..io import as_document, read_file, safe_name, serialize, token_file
from ._worker import Worker, check_size, note

TREE_FORMATS = ["html", "svg", "tree", "spacy", *(n for n, f in formats.FORMATS.items() if f.write)]
TABLE_FORMATS = ["xlsx", "csv", "tsv", "jsonl"]

_Lines = Annotated[list[str], Body(min_length=1)]
#: The relations in an rs3 file's header, as JSON. A record has no place for them.
_Header = Annotated[str, AfterValidator(TypeAdapter(formats.Inventory).validate_json)]


class Viewer:
    def __init__(self, worker: Worker, relations: formats.Inventory | None) -> None:
        self._worker, self._relations = worker, relations

    def read(
        self, name: str, content: Annotated[bytes, Body()] = b"", column: str = "", sheet: str = ""
    ) -> dict[str, Any]:
        path, documents, size = Path(safe_name(name)), [], 0
        options: dict = {"text_column": column or None, "sheet": sheet or None, "content": content}
        for document in map(as_document, read_file(path, None, None, note, **options)):
            check_size(size := size + len(document.text))
            record, header = formats.dumps(document, "jsonl"), document.meta.get("relations", ())
            documents.append({"name": document.name, "record": record, "header": dump(header)})
        if not size:
            raise DiscourseError(f"{path}: it has no text")
        return {"documents": documents}

    def show(self, records: _Lines) -> dict[str, Any]:
        with self._worker.parsed(formats.loads(records[0], "jsonl")[:1]) as [doc]:
            document, marks, cards = to_document(doc), [], []
            for number, each in enumerate(extract(doc)):
                is_sure, spans = each.confidence >= UNSURE, [*each.roles.values(), each.cue]
                for place, span in zip(("first", "second", "cue"), spans, strict=True):
                    if span:  # marks that overlap share their classes, so each names its place
                        style = f"s{number} {place} {place}-{each.kind}"
                        style += f" {place}-sure" * is_sure
                        marks.append((span.start_char, span.end_char, style, each.kind))
                texts = [span and span.text for span in (*spans[:2], each.attributed_to)]
                cards.append([each.kind, is_sure, each.negated, each.confidence, *texts])
        record = formats.dumps(document, "jsonl")
        return {"record": record, "panel": panel(document, marks=marks), "statements": cards}

    def download(
        self, records: _Lines, to: str, statements: bool = False, header: _Header = ""
    ) -> dict[str, Any]:
        """The files, by the ends of their names."""
        check_choice("format", to, TABLE_FORMATS if statements else TREE_FORMATS)
        with self._worker.parsed(formats.loads("\n".join(records), "jsonl")) as docs:
            if statements:
                files = {f"-statements.{to}": _table(docs, to)}
            else:
                listed: Any = (*(self._relations or ()), *header)
                files = _trees(docs, to, listed)
        return {"files": {suffix: b64encode(data).decode() for suffix, data in files.items()}}


def _trees(docs: list[Any], to: str, relations: formats.Inventory) -> dict[str, bytes]:
    if relations and to in ("rs3", "rs4"):
        docs = [formats.with_inventory(to_document(doc), relations) for doc in docs]
    files = {formats.extension(to): serialize(docs, to)}
    return files | {".tok": token_file(docs)} if to == "rels" else files


def _table(docs: list[Doc], to: str) -> bytes:
    batches = [statement_rows(doc) for doc in docs]
    if to == "xlsx":
        return formats.table_workbook(batches, columns())
    codec = "utf-8" if to == "jsonl" else "utf-8-sig"  # Excel needs the byte order mark
    return "".join(formats.table_text(batches, to, columns())).encode(codec)
