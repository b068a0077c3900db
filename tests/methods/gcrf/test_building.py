import random
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_discourse.methods.gcrf._building import LEAF, Level, Unit, join, post_edit, walk
from spacy_discourse.methods.gcrf._features import depth_features


class Dice:
    """Local models whose answers depend at random on everything in the chain."""

    relation_window = 3

    def __init__(self, seed, structure_window=4):
        self.seed, self.structure_window, self.calls = seed, structure_window, 0

    def structure(self, chain, is_whole):
        self.calls += 1
        dice = random.Random(str((self.seed, is_whole, [(u.start, u.end, u.label) for u in chain])))
        return dice.random(), [dice.random() for _ in chain[1:]]

    def relations(self, chains):
        dice = random.Random(str((self.seed, [(u.start, u.end) for c in chains for u in c])))
        chain = dice.choice(chains)
        return chain, [dice.choice(["NS a", "SN b"]) if u.children else LEAF for u in chain]


class Prefers:
    """Local models that merge at the boundaries in a given order, and give one label."""

    structure_window, relation_window = 4, 3

    def __init__(self, order, label):
        self.order, self.label = order, label

    def structure(self, chain, is_whole):
        return 1.0, [1 / (1 + self.order.index(unit.start)) for unit in chain[1:]]

    def relations(self, chains):
        return chains[0], [unit.label or self.label for unit in chains[0]]


def leaves(n):
    return [Unit(i, i + 1, i) for i in range(n)]


def nodes(tree):
    return {(unit.start, unit.end): unit.label for unit, _ in walk(tree) if unit.children}


def windows_over(units, first, last, size):
    size = min(size, len(units))
    starts = range(max(last - size + 1, 0), min(first, len(units) - size) + 1)
    return [(start, tuple(units[start : start + size])) for start in starts]


def build_naively(units, models):
    """Section 4, with every chain decoded anew at every step."""
    while len(units) > 1:
        probabilities = []
        for pair in range(len(units) - 1):
            decoded = [
                (*models.structure(chain, len(chain) == len(units)), start)
                for start, chain in windows_over(units, pair, pair + 1, models.structure_window)
            ]
            _, marginals, start = max(decoded)
            probabilities.append(marginals[pair - start])
        i = probabilities.index(max(probabilities))
        units[i : i + 2] = [join(units[i], units[i + 1], "")]
        chain, labels = models.relations([chain for _, chain in windows_over(units, i, i, 3)])
        for unit, label in zip(chain, labels, strict=True):
            if unit.children:
                units[units.index(unit)] = join(*unit.children, label)
    return units[0]


@given(st.integers(0, 10_000), st.integers(1, 14), st.sampled_from([4, 32]))
def test_rescoring_only_stale_chains_changes_nothing(seed, n, window):
    models = Dice(seed, window)
    assert nodes(Level(leaves(n), models).build_tree()) == nodes(build_naively(leaves(n), models))


@pytest.mark.parametrize("n", [100, 2000])
def test_the_number_of_chains_is_linear(n):
    models = Dice(0)
    Level(leaves(n), models).build_tree()
    assert models.calls < 8 * n


def edited(order):
    bottom = leaves(5)
    tree = Level(bottom, Prefers([1, 2, 3, 4], "NS old")).build_tree()
    return nodes(post_edit(tree, bottom, Prefers(order, "NS new")))


def test_post_editing_keeps_what_lies_below_its_first_doubt():
    expected = {(0, 2): "NS old", (3, 5): "NS new", (0, 3): "NS new", (0, 5): "NS new"}
    assert edited([1, 4, 2, 3]) == expected


def test_post_editing_without_doubts_rebuilds_from_the_bottom():
    assert edited([1, 2, 3, 4]) == {(0, end): "NS new" for end in range(2, 6)}


def test_a_new_unit_has_the_depth_of_the_node_that_covers_it():
    a, b, c, d = bottom = leaves(4)
    features = depth_features(join(a, join(join(b, c, "NS x"), d, "NS x"), "NS x"))
    assert [features(*pair)[0] for pair in pairwise(bottom)] == [
        f"left depth={depth}" for depth in (1, 3, 3)
    ]
    assert features(b, join(c, d, "NS x"))[1:] == ["right depth=1", "left depth less right=2"]
