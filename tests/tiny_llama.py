"""A tiny random Llama as a publisher would offer it, and a hub that serves it on this machine."""

import functools
import hashlib
import json
from http.server import BaseHTTPRequestHandler

import numpy as np

from spacy_discourse.models.encoders._catalogue import CATALOGUE

NAME, WIDTH, LAYERS = "smollm2-135m-instruct", 128, 3
CONFIG = {
    "model_type": "llama",
    "hidden_size": WIDTH,
    "intermediate_size": WIDTH,
    "num_hidden_layers": LAYERS,
    "num_attention_heads": 2,
    "num_key_value_heads": 1,
    "max_position_embeddings": 512,
    "rms_norm_eps": 1e-5,
    "rope_theta": 1e5,
    "bos_token_id": 0,
    "vocab_size": 257,
    "tie_word_embeddings": True,
}


@functools.cache
def tiny_files():
    from tokenizers import Tokenizer, models, pre_tokenizers

    pieces = ["<s>", *sorted(pre_tokenizers.ByteLevel.alphabet())]
    tokenizer = Tokenizer(models.BPE({piece: i for i, piece in enumerate(pieces)}, []))
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.add_special_tokens(["<s>"])
    random = np.random.default_rng(0)
    tensors = {"embed_tokens": random.normal(size=(len(pieces), WIDTH)), "norm": np.ones(WIDTH)}
    outputs = {f"self_attn.{x}_proj": WIDTH // (2 if x in "kv" else 1) for x in "qkvo"}
    outputs |= {f"mlp.{x}_proj": WIDTH for x in ("gate", "up", "down")}
    for i in range(LAYERS):
        for name, size in outputs.items():
            tensors[f"layers.{i}.{name}"] = random.normal(0, WIDTH**-0.5, (size, WIDTH))
        for name in ("input", "post_attention"):
            tensors[f"layers.{i}.{name}_layernorm"] = random.uniform(0.5, 1, WIDTH)
    return {
        "config.json": json.dumps(CONFIG).encode(),
        "tokenizer.json": tokenizer.to_str().encode(),
        "model.safetensors": in_bfloat16({f"model.{k}.weight": v for k, v in tensors.items()}),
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
    """Serves `server.files` at SmolLM2's revision, and notes in `server.sent` which it sent."""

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
