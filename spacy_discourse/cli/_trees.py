"""The commands that write trees: `parse`, `signals`, `convert` and `render`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ._shared import Files, Model, Pipeline, Processes, Syntax, fail

To = Annotated[
    str | None,
    "FORMAT",
    "One of rs3, rs4, dis, brackets, rsd, scidtb, rels, tok, conllu, edus, json, jsonl, "
    "spacy, text, tree, html, svg. By default, tree.",
]
Relations = Annotated[
    Path | None,
    "FILE",
    "For rs3 and rs4: the relations that the header offers, from an rs3 file, a .rel "
    "file or a list.",
]


def parse(
    *,
    to: To = None,
    files: Files,
    pipeline: Pipeline,
    resegment: Annotated[bool, "Discard the input's EDUs, and predict them."] = False,
    decoder: Annotated[str | None, "NAME", "chart, top_down, eisner, mst or greedy."] = None,
    n_process: Processes = 1,
    dask: Annotated[str | None, "ADDRESS", "Parse on this Dask scheduler's workers."] = None,
    resume: Annotated[bool, "Keep what an earlier run finished, and do the rest."] = False,
    progress: Annotated[
        bool | None,
        typer.Option(help="Draw a progress bar. By default, on a terminal.", show_default=False),
    ] = None,
    signals: Annotated[bool, "Also find connectives, other signals and secondary edges."] = False,
    relations: Relations = None,
    uncertainty: Annotated[
        bool, "List the documents on standard output, the most uncertain first."
    ] = False,
) -> None:
    """Parse text into discourse trees. An input's EDUs are kept, unless you add --resegment."""
    from ..drawing import for_terminal
    from ..formats import table_text
    from ..jobs import header_relations, parse_files, write_stdout

    to = files.written_format(to, "tree")
    settings = pipeline.settings(
        to=to,
        decoder=decoder,
        resegment=resegment,
        signals=signals,
        relations=header_relations(relations, to),
        is_rated=uncertainty,
    )
    job = files.job("parse", to, also_read=[relations, *settings.folders])
    ranking = parse_files(
        job, settings, n_process=n_process, dask=dask, resume=resume, progress=progress
    )
    if ranking:
        header, *cells = ranking
        rows = [dict(zip(header, map(for_terminal, row), strict=True)) for row in cells]
        write_stdout("".join(table_text([rows], "tsv", header)).replace("\r\n", "\n"))


def signals(
    *,
    to: Annotated[
        str | None,
        "FORMAT",
        "rs4 (default), json, jsonl, spacy, tree, html or svg; tok or conllu for the "
        "connectives alone.",
    ] = None,
    files: Files,
    model: Model = None,
    syntax: Syntax = "auto",
    replace: Annotated[bool, "Discard the signals that the input has."] = False,
) -> None:
    """Add connectives, other signals and secondary edges to trees, which stay as they are."""
    from ..jobs import Settings, annotate_files

    settings = Settings(model, syntax, signals=True)
    job = files.job("signals", files.written_format(to, "rs4"), also_read=settings.folders)
    if job.inputs.files:
        annotate_files(job, settings, replace=replace)


def convert(
    *,
    to: To = None,
    files: Files,
    binarize: Annotated[str | None, "right|left", "Split n-ary nodes into binary ones."] = None,
    debinarize: Annotated[str | None, "right|left", "Undo that binarisation."] = None,
    scheme: Annotated[str | None, "tree|chain|hirao", "What nuclei depend on."] = None,
    labels: Annotated[str, "fine|coarse", "coarse replaces relations by their classes."] = "fine",
    inventory: Annotated[
        str | None,
        "gum|rst-dt|scidtb|classic",
        "Whose classes coarse takes. By default, found from all the inputs' labels.",
    ] = None,
    unspace: Annotated[bool, "Remove the spaces between Chinese or Japanese words."] = False,
    multinuclear: Annotated[
        list[str] | None,
        "LABEL,...",
        "Further relations that join nuclei, for rels and scidtb files, which do not say.",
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
        str | None, "html|svg", "An interactive page (default), or a still picture."
    ] = None,
    files: Files,
    view: Annotated[str, "rst|dependency", "A page has both, and opens on this one."] = "rst",
    gold: Annotated[
        Path | None, "PATH", "Draw the gold trees too, and mark the differences."
    ] = None,
    labels: Annotated[str, "fine|coarse", "coarse shows the relations' classes."] = "fine",
    edus: Annotated[
        str | None, "FIRST-LAST", "Draw only the smallest subtree with these EDUs, as in 12-20."
    ] = None,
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
    job.run(partial(draw, gold=references, edus=edus))
