"""Read from a `Doc` what the models learn from: its prose, layout, syntax and cue words."""

# For the rest of the package, and not public.
from ._buckets import BUCKET_COUNT, bucket, bucket_name
from ._edu_facts import EduFacts, edge_ngrams, ngram_features
from ._endings import ending_mask
from ._gap_rules import TOP, Rule, gap_rules
from ._outline import outline
from ._phrases import Node, maximal_node
from ._reading import ProseDocs, Reading, get_prose, prose_key
from ._syntax_tree import paths_meet, skeleton
from ._tokens import (
    WORD_COLUMNS,
    hashed_rows,
    lexical_rows,
    syntax_classes,
    token_features,
    two_table_features,
    word_features,
    word_positions,
)
