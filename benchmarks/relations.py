"""Each relation's precision and recall on GUM's raw text, and how right a profile's shares are.

With --write, the model's figures replace or join those in docs/relations.md.
"""

import argparse
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import spacy_discourse
from benchmarks._applications import gum_arguments
from recipes.gum import raw_document, split_names
from spacy_discourse.annotation import to_document
from spacy_discourse.io import load_documents
from spacy_discourse.tree import GUM_RELATIONS, Document

PAGE = Path(__file__).parent.parent / "docs" / "relations.md"

#: The first column's heading, and for each further heading the cell of each row.
Table = tuple[str, dict[str, dict[str, str]]]


def parsed(options: argparse.Namespace, gold: list[Document]) -> list[Document]:
    if options.parsed and options.parsed.exists():
        return list(load_documents(options.parsed))
    nlp = spacy_discourse.load(options.model)
    found = [replace(to_document(nlp(each.text)), name=each.name) for each in gold]
    if options.parsed:
        spacy_discourse.write(found, options.parsed)
    return found


def precision_and_recall(model: str, gold: list[Document], found: list[Document]) -> Table:
    scores = spacy_discourse.evaluate(gold, found, labels="fine")["arc_relations"]["per_relation"]
    own = {f"`{name}`": scores.get(name, {}) for name in sorted(GUM_RELATIONS)}

    def column(key: str, needs: str) -> dict[str, str]:
        return {name: f"{row[key]:.0f}" if row.get(needs) else "" for name, row in own.items()}

    return "Relation", {
        "Arcs": {name: str(row.get("gold", 0)) for name, row in own.items()},
        f"`{model}` P": column("p", "predicted"),
        f"`{model}` R": column("r", "gold"),
    }


def distance(gold: Sequence[Document], found: Sequence[Document], labels: str) -> float:
    """The total variation distance between two sets of shares, in percent."""
    true, ours = (
        {row["relation"]: row["share"] for row in spacy_discourse.profile(side, labels=labels)}
        for side in (gold, found)
    )
    return 50 * sum(abs(true.get(name, 0) - ours.get(name, 0)) for name in true | ours)


def distances(model: str, gold: list[Document], found: list[Document]) -> Table:
    genres = [each.name.split("_")[1] for each in gold]

    def of_genre(documents: list[Document], genre: str) -> list[Document]:
        return [each for each, own in zip(documents, genres, strict=True) if own == genre]

    measures = {
        "Classes": lambda ours: distance(gold, ours, "coarse"),
        "Relations": lambda ours: distance(gold, ours, "fine"),
        "Classes in one genre": lambda ours: fmean(
            distance(of_genre(gold, genre), of_genre(ours, genre), "coarse")
            for genre in set(genres)
        ),
    }
    methods = {"likeliest labels": [replace(d, meta={}) for d in found], "expected counts": found}
    cells = {
        f"{name}, {method}": f"{measure(ours):.1f}"
        for name, measure in measures.items()
        for method, ours in methods.items()
    }
    return "Shares of", {f"`{model}`": cells}


def markdown(table: Table) -> str:
    corner, columns = table
    names = list(next(iter(columns.values())))
    rows = [[name, *(column.get(name, "") for column in columns.values())] for name in names]
    lines = [[corner, *columns], ["---", *["--:"] * len(columns)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def merged(page: str, table: Table) -> str:
    """Put the table's columns into the page's table of figures that has the same corner."""
    corner, columns = table
    found = re.search(rf"^\| {corner} \|.*\n\| --- \| --:.*\n(?:\|.*\n)*", page, re.MULTILINE)
    if found is None:
        raise SystemExit(f"{PAGE} has no table of figures that starts with {corner!r}")
    header, _, *rows = [
        [c.strip() for c in line.split("|")[1:-1]] for line in found[0].splitlines()
    ]
    old = {name: {row[0]: row[i] for row in rows} for i, name in enumerate(header) if i}
    return page.replace(found[0], markdown((corner, old | columns)))


def main() -> None:
    parser = gum_arguments(__doc__)
    parser.add_argument("--parsed", type=Path, help="a .jsonl file that keeps the model's trees")
    parser.add_argument("--write", action="store_true", help="update docs/relations.md")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*counted as they are")
    gold = [raw_document(options.gum, name) for name in split_names(options.gum)[options.split]]
    found = parsed(options, gold)
    for measure in (precision_and_recall, distances):
        table = measure(options.model, gold, found)
        print(markdown(table))
        if options.write:
            PAGE.write_text(merged(PAGE.read_text("utf-8"), table), "utf-8")


if __name__ == "__main__":
    main()
