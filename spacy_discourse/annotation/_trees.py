"""Store a tree on the EDU spans of a `Doc`, in version 1 of the stored format.

Only a span's `label` and `kb_id` survive every route through spaCy, so they hold everything:

    dependent   label: the relation   kb_id: "rst1:<head - own index>:<nuclearity>:<order>"
    root        label: "root"         kb_id: "rst1:root:<count>"

Heads are relative, so that `Doc.from_docs` gives a forest. The count is the number of EDUs at the
first root and 0 at the others: it shows when spans were added or removed by hand.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from spacy.tokens import Doc, Span, Token

from ..errors import DiscourseError, warn
from ..tree import RELATION_PROBABILITIES, Attachment, Pairs, Tree
from ._cache import DocCache
from ._edus import check_segmented, edu_bounds, edu_index, edu_of, has_edus
from ._metadata import (
    ARC_CONFIDENCE,
    BOUNDARY_CONFIDENCE,
    EDU_META,
    EDUS,
    TEXT_META,
    Confidence,
    checked_confidence,
    drop_stale_meta,
    get_confidence,
    refusal,
)
from ._span_group import get_group, put_group, spans_of

_VERSION = 1
_PREFIX = re.compile(r"rst(\d{1,9}):")
_BODY = re.compile(r"root:(\d{1,9})|([+-]\d{1,9}):(NS|SN|NN):(\d{1,9})")
_EDITED = "doc.spans['edus'] was edited by hand; set the tree anew, or run discourse_parser again"

# Whether `get_path` found the tree sound. The key has the group, which holds its Doc weakly.
_checked: DocCache[bool] = DocCache()


def has_tree(doc: Doc) -> bool:
    """Whether the `Doc` has a discourse tree. An empty text has one once it is segmented."""
    if not has_edus(doc):
        return False
    group = get_group(doc)
    return len(group) == 0 or any(_PREFIX.match(_code(span)) for span in spans_of(group))


def get_tree(doc: Doc) -> Tree | None:
    """Return the `Doc`'s discourse tree, or `None` if it has not been parsed."""
    if not has_tree(doc):
        return None
    attachments: list[Attachment | None] = []
    n_edus, unparsed, count = len(edu_bounds(doc)), [], 0
    try:
        for i, span in enumerate(spans_of(doc.spans[EDUS])):
            code = _decode(_code(span))
            unparsed.append(code is None)
            if isinstance(code, tuple):
                attachments.append(Attachment(i + code[0], span.label_, code[1], code[2]))
            else:
                attachments.append(None)
                count += code or 0
        if not count + sum(unparsed) == len(attachments) == n_edus:
            raise DiscourseError(f"The tree was stored for other EDUs: {_EDITED}.")
        tree = Tree(attachments)
        if any(unparsed):
            _check_apart(tree, unparsed)
    except DiscourseError as error:
        raise refusal(doc, str(error)) from None
    return tree


def get_path(token: Token) -> list[Span]:
    """Return a token's EDU, that EDU's head, and so on to the root; `[]` if it has no tree.

    The whole tree is read only once, so a loop over the EDUs of a book stays cheap.
    """
    if (edu := edu_of(token)) is None:
        return []
    group = get_group(doc := token.doc)
    if not _checked.get(doc, (group, len(group))):
        if get_tree(doc) is None:
            return []
        _checked.put(doc, (group, len(group)), True)
    i = edu_index(doc, token.idx)
    path = [edu]
    while isinstance(code := _decode(_code(group[i])), tuple):
        i += code[0]
        inside = 0 <= i < len(group) > len(path)
        head = doc.char_span(group[i].start_char, group[i].end_char) if inside else None
        if head is None:
            get_tree(doc)  # says what is wrong
            raise refusal(doc, f"The path to the root is broken: {_EDITED}.")
        path.append(head)
    return path


def get_relation_probabilities(doc: Doc) -> list[Pairs | None] | None:
    """Return the `relation_probabilities` that `set_tree` was given."""
    group = get_group(doc)
    stored = group.attrs.get(RELATION_PROBABILITIES) if len(group) else None
    return stored if stored is not None and len(stored) == len(group) else None


def _code(span: Span) -> str:
    try:
        return span.kb_id_
    except KeyError:  # someone else's hash, for which this vocabulary has no string
        return ""


@lru_cache(maxsize=4096)
def _decode(code: str) -> tuple[int, str, int] | int | None:
    """The offset, nuclearity and order of a dependent; the count of a root; `None` if not ours."""
    if (prefix := _PREFIX.match(code)) is None:
        return None
    if int(prefix[1]) > _VERSION:
        cause = f"The tree is stored in format {prefix[1]}, and this release reads up to {_VERSION}"
        raise DiscourseError(f"{cause}; upgrade spacy-discourse.")
    if (body := _BODY.fullmatch(code, prefix.end())) is None:
        raise DiscourseError(f"Cannot read the kb_id {code!r:.40}: {_EDITED}.")
    return int(body[1]) if body[1] else (int(body[2]), body[3], int(body[4]))


def _check_apart(tree: Tree, unparsed: list[bool]) -> None:
    """Accept what merging parsed and merely segmented documents gives, and nothing else."""
    before = [0, *accumulate(unparsed)]
    for i, head in enumerate(tree.heads):
        if head is not None and before[min(i, head)] != before[max(i, head) + 1]:
            raise DiscourseError(f"An arc reaches over an EDU that is not parsed: {_EDITED}.")
    cause = f"{before[-1]} of the {len(tree)} EDUs are not parsed, and each stands as a root"
    advice = "parse every Doc before merging them, or run discourse_parser on the result"
    warn(f"{cause}; {advice}.", stacklevel=3)


def set_tree(
    doc: Doc,
    tree: Tree | None,
    confidence: Confidence = None,
    relation_probabilities: Sequence[Pairs | None] | None = None,
) -> None:
    """Put a tree over the EDUs of a `Doc`. `None` removes the tree and keeps the EDUs.

    confidence: For each EDU the probability of its arc, or `None`.
    relation_probabilities: For each EDU `None`, or pairs of a relation that its arc may have and
        the probability of that, the arc's own relation first.
    """
    if tree is not None and not isinstance(tree, Tree):
        raise refusal(doc, f"Expected a spacy_discourse.tree.Tree, not {type(tree).__name__}.")
    if tree is None and not has_edus(doc):
        return
    check_segmented(doc)
    bounds = edu_bounds(doc).tolist()
    if tree is not None and len(tree) != len(bounds):
        cause = f"The tree is over {len(tree)} EDUs, and the Doc has {len(bounds)}"
        raise refusal(doc, f"{cause}; give one attachment for each EDU.")
    boundaries = get_confidence(doc, BOUNDARY_CONFIDENCE)
    arcs = checked_confidence(doc, confidence, len(bounds))
    attrs: dict[str, list | None] = {BOUNDARY_CONFIDENCE: boundaries, ARC_CONFIDENCE: arcs}
    if relation_probabilities is not None:
        if len(relation_probabilities) != len(bounds):
            raise refusal(doc, f"Give relation probabilities for each of the {len(bounds)} EDUs.")
        attrs[RELATION_PROBABILITIES] = [
            [[str(label), float(p)] for label, p in pairs] if pairs else None
            for pairs in relation_probabilities
        ]
    spans = [Span(doc, *edu) for edu in bounds] if tree is None else _encode(doc, bounds, tree)
    if has_tree(doc):
        drop_stale_meta(doc, keep=TEXT_META + EDU_META)
    put_group(doc, spans, {key: values for key, values in attrs.items() if values is not None})


def _encode(doc: Doc, bounds: list[list[int]], tree: Tree) -> list[Span]:
    spans = []
    count = len(bounds)
    for i, ((start, end), a) in enumerate(zip(bounds, tree, strict=True)):
        if a is None:
            label, code, count = "root", f"rst{_VERSION}:root:{count}", 0
        else:
            label, code = a.relation, f"rst{_VERSION}:{a.head - i:+}:{a.nuclearity}:{a.order}"
        spans.append(Span(doc, start, end, label=label, kb_id=code))
    return spans
