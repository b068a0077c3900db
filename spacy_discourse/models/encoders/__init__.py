"""Pretrained language models as thinc layers, and the files that they are read from.

A tuned encoder (`_tuned_layer`) is a network of `_networks` with adapters. It learns in torch, and
runs as an ONNX graph. A frozen one (`_frozen`) is any model that `transformers` can run.
Only `_download` goes online.
"""

from ._cache import forget_checks
from ._catalogue import built_in, encoder_folder
from ._conversion import damaged_conversions
from ._download import download_any_model, download_encoder
from ._frozen import transformer
from ._needs import Needs, install_advice, missing, needs_of, require
from ._pretrained import Settings
from ._safetensors import Safetensors
from ._training_states import caching_vectors, forget_states, may_cache
from ._tuned_layer import finish_tuning, tuned_encoder
