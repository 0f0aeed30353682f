"""Prints, as JSON, what bounds decoding on this machine: machine.py MODEL_FOLDER THREADS."""

import json
import math
import sys
import timeit
from pathlib import Path

import torch
from safetensors import safe_open


def read_bytes_per_second() -> float:
    """The best of several ways to read a buffer that is far larger than any cache."""
    buffer = torch.ones(2**28)
    ways = (buffer.sum, buffer.max, lambda: buffer @ buffer)
    return buffer.nbytes / min(min(timeit.repeat(way, number=1, repeat=5)) for way in ways)


def main(folder: Path, threads: int) -> None:
    torch.set_num_threads(threads)
    config = json.loads((folder / "config.json").read_text())
    with safe_open(folder / "model.safetensors", "pt") as file:
        sizes = {name: math.prod(file.get_slice(name).get_shape()) for name in file.keys()}  # noqa: SIM118
    # Decoding only looks rows up in the embedding, unless that is also the output layer.
    unread = sizes["model.embed_tokens.weight"] if "lm_head.weight" in sizes else 0
    facts = {
        "nativeBfloat16": torch.cpu._is_avx512_bf16_supported(),
        "bytesPerSecond": read_bytes_per_second(),
        "weights": sum(sizes.values()) - unread,
        "cachedPerToken": 2 * config["num_hidden_layers"] * config["num_key_value_heads"] * config["head_dim"],
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
