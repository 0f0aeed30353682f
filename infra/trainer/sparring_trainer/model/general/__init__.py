"""Any causal model, run by transformers' own code."""
