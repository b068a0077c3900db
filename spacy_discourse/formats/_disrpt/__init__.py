"""Read and write the files of the DISRPT shared task: .tok, .conllu and .rels."""

from .token_writer import is_word, make_table, respaced, table

__all__ = ["is_word", "make_table", "respaced", "table"]
