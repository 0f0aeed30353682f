"""Models that read two texts together: cross-encoders and entailment classifiers."""

from pathlib import Path
from typing import Any

import torch
from transformers import AutoModelForSequenceClassification, AutoTokenizer

from .batches import in_batches, token_limit

VERDICTS = ("entailment", "neutral", "contradiction")


class PairModel:
    def __init__(self, folder: Path, cut_from: str):
        # A policy may write "</s>" or "[SEP]", which must not pass for the border between the two texts.
        self._tokenizer: Any = AutoTokenizer.from_pretrained(
            folder, truncation_side=cut_from, split_special_tokens=True, trust_remote_code=False
        )
        self.model, report = AutoModelForSequenceClassification.from_pretrained(
            folder, dtype=torch.float32, trust_remote_code=False, output_loading_info=True
        )
        if report["missing_keys"]:
            raise ValueError("it has no trained classifier, so its scores would be random")

    def _logits(self, pairs: list[tuple[str, str]]) -> tuple[torch.Tensor, list[bool]]:
        """Also whether each pair was cut. The longer of its texts is cut first."""
        limit = token_limit(self._tokenizer, self.model)
        firsts, seconds = map(list, zip(*pairs, strict=True))
        encoded = self._tokenizer(firsts, seconds, truncation=True, max_length=limit)
        rows = in_batches(self._tokenizer, encoded, lambda inputs: self.model(**inputs.to(self.model.device)).logits)
        return torch.tensor(rows), [len(ids) >= limit for ids in encoded["input_ids"]]


class Reranker(PairModel):
    def __init__(self, folder: Path):
        super().__init__(folder, cut_from="right")
        if self.model.config.num_labels != 1:
            raise ValueError(f"it gives {self.model.config.num_labels} scores for a pair, and a reranker gives one")

    def score(self, query: str, documents: list[str]) -> list[float]:
        logits, _ = self._logits([(query, document) for document in documents])
        # In float32 the best passages would tie at 1.
        return logits[:, 0].double().sigmoid().tolist()


class Entailer(PairModel):
    def __init__(self, folder: Path):
        # An answer's conclusion is at its end.
        super().__init__(folder, cut_from="left")
        labels = self.model.config.id2label
        self._labels = [labels[index].lower() for index in range(len(labels))]
        if sorted(self._labels) != sorted(VERDICTS):
            raise ValueError(f"its labels are {', '.join(self._labels)}, and not {', '.join(VERDICTS)}")

    def classify(self, pairs: list[tuple[str, str]]) -> list[dict[str, float | bool]]:
        logits, cuts = self._logits(pairs)
        rows = zip(logits.softmax(-1).tolist(), cuts, strict=True)
        return [{**dict(zip(self._labels, row, strict=True)), "truncated": cut} for row, cut in rows]
