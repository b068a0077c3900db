"""Train a pipeline from a config, and finish it: the work of `config` and of this package's own
commands `train` and `assemble`."""

# For the rest of the package and the recipes, and not public.
from ._assembly import assemble_pipeline
from ._config import complete_config
from ._train import train_config
