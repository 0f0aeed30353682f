"""Reading prompts: each distinct prefix once, and not at all where the cache has it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from ..api.samples import TopLogprobs
from ..model.decoder import Attention, Decoder, Weights
from ..model.tree import Tokens, pack
from .job import Job
from .prefix_cache import PrefixCache

HEAD_ROWS = 128


@dataclass(frozen=True)
class Prefilled:
    states: Tensor
    """[layer, key or value, token, key head, dim]"""
    hidden: Tensor
    """The last token's hidden state, or every token's where the prompt is to be scored."""
    cached_tokens: int


def prefill(
    decoder: Decoder, weights: Weights, prompts: Sequence[tuple[Tokens, bool]], cache: PrefixCache, pack_tokens: int
) -> Iterator[tuple[int, Prefilled]]:
    """Takes each prompt with whether it is to be scored; yields results by index, in no set order."""
    for tree in pack([prompt for prompt, _ in prompts], pack_tokens):
        shape = (len(decoder.layers), 2, len(tree.tokens), decoder.key_heads, decoder.head_dim)
        states = torch.empty(shape, dtype=decoder.dtype, device=decoder.device)
        outputs = {index: path if prompts[index][1] else path[-1:] for index, path in tree.paths.items()}
        kept = np.unique(np.concatenate(list(outputs.values())))
        known = np.zeros(len(tree.tokens), dtype=bool)
        for index, path in tree.paths.items():
            found = None if prompts[index][1] else cache.longest_prefix(weights, prompts[index][0])
            if found is not None:
                start, end = int(known[path].sum()), found.shape[2]
                states.index_copy_(2, decoder.tensor(path[start:end]), found[:, :, start:end])
                known[path[:end]] = True
        known[kept] = False
        nodes = np.flatnonzero(~known)
        tree_attention = decoder.tree_attention(tree, nodes)
        tokens, positions = decoder.inputs(tree, tree_attention.nodes)
        keep = np.searchsorted(nodes, np.pad(kept, (0, -len(kept) % 16), mode="edge"))
        attention = _Recording(tree_attention, states, decoder.tensor(nodes))
        hidden = decoder.hidden(weights, tokens, positions, attention, decoder.tensor(keep))
        for index, path in tree.paths.items():
            own = states.index_select(2, decoder.tensor(path))
            cache.add(weights, prompts[index][0], own)
            rows = decoder.tensor(np.searchsorted(kept, outputs[index]))
            yield index, Prefilled(own, hidden[rows], int(known[path].sum()))


@dataclass(frozen=True)
class _Recording:
    """Writes the computed nodes' keys and values beside the cached ones, then attends to them all."""

    attention: Attention
    states: Tensor
    nodes: Tensor

    def __call__(self, layer: int, queries: Tensor, keys: Tensor, values: Tensor) -> Tensor:
        all_keys = self.states[layer, 0].index_copy_(0, self.nodes, keys[: len(self.nodes)])
        all_values = self.states[layer, 1].index_copy_(0, self.nodes, values[: len(self.nodes)])
        return self.attention(layer, queries, all_keys, all_values)


def score_prompt(decoder: Decoder, job: Job, hidden: Tensor) -> None:
    """Entry i belongs to prompt token i; nothing predicts the first."""
    length, k = len(job.prompt), job.request.topk_prompt_logprobs
    logprobs = np.full(length, np.nan, dtype=np.float32)
    top = TopLogprobs(np.zeros((length, k), dtype=np.int32), np.full((length, k), -99999, dtype=np.float32))
    for start in range(1, length, HEAD_ROWS):
        end = min(start + HEAD_ROWS, length)
        table = decoder.logits(job.weights, hidden[start - 1 : end - 1]).log_softmax(-1, dtype=torch.float32)
        targets = decoder.tensor(list(job.prompt[start:end]))
        if decoder.vision:
            targets[targets < 0] = decoder.vision.placeholder
        logprobs[start:end] = table.gather(1, targets.unsqueeze(1)).squeeze(1).cpu().numpy()
        if k:
            top.logprobs[start:end], top.tokens[start:end] = (part.cpu().numpy() for part in table.topk(k))
    job.result.prompt_logprobs = logprobs
    job.result.top_prompt_logprobs = top if k else None
