"""Sentence embeddings from a sentence-transformers model folder."""

import json
from pathlib import Path
from typing import Any

import torch
from torch.nn import functional
from transformers import AutoModel, AutoTokenizer

from .batches import in_batches, token_limit


def _optional_config(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}


class Embedder:
    def __init__(self, folder: Path):
        self._tokenizer: Any = AutoTokenizer.from_pretrained(folder, trust_remote_code=False)
        self.model: Any = AutoModel.from_pretrained(folder, dtype=torch.float32, trust_remote_code=False)
        pooling = _optional_config(folder / "1_Pooling" / "config.json")
        self._first_token = bool(pooling.get("pooling_mode_cls_token"))
        if not self._first_token and not pooling.get("pooling_mode_mean_tokens", True):
            raise ValueError("it uses neither mean nor CLS pooling")
        own_limit = _optional_config(folder / "sentence_bert_config.json").get("max_seq_length")
        self._max_length = own_limit or token_limit(self._tokenizer, self.model)

    def _pool(self, inputs: Any) -> torch.Tensor:
        hidden = self.model(**inputs.to(self.model.device)).last_hidden_state
        pooled = hidden[:, 0] if self._first_token else (hidden * inputs["attention_mask"].unsqueeze(-1)).sum(1)
        return functional.normalize(pooled)

    def embed(self, texts: list[str]) -> tuple[list[list[float]], int]:
        """Gives unit vectors and the number of tokens read. Long texts are cut, as sentence-transformers does."""
        encoded = self._tokenizer(texts, truncation=True, max_length=self._max_length)
        return in_batches(self._tokenizer, encoded, self._pool), sum(map(len, encoded["input_ids"]))
