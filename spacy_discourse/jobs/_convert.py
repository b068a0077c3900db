"""Convert files from one format to another, and reshape or relabel their trees on the way."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from .. import formats
from .. import tree as trees
from ..errors import DiscourseError, check_choice, warn
from ..formats import Inventory, StrPath
from ..io import Item, as_document
from ..tree import Document
from ._inputs import Inputs
from ._job import Job
from ._targets import result_of


def convert(
    inputs: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    to: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    binarize: str | None = None,
    debinarize: str | None = None,
    scheme: str | None = None,
    labels: str = "fine",
    unspace: bool = False,
    inventory: str | None = None,
    multinuclear: Collection[str] = (),
    relations: StrPath | None = None,
    text_column: str | None = None,
    sheet: str | None = None,
    fields: StrPath | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Convert files as the `convert` command does, and return the paths written.

    output: A folder, or one file with the extension of the format.
    to: The format to write; by default that of `output`'s extension.
    binarize, debinarize: "right" or "left".
    scheme: "tree", "chain" or "hirao".
    labels: "fine" keeps the relations, and "coarse" replaces them by their classes.
    unspace: Remove the spaces between Chinese or Japanese words.
    inventory: Whose classes "coarse" takes: "gum", "rst-dt", "scidtb" or "classic". By default it
        is found once, from the labels of all the inputs.
    multinuclear: Further relations that join nuclei, for `rels` and `scidtb`, which do not say.
    relations: For rs3 and rs4, a file with the relations that the header is to offer.
    text_column: The column of a spreadsheet that has the text.
    sheet: The sheet of a workbook.
    fields: A spreadsheet whose columns are joined to the documents, by file name.
    overwrite: Also replace files that have been edited, or that are not our results.

    Every good file is converted; then the first failure, if any, is raised.
    """
    to = to or formats.format_of(Path(output))
    if to is None:
        raise DiscourseError(f'{output}: its name gives no format; pass one, as in to="rs3"')
    to = formats.check_format(to)
    offered = header_relations(relations, to)
    conversion = Conversion(to, binarize, debinarize, scheme, labels, unspace, inventory, offered)
    errors: list[DiscourseError] = []
    paths = list(map(Path, formats.listed(inputs)))
    joined = Path(fields) if fields else None
    files = Inputs(paths, errors.append, format, encoding, multinuclear, text_column, sheet, joined)
    job = Job("convert", files, output, to, also_read=[relations], overwrite=overwrite)
    written = conversion.run(job)
    if errors:
        more = f" (and {len(errors) - 1} more, in this error's notes)" if errors[1:] else ""
        failure = DiscourseError(f"{errors[0]}{more}")
        for error in errors[1:]:
            failure.add_note(str(error))
        raise failure
    return written


def header_relations(path: StrPath | None, to: str) -> Inventory | None:
    """Read the relations that the header of an rs3 or rs4 result is to offer."""
    if path is not None and to not in ("rs3", "rs4"):
        raise DiscourseError(f"only rs3 and rs4 list relations in a header, and {to} does not")
    return None if path is None else formats.read_inventory(path)


@dataclass(frozen=True)
class Conversion:
    """What `convert` does to each document between reading and writing it."""

    to: str
    binarize: str | None = None
    debinarize: str | None = None
    scheme: str | None = None
    labels: str = "fine"
    unspace: bool = False
    inventory: str | None = None
    relations: Inventory | None = None

    def __post_init__(self) -> None:
        check_choice("labels", self.labels, ("fine", "coarse"))
        if self.inventory is not None:
            trees.coarse_label("", self.inventory)  # refuses an unknown one
            if self.labels != "coarse":
                raise DiscourseError("an inventory is used only with coarse labels; ask for those")
        self._transform(trees.Tree([None]))  # refuse a wrong setting before any file is read

    def run(self, job: Job) -> list[Path]:
        """Convert the job's files, and return the paths written."""
        decided = self
        if self.labels == "coarse" and self.inventory is None:
            decided = replace(self, inventory=trees.find_inventory(job.inputs.relations()))
        return job.run(lambda item: result_of(decided._converted(item), self.to))

    def _converted(self, item: Item) -> Item:
        before = as_document(item, self.to)
        after = formats.unspace(before) if self.unspace else before
        if after.tree is not None and (tree := self._transform(after.tree)) != after.tree:
            meta = dict(after.meta)
            if tree.heads != after.tree.heads:
                meta.pop("relation_probabilities", None)
                if meta.pop("arc_confidence", None):
                    warn(f"{after.name}: dropped the arcs' confidences, as their heads changed")
            after = replace(after, tree=tree, meta=meta)
        has_syntax = not isinstance(item, Document) and item.has_annotation("DEP")
        formats.report(after, self.to, formats.by_products(after, self.to, has_syntax))
        if self.to != "spacy":
            return formats.with_inventory(after, self.relations) if self.relations else after
        from ..annotation import set_tree, to_doc

        if isinstance(item, Document) or after.text != before.text:
            return to_doc(after)
        if after is not before:
            stored = (after.meta.get(key) for key in ("arc_confidence", "relation_probabilities"))
            set_tree(item, after.tree, *stored)
        return item

    def _transform(self, tree: trees.Tree) -> trees.Tree:
        if self.debinarize:
            tree = trees.debinarize(tree, self.debinarize)
        if self.binarize:
            tree = trees.binarize(tree, self.binarize)
        if self.scheme:
            tree = trees.to_scheme(tree, self.scheme)
        return trees.coarsen(tree, self.inventory) if self.labels == "coarse" else tree
