"""From documents to a file's text: check that the format fits, say what it drops, and write."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..errors import DiscourseError
from ..tree import Document, Tree, projectivize
from . import _dis, _disrpt, _edus, _erst, _rs3_writer, _rsd, _scidtb
from ._json_text import dump
from ._registry import FORMATS, check_format
from ._units import paragraph_edus, title, warn
from .json import to_record


def _json_line(document: Document) -> str:
    """Nothing else names a line, so it carries its document's name."""
    record = to_record(document)
    if document.name and "name" not in record and "id" not in record:
        record = {"version": record["version"], "name": document.name} | record
    return dump(record) + "\n"


def _json(document: Document) -> str:
    """An EDU a line: easy to read, to search and to compare."""
    record = to_record(document)
    edus = record.pop("edus") if record.get("edus") else None
    lines = [f"  {dump(key)}: {dump(value)}" for key, value in record.items()]
    if edus:
        lines.append('  "edus": [\n' + ",\n".join(f"    {dump(edu)}" for edu in edus) + "\n  ]")
    return "{\n" + ",\n".join(lines) + "\n}\n"


_WRITERS: dict[str, Callable[[Document], str]] = {
    "rs3": _rs3_writer.write_rs3,
    "rs4": _rs3_writer.write_rs4,
    "dis": _dis.write,
    "rsd": _rsd.write,
    "scidtb": _scidtb.write,
    "tok": _disrpt.write_tok,
    "conllu": _disrpt.write_conllu,
    "edus": _edus.write,
    "json": _json,
    "jsonl": _json_line,
    "text": lambda document: document.text,
}
_NEED_A_TREE = ("dis", "rsd", "scidtb")
_NEED_EDUS = ("rs3", "rs4", "edus", *_NEED_A_TREE)


def dumps(documents: Sequence[Document], format: str) -> str:
    """Return the text of a file that holds the documents. A warning says what it cannot hold."""
    format = check_format(format)
    if format not in _WRITERS:
        raise DiscourseError(f"{format} is not written here; use spacy_discourse.write")
    if len(documents) != 1 and not FORMATS[format].many:
        raise DiscourseError(
            f"a file in {format} holds one document, not {len(documents)}; "
            "write to a folder, or use jsonl"
        )
    return "".join(_dump(document, format) for document in documents)


def _dump(document: Document, format: str) -> str:
    if format in _NEED_EDUS and not document.text.strip():
        document = replace(document, edus=(), tree=Tree([]))
    if format in _NEED_A_TREE and document.tree is None and len(document.edus or ()) == 1:
        document = replace(document, tree=Tree([None]))
    lacking = "EDUs" if document.edus is None else "tree" if document.tree is None else ""
    if lacking and format in (_NEED_EDUS if lacking == "EDUs" else _NEED_A_TREE):
        raise DiscourseError(
            f"{title(document)}: it has no {lacking} to write as {format}; "
            f"use `spacy-discourse parse --to {format}`"
        )
    if format in ("rs3", "rs4", "dis") and document.tree is not None:
        document = replace(document, tree=_nested(document.tree, title(document), format))
    text = _WRITERS[format](document)
    report(document, format, _losses(document, format))
    return text


def _nested(tree: Tree, name: str, format: str) -> Tree:
    """The tree as a constituent format can hold it."""
    if not tree.is_projective:
        crossing, tree = tree, projectivize(tree)
        moved = sum(old != new for old, new in zip(crossing.heads, tree.heads, strict=True))
        change = f"{moved} EDU(s) got another head" if moved else "the attachment order changed"
        warn(name, f"{format} cannot hold crossing arcs, so {change}")
    if any(arc and arc.nuclearity == "NN" and i < arc.head for i, arc in enumerate(tree)):
        warn(name, f"{format} marks no head among nuclei, so the first will be read as the head")
    return tree


def report(document: Document, format: str, losses: list[str]) -> None:
    if losses:
        warn(title(document), f"dropped what {format} cannot hold: {', '.join(losses)}")


def _losses(document: Document, format: str) -> list[str]:
    meta, tree, losses = document.meta, document.tree, []
    if format == "text" and document.edus:
        losses.append("the EDUs")
    if tree is not None and len(tree) > len(tree.roots):
        kept = format == "conllu" and _disrpt.states_tree(document)
        losses += ["the tree"] * (format in ("text", "edus", "tok", "conllu") and not kept)
    if format != "rs4" and (erst := meta.get("erst")):
        losses.append(_erst.describe(len(erst["signals"]), len(erst["edges"])))
    if format != "rsd" and meta.get("rsd"):
        losses.append("the rsd file's features, signals and secondary edges")
    if format not in ("json", "jsonl") and (fields := set(meta.get("record", ())) - {"name"}):
        losses.append(f"the record's other fields ({', '.join(sorted(map(repr, fields))[:5])})")
    return [loss for loss in losses if loss]


def by_products(document: Document, format: str, has_syntax: bool = False) -> list[str]:
    """Losses worth a word when converting a file, but expected when saving a fresh parse."""
    meta, losses = document.meta, []
    confident = any(meta.get(key) for key in ("boundary_confidence", "arc_confidence"))
    if confident and format in _WRITERS and format not in ("json", "jsonl"):
        losses.append("the confidences")
    if format in _WRITERS and format != "conllu" and (has_syntax or _disrpt.has_syntax(document)):
        losses.append("the syntax")
    if format in ("rsd", "scidtb", "tok") and paragraph_edus(document):
        losses.append("the paragraph breaks")
    return losses
