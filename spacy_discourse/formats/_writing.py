"""Write documents as the text of a file, and warn of whatever its format cannot hold."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..errors import DiscourseError
from ..text.pages import META_KEY as PAGES
from ..text.speech import META_KEY as UTTERANCES
from ..tree import (
    FIXES,
    RELATION_PROBABILITIES,
    Document,
    Tree,
    binarize,
    join_forest,
    projectivize,
)
from ._disrpt import token_writer
from ._edu_text import paragraph_edus
from ._messages import title, warn
from ._registry import FORMATS, check_format
from ._rs3.signals import describe, own_signals

# The formats that are not written, and what to do instead.
_ONLY_READ = {
    **dict.fromkeys(("markdown", "docx", "pdf"), "`--to text` writes the text as it is"),
    **dict.fromkeys(("vtt", "srt"), "`--to json` writes the speakers and times"),
    **dict.fromkeys(("csv", "tsv", "xlsx"), "`spacy-discourse table` writes tables"),
}


def dumps(documents: Document | Sequence[Document], format: str) -> str:
    """Return the text of a file that holds the documents. A warning says what it cannot hold."""
    format = check_format(format)
    if isinstance(documents, Document):
        documents = [documents]
    if hasattr(documents, "vocab") or not all(isinstance(each, Document) for each in documents):
        raise DiscourseError(
            "dumps takes a list of Documents; for Docs call spacy_discourse.write(docs, path), "
            "spacy_discourse.io.serialize(docs, format) or spacy_discourse.to_dict(doc)"
        )
    if format in _ONLY_READ:
        raise DiscourseError(f"{format} is only read; {_ONLY_READ[format]}")
    if (write := FORMATS[format].write) is None:
        raise DiscourseError(f"{format} is not written here; use spacy_discourse.write")
    if len(documents) != 1 and not FORMATS[format].many:
        cause = f"a file in {format} holds one document, not {len(documents)}"
        raise DiscourseError(f"{cause}; write to a folder, or use jsonl")
    if format == "rels":  # its rows need a name to find their document in the .tok file
        documents = [replace(d, name=d.name or f"document-{i}") for i, d in enumerate(documents, 1)]
    texts = [_dump(document, format, write) for document in documents]
    return FORMATS[format].header + "".join(texts)


def _dump(document: Document, format: str, write: Callable[[Document], str]) -> str:
    needs = FORMATS[format].needs
    if needs and not document.text.strip():
        document = replace(document, edus=(), tree=Tree([]))
    if needs == "tree" and document.tree is None and len(document.edus or ()) == 1:
        document = replace(document, tree=Tree([None]))
    if (needs and document.edus is None) or (needs == "tree" and document.tree is None):
        cause = f"it has no {'EDUs' if document.edus is None else 'tree'} to write as {format}"
        advice = f"use `spacy-discourse parse --to {format}`"
        raise DiscourseError(f"{title(document)}: {cause}; {advice}")
    if format in ("rs3", "rs4", "dis", "brackets") and document.tree is not None:
        old, new = document.tree, _nested(document.tree, title(document), format)
        # The parser's confidence was in the head that it chose.
        rated = zip(document.meta.get("arc_confidence") or (), old.heads, new.heads, strict=False)
        kept = {"arc_confidence": [value if a == b else None for value, a, b in rated]}
        document = replace(document, tree=new, meta=document.meta | kept)
    text = write(document)
    report(document, format, _losses(document, format))
    return text


def _nested(tree: Tree, name: str, format: str) -> Tree:
    """Change the tree as far as is needed for a format of nested nodes to hold it."""
    if not tree.is_projective:
        crossing, tree = tree, projectivize(tree)
        moved = sum(old != new for old, new in zip(crossing.heads, tree.heads, strict=True))
        change = f"{moved} EDU(s) got another head" if moved else "the attachment order changed"
        warn(name, f"{format} cannot hold crossing arcs, so {change}")
    if any(arc and arc.nuclearity == "NN" and i < arc.head for i, arc in enumerate(tree)):
        warn(name, f"{format} marks no head among nuclei, so the first will be read as the head")
    if format in ("dis", "brackets") and len(tree.roots) > 1:
        warn(name, f"{format} holds one tree, so its {len(tree.roots)} trees were joined")
        tree = join_forest(tree)
    if format == "brackets" and (binary := binarize(tree)) != tree:
        warn(name, "brackets holds binary trees, so its wider nodes were split")
        tree = binary
    return tree


def report(document: Document, format: str, losses: list[str]) -> None:
    if losses:
        warn(title(document), f"dropped what {format} cannot hold: {', '.join(losses)}")


def _losses(document: Document, format: str) -> list[str]:
    if format in ("json", "jsonl"):
        return []
    meta, tree, losses = document.meta, document.tree, []
    if format == "text" and document.edus:
        losses.append("the EDUs")
    if format in ("text", "edus", "tok", "conllu") and tree and len(tree) > len(tree.roots):
        losses += [] if format == "conllu" and token_writer.states_tree(document) else ["the tree"]
    losses.append(_lost_signals(document, format))
    if format != "rsd" and meta.get("rsd"):
        losses.append("the rsd file's features, signals and secondary edges")
    if meta.get(UTTERANCES):
        losses.append("the speakers and times")
    if meta.get(PAGES):
        losses.append("the pages")
    if fields := set(meta.get("record", ())) - {"name"}:
        losses.append(f"the record's other fields ({', '.join(sorted(map(repr, fields))[:5])})")
    return [loss for loss in losses if loss]


def _lost_signals(document: Document, format: str) -> str:
    if (found := own_signals(document)) is None:
        erst = format != "rs4" and document.meta.get("erst")
        return describe(len(erst["signals"]), len(erst["edges"])) if erst else ""
    if format == "rs4":
        loose = sum(s.edu is None and s.edge is None and s.node is None for s in found.signals)
        return f"{loose} connective(s) without an arc" if loose else ""
    kept = sum(s.is_connective for s in found.signals) if format in ("tok", "conllu") else 0
    return describe(len(found.signals) - kept, len(found.edges))


def by_products(document: Document, format: str, has_syntax: bool = False) -> list[str]:
    """List the losses that `convert` warns of, but that are expected when saving a new parse."""
    meta, losses = document.meta, list[str]()
    if FORMATS[format].write is None:
        return losses
    if FIXES in meta and format not in ("json", "jsonl"):
        losses.append("which decisions are fixed")
    confident = meta.get("boundary_confidence") or meta.get("arc_confidence")
    if confident and format not in ("json", "jsonl", "rs3", "rs4", "rsd", "scidtb"):
        losses.append("the confidences")
    elif meta.get(RELATION_PROBABILITIES) and format not in ("json", "jsonl"):
        losses.append("the relations' probabilities")
    if format != "conllu" and (has_syntax or token_writer.has_syntax(document)):
        losses.append("the syntax")
    if format in ("rsd", "scidtb", "tok", "rels") and paragraph_edus(document):
        losses.append("the paragraph breaks")
    return losses
