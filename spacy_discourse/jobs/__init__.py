"""Run a command over many files.

`Inputs` reads the documents. A `Job` plans a task for each, with the target of its result, and
writes the finished tasks in order, by the rule of `results`. Between the two comes the command's
work. For parsing, that is one loop, `parsed`, which sends tasks to a `Pool` of workers.
"""

from ._convert import Conversion, convert, header_relations
from ._inputs import Inputs
from ._job import Job
from ._parse import documents_with_trees, parse_files
from ._signals import annotate_files
from ._targets import write_stdout
from ._worker import ONE_AT_A_TIME, Settings, forgetting_words
