"""Prints the tokens of texts and the start of their vectors, as a reference for the tests of lib/embedding.

Usage: embedding.py FOLDER TEXT...

It runs a BERT model in double precision, and needs the packages numpy, safetensors and tokenizers.
"""

import json
import math
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from safetensors.numpy import load_file
from tokenizers import Tokenizer

Rows = NDArray[np.float64]


def encode(folder: Path, tokens: list[int]) -> Rows:
    config = json.loads((folder / "config.json").read_text())
    weights = load_file(folder / "model.safetensors")

    def linear(rows: Rows, name: str) -> Rows:
        return rows @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]

    def norm(rows: Rows, name: str) -> Rows:
        rows = (rows - rows.mean(1, keepdims=True)) / np.sqrt(rows.var(1, keepdims=True) + config["layer_norm_eps"])
        return rows * weights[f"{name}.LayerNorm.weight"] + weights[f"{name}.LayerNorm.bias"]

    rows = weights["embeddings.word_embeddings.weight"][tokens].astype(np.float64)
    rows += weights["embeddings.position_embeddings.weight"][: len(tokens)]
    rows = norm(rows + weights["embeddings.token_type_embeddings.weight"][0], "embeddings")
    for number in range(config["num_hidden_layers"]):
        layer = f"encoder.layer.{number}"
        queries, keys, values = (
            np.stack(np.hsplit(linear(rows, f"{layer}.attention.self.{part}"), config["num_attention_heads"]))
            for part in ("query", "key", "value")
        )
        scores = np.exp(queries @ keys.transpose(0, 2, 1) / math.sqrt(queries.shape[2]))
        mixed = np.hstack(scores / scores.sum(2, keepdims=True) @ values)
        rows = norm(rows + linear(mixed, f"{layer}.attention.output.dense"), f"{layer}.attention.output")
        inner = linear(rows, f"{layer}.intermediate.dense")
        inner *= (1 + np.vectorize(math.erf)(inner / math.sqrt(2))) / 2
        rows = norm(rows + linear(inner, f"{layer}.output.dense"), f"{layer}.output")
    return rows


def main(folder: Path, texts: list[str]) -> None:
    tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
    tokenizer.no_padding()
    for text in texts:
        tokens = tokenizer.encode(text).ids
        rows = encode(folder, tokens)
        for pooling, vector in (("mean", rows.mean(0)), ("cls", rows[0]), ("max", rows.max(0))):
            print(text, pooling, tokens, (vector / np.linalg.norm(vector))[:4].round(5).tolist(), sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
