"""Small frozen models beside the base model: embedders, a reranker and an entailment classifier."""
