"""The commands `convert` and `render`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ._shared import Files, fail

To = Annotated[
    str | None,
    typer.Option(
        metavar="FORMAT",
        help="One of rs3, rs4, dis, brackets, rsd, scidtb, rels, tok, conllu, edus, json, jsonl, "
        "spacy, text, tree, html, svg. By default, tree.",
    ),
]
Relations = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="For rs3 and rs4: the relations that the header offers, from an rs3 file, a .rel "
        "file or a list.",
    ),
]


def convert(
    *,
    to: To = None,
    files: Files,
    binarize: Annotated[
        str | None, typer.Option(metavar="right|left", help="Split n-ary nodes into binary ones.")
    ] = None,
    debinarize: Annotated[
        str | None, typer.Option(metavar="right|left", help="Undo that binarisation.")
    ] = None,
    scheme: Annotated[
        str | None, typer.Option(metavar="tree|chain|hirao", help="What nuclei depend on.")
    ] = None,
    labels: Annotated[
        str, typer.Option(metavar="fine|coarse", help="coarse replaces relations by their classes.")
    ] = "fine",
    inventory: Annotated[
        str | None,
        typer.Option(
            metavar="gum|rst-dt|scidtb|classic",
            help="Whose classes coarse takes. By default, found from all the inputs' labels.",
        ),
    ] = None,
    unspace: Annotated[
        bool, typer.Option("--unspace", help="Remove the spaces between Chinese or Japanese words.")
    ] = False,
    multinuclear: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL,...",
            help="Further relations that join nuclei, for rels and scidtb files, which do not say.",
        ),
    ] = None,
    relations: Relations = None,
) -> None:
    """Convert discourse files from one format to another."""
    from ..jobs import Conversion, header_relations

    to = files.written_format(to, "tree")
    offered = header_relations(relations, to)
    conversion = Conversion(to, binarize, debinarize, scheme, labels, unspace, inventory, offered)
    nuclei = [label for given in multinuclear or () for label in given.split(",")]
    conversion.run(files.job("convert", to, nuclei, also_read=[relations]))


def render(
    *,
    to: Annotated[
        str | None,
        typer.Option(metavar="html|svg", help="An interactive page (default), or a still picture."),
    ] = None,
    files: Files,
    view: Annotated[
        str, typer.Option(metavar="rst|dependency", help="A page has both, and opens on this one.")
    ] = "rst",
    gold: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Draw the gold trees too, and mark the differences."),
    ] = None,
    labels: Annotated[
        str, typer.Option(metavar="fine|coarse", help="coarse shows the relations' classes.")
    ] = "fine",
) -> None:
    """Draw trees as self-contained HTML or SVG files."""
    from ..applications import gather, rendering
    from ..tree import Document, find_inventory

    kind = files.layout(to, ["html", "svg"]).lower()
    # Refuse a wrong setting once, before any file is read.
    rendering.render(Document(""), format=kind, view=view, labels=labels)
    references = None if gold is None else gather(gold, fail, files.encoding)
    job = files.job("render", kind, also_read=[gold])
    inventory = None
    if labels == "coarse":  # decided once, as one small tree can mislead
        in_gold = {arc.relation for d in references or () for arc in d.tree or () if arc}
        inventory = find_inventory(job.inputs.relations() | in_gold)
    draw = partial(rendering.render, format=kind, view=view, labels=labels, inventory=inventory)
    job.run(partial(draw, gold=references))
