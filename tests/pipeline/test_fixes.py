import json
from dataclasses import replace

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from parsing import parse
from signalled import picnic
from spacy.tokens import DocBin
from strategies import any_trees, document_of, edits, trees

import spacy_discourse
from spacy_discourse import DiscourseError, DiscourseWarning, formats
from spacy_discourse.annotation import fix_arc, fix_boundary, get_tree, to_doc, to_document, unfix
from spacy_discourse.models.layers import _token_encoder
from spacy_discourse.pipeline import Reparser
from spacy_discourse.pipeline.parser import DECODERS
from spacy_discourse.tree import editing, edu_places, fixes_of, nodes_of, signals_of

TEXT = (
    "The council said that the bridge will close because it has cracks. Buses will run, and a "
    "ferry will cross the river. If it rains, the ferry stays in the harbour."
)
MARKDOWN = (
    "# Trip\n\nWe leave early because it is far.\n\n- Bring boots.\n- Bring a map, as we may get "
    "lost.\n- Bring lunch.\n\n## Return\n\nWe come back when it is dark. Call us then."
)


@pytest.fixture(scope="module")
def nlp():
    return spacy_discourse.load(syntax="none")


@pytest.fixture(scope="module", params=[*DECODERS, "plain chart"])
def decoding(request):
    nlp = spacy_discourse.load(syntax="none", decoder=request.param.removeprefix("plain "))
    parser = nlp.get_pipe("discourse_parser")
    parser.ensure_weights()
    parser.cfg = parser.cfg | {"joint": request.param == "chart"}
    return nlp


def starts(doc):
    return [edu.start for edu in doc._.edus]


def shapes(document):
    places = edu_places(document)
    return {
        (*(places[child.start] for child in node.children), places[node.end])
        for node in nodes_of(document.tree)
    }


@settings(max_examples=12)
@given(data=st.data())
def test_every_decoder_keeps_any_arcs_in_any_window_and_layout(decoding, data):
    parser = decoding.get_pipe("discourse_parser")
    parser.window = data.draw(st.sampled_from([300, 2, 4]))
    doc = decoding.get_pipe("edu_segmenter")(
        decoding.make_doc(data.draw(st.sampled_from([TEXT, MARKDOWN])))
    )
    n, may_cross = len(doc._.edus), parser.decoder == "mst"
    goal = data.draw(any_trees(n, n, forests=False) if may_cross else trees(n, n))
    names = st.sampled_from([None, "joint-list", "causal-cause", "mine"])
    fixed = data.draw(st.dictionaries(st.integers(0, n - 1), names, min_size=1))
    for i, relation in fixed.items():
        fix_arc(doc, i, goal.heads[i], goal[i] and relation)
    tree = get_tree(parser(doc))
    assert len(tree.roots) == 1 and (may_cross or tree.is_projective)
    for i, relation in fixed.items():
        assert tree.heads[i] == goal.heads[i]
        assert not goal[i] or relation in (None, tree[i].relation)


@settings(max_examples=8)
@given(data=st.data())
def test_every_edit_outlasts_parsing_again(decoding, data):
    decoding.get_pipe("discourse_parser").window = data.draw(st.sampled_from([300, 3]))
    reparse = Reparser(decoding)
    document = reparse(to_document(decoding.make_doc(data.draw(st.sampled_from([TEXT, MARKDOWN])))))
    for _ in range(4):
        document = data.draw(edits(document))
    again, fixes, places = reparse(document), fixes_of(document), edu_places(document)
    assert again.edus == document.edus and fixes_of(again) == fixes
    for at, arc in zip(places, again.tree, strict=False):
        assert at not in fixes.arcs or fixes.arcs[at].allows(
            arc and arc._replace(head=places[arc.head])
        )
    assert not again.tree.is_projective or fixes.nodes <= shapes(again)


@settings(max_examples=8)
@given(tree=trees(2, 9))
def test_an_accepted_tree_stays_as_it_is(decoding, tree):
    decoding.get_pipe("discourse_parser").window = 5
    assert Reparser(decoding)(editing.accept(document_of(tree))).tree == tree


def test_boundaries_are_kept_and_arcs_follow_their_edus(nlp):
    doc = nlp(TEXT)
    before, first = starts(doc), get_tree(doc)
    fix_arc(doc, 4, 1, "mine")
    fix_boundary(doc, 1)
    fix_boundary(doc, before[-1], starts=False)
    assert starts(nlp(doc)) == [0, 1, *before[1:-1]]
    assert get_tree(doc)[5][:2] == (2, "mine")
    unfix(doc)
    assert not any(arc.is_fixed or arc.confidence == 1 for arc in doc._.discourse_arcs)
    assert (starts(nlp(doc)), get_tree(doc)) == (before, first)


def test_a_boundary_can_be_fixed_in_raw_text_and_overrules_the_layout(nlp):
    doc = nlp.make_doc("# Trip\n\nWe leave early.")
    fix_boundary(doc, 3, starts=False)
    fix_boundary(doc, 5)
    assert [edu.text for edu in nlp(doc)._.edus] == ["# Trip\n\nWe leave", "early."]


def test_a_fixed_arc_is_a_persons(nlp):
    doc = nlp(TEXT)
    fix_arc(doc, 2, 0, "causal-cause")
    fix_arc(doc, 3, 0)
    arcs = {starts(doc).index(arc.dependent.start): arc for arc in nlp(doc)._.discourse_arcs}
    assert [i for i, arc in arcs.items() if arc.is_fixed] == [2]
    assert (arcs[2].confidence, arcs[2].alternatives) == (1, [])
    assert 0 < arcs[3].confidence < 1 and arcs[3].alternatives
    rows = spacy_discourse.table([doc], min_confidence=1)
    assert [row["relation"] for row in rows] == ["causal-cause"]


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ([(0, None), (2, None)], "EDU 0 .'The council.* the root and EDU 2 .* one root"),
        ([(0, 1), (1, 2), (2, 0)], "EDU 0 .* under EDU 1 .* EDU 2 .* cycle"),
        ([(1, 1)], "its own head"),
        ([(1, 99)], "no EDU 99"),
        ([(-1, 0)], "no EDU -1"),
        ([(1, 0, "")], "no relation"),
        ([(1, None, "mine")], "root has no relation"),
    ],
)
def test_a_contradiction_is_refused_by_name_and_not_stored(nlp, arcs, message):
    doc = nlp(TEXT)
    for arc in arcs[:-1]:
        fix_arc(doc, *arc)
    with pytest.raises(DiscourseError, match=message):
        fix_arc(doc, *arcs[-1])
    assert len(fixes_of(to_document(nlp(doc))).arcs) == len(arcs) - 1


def test_boundaries_and_accepted_parts_can_contradict_an_arc(nlp):
    doc = to_doc(editing.accept(picnic(), (0, 2)), nlp)
    with pytest.raises(DiscourseError, match="EDU 2 .* under EDU 0 .* the fixed part from EDU 0"):
        fix_arc(doc, 2, 0)
    with pytest.raises(DiscourseError, match="joins EDU 1 .'then we"):
        fix_boundary(doc, starts(doc)[1], starts=False)
    with pytest.raises(DiscourseError, match="first word"):
        fix_boundary(doc, 0, starts=False)


@pytest.mark.parametrize("arcs", [[(2, 0), (3, 1)], [(1, None), (2, 0)], [(0, 2), (2, 1)]])
def test_only_mst_crosses_arcs(nlp, arcs):
    doc = nlp(TEXT)
    for arc in arcs:
        fix_arc(doc, *arc)
    with pytest.raises(DiscourseError, match="EDU 2 .* cross.* 'mst'"):
        nlp(doc)


def test_an_edit_before_the_parse_says_that_it_drops_an_arc(nlp):
    doc = to_doc(picnic(), nlp)
    fix_arc(doc, 4, 0)
    with pytest.warns(DiscourseWarning, match="drops 1 fixed arc"):
        editing.swap(to_document(doc), 0)


def test_a_published_method_refuses_fixed_arcs(nlp):
    doc = nlp(TEXT)
    fix_arc(doc, 1, 0)
    with pytest.raises(DiscourseError, match="mira_parser cannot keep fixed arcs"):
        spacy.blank("en").add_pipe("mira_parser")(doc)


@pytest.mark.parametrize("more", [[], ["--resegment"]])
@pytest.mark.parametrize("suffix", ["json", "spacy"])
def test_parse_keeps_the_fixes_in_a_file(nlp, tmp_path, suffix, more):
    doc = nlp.make_doc(TEXT)
    doc._.edus = [doc[:2], doc[2:13], doc[13:]]
    fix_arc(doc, 0, 1, "mine")
    fix_boundary(doc, 14)
    [doc] = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(nlp.vocab)
    spacy_discourse.write([doc], path := tmp_path / f"in.{suffix}")
    result = formats.json.from_record(json.loads(parse(path, "--to", "json", *more).stdout))
    assert starts(to_doc(result))[:4] == [0, 2, 13, 14]
    assert result.tree[0][:2] == (1, "mine") and editing.fixed_arcs(result)[0]


@pytest.mark.parametrize(
    "fixes",
    [[], {"arcs": [[0, 0]]}, {"arcs": [[0, 99]]}, {"arcs": [[0, 3, 7]]}, {"nodes": [[3, 0]]}],
)
def test_damaged_fixes_in_json_are_refused(fixes):
    with pytest.raises(DiscourseError, match="discourse_fixes"):
        formats.json.from_record({"text": "We left.", "discourse_fixes": fixes})


def test_parsing_again_runs_no_encoder_and_keeps_signals_and_fields(nlp, monkeypatch):
    reparse, document = Reparser(nlp), editing.accept(picnic(), (0, 2))
    document = reparse(replace(document, meta=document.meta | {"record": {"grade": 3}}))
    monkeypatch.setattr(_token_encoder, "_encode", None)
    document = reparse(editing.split(document, document.text.index("will")))
    assert len(document.edus) == 6 and document.meta["record"] == {"grade": 3}
    assert signals_of(document).signals[0] == signals_of(picnic()).signals[0]


def test_what_is_no_doc_or_no_index_is_named(nlp):
    doc = nlp(TEXT)
    for call, message in [
        (lambda: fix_boundary(TEXT, 1), "on a Doc, not str"),
        (lambda: fix_arc(doc[:9], 1, 0), "on a Doc, not Span"),
        (lambda: unfix(TEXT), "on a Doc, not str"),
        (lambda: fix_boundary(doc, doc[2]), "token's index, not Token"),
        (lambda: fix_boundary(doc, True), "token's index, not bool"),
        (lambda: fix_arc(doc, doc._.edus[1], 0), "EDU's index, not Span"),
    ]:
        with pytest.raises(DiscourseError, match=message):
            call()


@settings(max_examples=15, deadline=None)
@given(tree=trees())
def test_a_tree_without_confidences_outlasts_parsing_once_it_is_accepted(nlp, tree):
    document = editing.accept_unrated(document_of(tree))
    found = Reparser(nlp)(document).tree
    assert all(arc is None or arc[:3] == new[:3] for arc, new in zip(tree, found, strict=True))
    assert len(tree.roots) > 1 or found == tree
    assert not any(fixes_of(editing.accept_unrated(editing.release(document_of(tree)))))


def test_a_relation_with_capitals_is_still_fixed_after_json(nlp):
    fix_arc(doc := nlp(TEXT), 2, 1, "My Label")
    [document] = formats.loads(formats.dumps(to_document(nlp(doc)), "json"), "json")
    assert editing.fixed_arcs(editing.split(document, 4))[3]
