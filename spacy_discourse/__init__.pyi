from .analysis import profile as profile
from .analysis import table as table
from .analysis.statements import Statement as Statement
from .analysis.statements import extract as extract
from .annotation import fix_arc as fix_arc
from .annotation import fix_boundary as fix_boundary
from .annotation import get_tree as get_tree
from .annotation import set_edus as set_edus
from .annotation import set_tree as set_tree
from .annotation import to_dict as to_dict
from .annotation import unfix as unfix
from .applications import query as query
from .applications.agreement import agreement as agreement
from .applications.chunking import chunk as chunk
from .applications.context import chunk_context as chunk_context
from .applications.evaluation import compare as compare
from .applications.evaluation import evaluate as evaluate
from .applications.rendering import render as render
from .applications.summary import summarize as summarize
from .errors import DiscourseError as DiscourseError
from .errors import DiscourseWarning as DiscourseWarning
from .io import read as read
from .io import write as write
from .jobs import convert as convert
from .loading import load as load
from .tree import Tree as Tree

__version__: str
