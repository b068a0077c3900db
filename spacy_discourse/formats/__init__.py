"""Read and write discourse files as plain `Document`s, without spaCy."""

from . import json
from ._arcs import check_heads
from ._decoding import check_encoding, decode
from ._disrpt.connectives import table_connectives
from ._disrpt.rels import HEADER
from ._disrpt.token_writer import is_word, make_table, respaced, table, write_tok
from ._edu_text import is_unspaced, sentence_edus, unspace
from ._fields import Place, read_fields, with_record
from ._files import MAX_BYTES, STDIN, DiskFull, StrPath, label, read_bytes, write_atomic, writing
from ._finding import Inputs, distinct_names, document_files, find_files, listed, renamed, sources
from ._json_text import dump, whole_characters
from ._label_lists import Inventory, inventory_of, read_inventory, read_mapping, with_inventory
from ._messages import OnError, naming, title, warn
from ._reading import loads, read_documents
from ._registry import FORMATS, check_format, document_name, extension, format_of
from ._relations import shared_label
from ._table_text import table_text
from ._table_workbook import table_workbook
from ._writing import by_products, dumps, report

# The other names are for the rest of the package.
__all__ = ["dumps", "extension", "find_files", "json", "loads"]
