"""Read from a `Doc` what the models learn from: its prose, layout, syntax and cue words."""

# For the rest of the package, and not public.
from ._buckets import BUCKET_COUNT, bucket, bucket_name
from ._edu_facts import EduFacts, edge_ngrams, ngram_features
from ._gap_rules import TOP, Rule, gap_rules
from ._outline import outline
from ._reading import ProseDocs, Reading, get_prose, prose_key
from ._syntax_tree import Node, maximal_node, paths_meet, skeleton
from ._tokens import (
    WORD_COLUMNS,
    ending_mask,
    hashed_rows,
    lexical_rows,
    syntax_classes,
    token_features,
    two_table_features,
    word_positions,
)
