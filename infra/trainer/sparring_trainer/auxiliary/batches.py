"""Running an encoder over many texts."""

from collections.abc import Callable
from typing import Any

import torch

BATCH_TOKENS = 2048


def token_limit(tokenizer: Any, model: Any) -> int:
    return int(min(tokenizer.model_max_length, getattr(model.config, "max_position_embeddings", 2**31)))


def _by_length(lengths: list[int]) -> list[list[int]]:
    batches: list[list[int]] = []
    for index in sorted(range(len(lengths)), key=lengths.__getitem__):
        if not batches or (len(batches[-1]) + 1) * lengths[index] > BATCH_TOKENS:
            batches.append([])
        batches[-1].append(index)
    return batches


@torch.inference_mode()
def in_batches(tokenizer: Any, encoded: Any, run: Callable[[Any], torch.Tensor]) -> list[list[float]]:
    """One row for each text, in their order. Texts of like length go together, so that little is padding."""
    rows: dict[int, list[float]] = {}
    for batch in _by_length([len(ids) for ids in encoded["input_ids"]]):
        inputs = {key: [values[index] for index in batch] for key, values in encoded.items()}
        rows.update(zip(batch, run(tokenizer.pad(inputs, return_tensors="pt")).tolist(), strict=True))
    return [rows[index] for index in range(len(rows))]
