"""The labels of one treebank, among the columns of the parser's label scores."""

from collections.abc import Sequence

import numpy as np

from ...tree import coarse_label

#: A relation and its nuclearity.
Label = tuple[str, str]


class LabelSet:
    """The labels that a parser may choose from, and their grouping into relation classes."""

    def __init__(self, labels: Sequence[Label], columns: Sequence[int] | None = None) -> None:
        self.labels = list(labels)
        #: Where the network's scores have these labels.
        self.columns = np.array(range(len(labels)) if columns is None else columns, np.int64)
        self.index = {label: i for i, label in enumerate(self.labels)}
        classes = [(coarse_label(relation), nuclearity) for relation, nuclearity in self.labels]
        #: (labels, labels): 1 where two labels have the same class and nuclearity.
        self.together = np.array([[a == b for a in classes] for b in classes], np.float32)
        self.head_right = np.array([nuclearity == "SN" for _, nuclearity in self.labels])
        self.relations = names = sorted({relation for relation, _ in self.labels})
        #: (labels, relations): a product with it sums over nuclearity.
        self.by_relation = np.array([[own == r for r in names] for own, _ in self.labels], float)

    def column(self, relation: str, nuclearity: str) -> int:
        """The label's column in the network's scores, or -1 if it has none."""
        found = self.index.get((relation, nuclearity))
        return -1 if found is None else int(self.columns[found])

    def choose(self, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row, take the likeliest class and nuclearity, and then its likeliest relation.

        Returns each row's label, and the probability of that label's class.
        """
        classes = probabilities @ self.together
        best_class = self.together[classes.argmax(axis=1)]
        return (probabilities * best_class).argmax(axis=1), classes.max(axis=1)
