"""A tiny random RoBERTa as a publisher would offer it, and a hub that serves it on this machine."""

import functools
import hashlib
import json
from http.server import BaseHTTPRequestHandler

import numpy as np

from spacy_discourse.models.encoders._catalogue import CATALOGUE

NAME, WIDTH, LAYERS = "roberta-base", 64, 3
CONFIG = {
    "model_type": "roberta",
    "hidden_act": "gelu",
    "hidden_size": WIDTH,
    "num_hidden_layers": LAYERS,
    "num_attention_heads": 2,
    "max_position_embeddings": 130,
    "layer_norm_eps": 1e-5,
    "bos_token_id": 0,
    "pad_token_id": 1,
    "eos_token_id": 2,
}
MATRICES = [f"attention.self.{part}" for part in ("query", "key", "value")]
MATRICES += [f"{part}.dense" for part in ("attention.output", "intermediate", "output")]


@functools.cache
def tiny_files():
    from tokenizers import Tokenizer, models, pre_tokenizers

    pieces = ["<s>", "<pad>", "</s>", *sorted(pre_tokenizers.ByteLevel.alphabet())]
    tokenizer = Tokenizer(models.BPE({piece: i for i, piece in enumerate(pieces)}, []))
    shapes = {"embeddings.word_embeddings": (len(pieces), WIDTH), "embeddings.LayerNorm": WIDTH}
    for layer in (f"encoder.layer.{i}" for i in range(LAYERS)):
        shapes |= {f"{layer}.{part}": (WIDTH, WIDTH) for part in MATRICES}
        shapes |= {f"{layer}.{part}output.LayerNorm": WIDTH for part in ("attention.", "")}
    random = np.random.default_rng(0)
    tensors = {f"{name}.weight": random.normal(size=shape) for name, shape in shapes.items()}
    return {
        "config.json": json.dumps(CONFIG).encode(),
        "tokenizer.json": tokenizer.to_str().encode(),
        "model.safetensors": in_bfloat16(tensors),
    }


def in_bfloat16(tensors):
    header, data = {}, b""
    for name, tensor in tensors.items():
        halves = (tensor.astype("<f4").view("<u4") >> 16).astype("<u2").tobytes()
        offsets = [len(data), len(data) + len(halves)]
        header[name] = {"dtype": "BF16", "shape": tensor.shape, "data_offsets": offsets}
        data += halves
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 8)
    return len(text).to_bytes(8, "little") + text + data


def pinned():
    files = {name: hashlib.sha256(data).hexdigest() for name, data in tiny_files().items()}
    return CATALOGUE[NAME]._replace(files=files)


class Hub(BaseHTTPRequestHandler):
    """Serves `server.files` at RoBERTa's revision, and notes in `server.sent` which it sent."""

    def do_HEAD(self):
        path, files, revision = self.path.split("?")[0], self.server.files, CATALOGUE[NAME].revision
        if "/tree/" in path:
            entries = [{"path": name, "size": len(data)} for name, data in files.items()]
            data = json.dumps([each | {"type": "file", "oid": "0"} for each in entries]).encode()
        elif path.startswith("/api/"):
            siblings = [{"rfilename": name} for name in files]
            data = json.dumps({"id": "a/b", "sha": revision, "siblings": siblings}).encode()
        else:
            data = files[name := path.split(f"/resolve/{revision}/")[1]]
            self.server.sent += [name] * (self.command == "GET")
        self.send_response(200)
        self.send_header("X-Repo-Commit", revision)
        self.send_header("ETag", f'"{hashlib.sha256(path.encode()).hexdigest()}"')
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        return data

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *_):
        pass
