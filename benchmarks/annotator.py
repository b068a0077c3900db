"""Count a simulated annotator's edits from the parser's tree to GUM's, over GUM's EDUs.

The annotator finds the first EDU whose head or relation is wrong, and gives it the right ones.
That is one edit. Without parsing again, each wrong arc takes one.
"""

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from benchmarks._applications import gum_arguments, interval, print_table
from benchmarks._timing import cpu_seconds
from recipes.gum import raw_document, split_names
from spacy_discourse import load
from spacy_discourse.annotation import fix_arc, get_tree, to_doc, unfix


def arcs_of(doc: Doc) -> list[tuple[int | None, str | None]]:
    return [arc[:2] if arc else (None, None) for arc in get_tree(doc) or ()]


def count_edits(nlp: Language, doc: Doc, accepts: bool) -> tuple[int, int, list[float]]:
    """The edits without and with parsing again, and the seconds that each parse took.

    accepts: The arcs before the error, which the annotator has found right, are fixed too.
    """
    parser, gold = nlp.get_pipe("discourse_parser"), arcs_of(doc)

    def errors() -> list[int]:
        return [i for i, arc in enumerate(arcs_of(doc)) if arc != gold[i]]

    unfix(doc)
    parser(doc)
    at_first, read, seconds = len(errors()), 0, []
    while wrong := errors():
        for i in range(read if accepts else wrong[0], wrong[0] + 1):
            fix_arc(doc, i, *gold[i])
        read = wrong[0] + 1
        seconds.append(cpu_seconds(lambda: parser(doc)))
    return at_first, len(seconds), seconds


def main() -> None:
    parser = gum_arguments(__doc__)
    parser.add_argument("--accept", action="store_true", help="also fix the right arcs passed over")
    parser.set_defaults(split="dev")
    options = parser.parse_args()
    nlp = load(options.model)
    names = split_names(options.gum)[options.split]
    docs = (to_doc(raw_document(options.gum, name), nlp) for name in names)
    docs = nlp.pipe(docs, disable=["edu_segmenter", "discourse_parser"])
    without, again, seconds = zip(*(count_edits(nlp, d, options.accept) for d in docs), strict=True)
    change = interval(100 * np.subtract(again, without) / np.mean(without))
    times = np.concatenate(seconds)
    print_table(
        ["Edits", "With parsing again", "Change, %", "Median parse, ms", "Slowest"],
        [[sum(without), sum(again), change, *np.percentile(1000 * times, [50, 100]).round()]],
    )


if __name__ == "__main__":
    main()
