"""Each real encoder gives the states that are pinned in a fixture. Absent ones are skipped.

The fixture has the first four dimensions of three subwords in each layer that is read. For the
hub's encoders they come from transformers in float32, and for Gemma from commit 18b1ac0.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from real_encoders import skip_if_absent

from spacy_discourse.models.architectures import build_transformer_v2
from spacy_discourse.models.encoders import needs_of
from spacy_discourse.models.encoders._catalogue import CATALOGUE
from spacy_discourse.models.encoders._frozen import Encoder, open_encoder

PINNED = json.loads((Path(__file__).parents[2] / "fixtures" / "encoder-states.json").read_bytes())


@pytest.mark.parametrize("name", CATALOGUE)
def test_an_encoder_gives_its_pinned_states(name):
    pinned = PINNED["encoders"][name]
    encoder = Encoder(name, tuple(pinned["depths"]), 1024, 316)
    [needs] = needs_of(build_transformer_v2(*encoder[:4]))
    pytest.importorskip("transformers")
    skip_if_absent(needs)
    starts, states = open_encoder.__wrapped__(encoder)(PINNED["text"])
    assert starts.tolist() == pinned["starts"]
    found = states.reshape(len(starts), len(encoder.depths), -1)[PINNED["subwords"], :, :4]
    # torch may run in bfloat16
    assert found.astype(float) == pytest.approx(np.array(pinned["states"]), abs=0.05, rel=0.05)
