from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from signalled import picnic
from sketches import bridge
from strategies import any_trees, document_of, documents, edits, trees

from spacy_discourse import DiscourseError, formats
from spacy_discourse.tree import editing, events_of, fixes_of, nodes_of, signals_of, to_constituents


def node_of(tree, head, level):
    """The node that a head has made after so many of its dependents' turns."""
    node = [node for node in nodes_of(tree) if node.head == head][-1 - level]
    return node.start, node.end


@given(st.integers(1, 9).flatmap(lambda n: st.tuples(any_trees(n, n), trees(n, n))))
def test_any_tree_can_be_reached(pair):
    start, goal = pair
    document = document_of(start)
    for head in reversed(goal.preorder):
        for level, event in enumerate(events_of(goal, head)):
            for k, i in enumerate(sorted(event, key=lambda i: abs(i - head))):
                document = editing.release(document)  # also repairs crossing arcs
                target = node_of(document.tree, head, level + (k > 0))
                options = {"nucleus": goal[i].nuclearity == "NN", "together": k > 0}
                document = editing.attach(document, i, target, goal[i].relation, **options)
    assert editing.attach(document, goal.roots[0], None).tree == goal


@given(documents(), st.data())
def test_any_edus_can_be_reached(document, data):
    places = [i for i, character in enumerate(document.text) if not character.isspace()]
    goal = data.draw(st.sets(st.sampled_from(places), max_size=5)) | {0}
    for offset in goal - {start for start, _ in document.edus}:
        document = editing.split(document, offset)
    for i in reversed([i for i, (start, _) in enumerate(document.edus) if start not in goal]):
        document = editing.join(document, i)
    assert [start for start, _ in document.edus] == sorted(goal)
    assert len(document.tree.roots) == 1


@settings(max_examples=60)
@given(st.data())
def test_edits_leave_one_tree_with_its_signals_and_fields(data):
    document = picnic()
    first = document = replace(document, meta=document.meta | {"record": {"grade": 3}})
    for _ in range(6):
        document = data.draw(edits(document))
        assert document.tree.is_projective and len(document.tree.roots) == 1
    assert document.meta["record"] == {"grade": 3}
    kept = {signal[:3] for signal in signals_of(document).signals}
    assert kept >= {s[:3] for s in signals_of(first).signals if s.is_connective or not s.confidence}
    back = formats.json.from_record(formats.json.to_record(document))
    assert (back.tree, fixes_of(back)) == (document.tree, fixes_of(document))


@given(any_trees(2), st.data())
def test_an_edu_can_be_attached_anywhere(tree, data):
    edu, head = data.draw(st.permutations(range(len(tree))))[:2]
    edited = editing.attach(document_of(tree), edu, (head, head + 1), "mine")
    assert edited.tree[edu][:2] == (head, "mine")
    assert editing.fixed_arcs(edited) == [i == edu for i in range(len(tree))]


@given(trees(2, binary=True))
def test_swapping_twice_changes_nothing(tree):
    for edu in [i for i, arc in enumerate(tree) if arc and arc.nuclearity != "NN"][:2]:
        once = editing.swap(document_of(tree), edu)
        assert once.tree[tree[edu].head].head == edu
        assert {n.start: n.end for n in nodes_of(once.tree)[::-1]} == {
            n.start: n.end for n in nodes_of(tree)[::-1]
        }
        assert editing.swap(once, tree[edu].head).tree == tree


def test_a_list_is_made_relabelled_and_undone():
    listed = editing.make_list(bridge(), (2, 5), "joint-list")
    assert listed.tree.heads == (1, None, 1, 2, 3)
    renamed = editing.relabel(
        editing.attach(editing.make_list(bridge(), (1, 3), "joint-list"), 3, (1, 3), together=True),
        2,
        "steps",
    )
    [node] = [n for n in to_constituents(renamed.tree)[0].walk() if (n.start, n.end) == (1, 5)]
    assert [(c.nuclearity, c.relation) for c in node.children] == [("N", "steps")] * 3
    undone = editing.undo_list(renamed, (1, 5), "mine")
    assert [undone.tree[i][:3] for i in (2, 3)] == [(1, "mine", "NS")] * 2


def test_signals_follow_their_arcs():
    def edus(document):
        return [signal.edu for signal in signals_of(document).signals]

    assert edus(picnic()) == [0, 3, 4, None, 2, 2, 2]
    assert edus(editing.relabel(picnic(), 0, "mine")) == edus(picnic())
    assert edus(editing.swap(picnic(), 2)) == [0, 2, 4, None, 3, 3, 3]
    longer = editing.split(picnic(), 3)
    assert edus(longer) == [0, 4, 5, None, 3, 3, 3]
    assert signals_of(longer).edges[0][:2] == (4, 5)
    assert signals_of(editing.join(longer, 1)) == signals_of(picnic())


def test_a_person_is_sure_and_a_made_up_arc_is_not():
    document = bridge(arc_confidence=[0.9, None, 0.8, 0.7, 0.6])
    edited = editing.split(editing.relabel(document, 2, "mine"), 4)
    assert edited.meta["arc_confidence"] == [0.9, 0, None, 1, 0.7, 0.6]
    assert editing.fixed_arcs(editing.accept(document, (1, 3))) == [
        False,
        False,
        True,
        False,
        False,
    ]
    assert all(editing.fixed_arcs(editing.accept(edited)))
    assert not any(fixes_of(editing.release(editing.accept(edited))))


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        (editing.split, (0,), "not inside an EDU"),
        (editing.join, (0,), "none before it"),
        (editing.join, (9,), "no node"),
        (editing.attach, (1, (1, 3)), "heads the node"),
        (editing.attach, (0, (2, 4)), "no node"),
        (editing.relabel, (1, "mine"), "has no arc"),
        (editing.relabel, (0, " "), "needs a name"),
        (editing.swap, (4,), "undo the list"),
        (editing.make_list, ((2, 3), "joint"), "two or more"),
        (editing.undo_list, ((1, 3),), "no list"),
    ],
)
def test_an_impossible_edit_is_refused(edit, arguments, message):
    with pytest.raises(DiscourseError, match=message):
        edit(bridge(), *arguments)
