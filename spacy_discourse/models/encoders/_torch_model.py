"""Run any Hugging Face model with torch."""

from ._language_model import LanguageModel


class TorchModel(LanguageModel):
    def __init__(self, name, depths):
        super().__init__(name, depths, 10**9, 0)
        self.limit = self.window
        self.causal = not self._after
        self.shape = (len(depths), self.width // len(depths))

    def tokenize(self, text):
        import numpy as np

        found = self.tokenizer(
            text, add_special_tokens=False, return_offsets_mapping=True, split_special_tokens=True
        )
        return found["input_ids"], np.array([s for s, _ in found["offset_mapping"]], np.int64)

    def forward(self, ids):
        return self._forward(ids).astype("float32").reshape(len(ids), *self.shape)
