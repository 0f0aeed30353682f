"""A forward, and perhaps backward, pass over a batch packed into prefix trees."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from ..api.datum import CRITIC_LOSS, Floats
from ..api.passes import PassRequest, PassResult
from ..model.network import Network
from ..model.tree import Indices, Tree
from ..model.tuning import ValueHead
from ..model.weights import Weights
from .logprobs import logprobs_of
from .losses import total_loss
from .targets import Targets, join, targets_of

# Logits are the widest tensor by far, so they exist for this many nodes at a time.
HEAD_ROWS = 128


class Pass:
    """Adds its gradients to the tensors that `head`, and the weights that `make_weights` gives, come from."""

    def __init__(
        self, network: Network, make_weights: Callable[[], Weights], head: ValueHead | None, request: PassRequest
    ):
        self._network, self._make_weights, self._head, self._request = network, make_weights, head, request

    def run(self, pack_tokens: int) -> PassResult:
        data = self._request.data
        wanted = [targets_of(datum, self._request.sparse) for datum in data]
        scores = [np.empty(0, dtype=np.float32) for _ in data]
        live = [index for index, targets in enumerate(wanted) if len(targets.places)]
        loss = 0.0
        sequences = [data[index].tokens[: wanted[index].places.max() + 1] for index in live]
        for tree in self._network.pack(sequences, pack_tokens):
            paths = {live[index]: path for index, path in tree.paths.items()}
            targets = join([wanted[index]._replace(places=path[wanted[index].places]) for index, path in paths.items()])
            tokens, values, tree_loss = self._run_tree(tree, targets, recompute=len(tree.tokens) > 2 * pack_tokens)
            loss += tree_loss
            start = 0
            for index in paths:
                own = slice(start, start + len(wanted[index].places))
                wanted[index], scores[index] = wanted[index]._replace(tokens=tokens[own]), values[own]
                start = own.stop
        return PassResult(self._outputs(wanted, scores), {"loss:sum": loss})

    def _outputs(self, wanted: list[Targets], scores: list[Floats]) -> dict[str, list[NDArray[Any]]]:
        request = self._request
        dense: list[NDArray[Any]] = [np.zeros(len(datum.tokens), dtype=np.float32) for datum in request.data]
        for row, targets, values in zip(dense, wanted, scores, strict=True):
            row[targets.places[~targets.is_candidate]] = values[~targets.is_candidate]
        outputs = {"values" if request.loss == CRITIC_LOSS else "logprobs": dense}
        if request.config.get("top_k") or any(datum.candidates for datum in request.data):
            outputs["candidate_tokens"] = [targets.tokens[targets.is_candidate] for targets in wanted]
            outputs["candidate_logprobs"] = [row[t.is_candidate] for t, row in zip(wanted, scores, strict=True)]
        return outputs

    def _run_tree(self, tree: Tree, targets: Targets, recompute: bool) -> tuple[Indices, Floats, float]:
        """Gives each entry's token and score, and the loss."""
        network, request, weights = self._network, self._request, self._make_weights()
        # Nodes that bear a loss come first, so that the output layer's backward pass can skip the rest.
        paying = np.unique(targets.places[targets.weights != 0])
        kept = np.concatenate([paying, np.setdiff1d(targets.places, paying)])
        row_of_node = np.empty(len(tree.tokens), dtype=np.int64)
        row_of_node[kept] = np.arange(len(kept))
        rows = row_of_node[targets.places]
        backward = not request.forward_only and len(paying) > 0

        keep = np.pad(kept, (0, -len(kept) % 16), mode="edge")
        with torch.set_grad_enabled(backward):
            hidden = network.tree_hidden(weights, tree, keep, recompute and backward)

        chosen, scores = np.empty_like(targets.tokens), np.empty(len(rows), dtype=np.float32)
        gradient = torch.zeros_like(hidden)
        total = 0.0
        for start in range(0, len(kept), HEAD_ROWS):
            here = np.flatnonzero((start <= rows) & (rows < start + HEAD_ROWS))
            some = targets.select(here)
            states = hidden[start : start + HEAD_ROWS].detach().requires_grad_()
            with torch.set_grad_enabled(backward and bool(some.weights.any())):
                picked, values = self._score(
                    weights, states, network.tensor(rows[here] - start), network.tensor(some.tokens)
                )
                loss = total_loss(request.loss, request.config, values, some)
            if loss.requires_grad:
                # Every chunk goes back through the making of the output layer's weights.
                torch.autograd.backward(loss, retain_graph=True)
            if states.grad is not None:
                gradient[start : start + HEAD_ROWS] = states.grad
            chosen[here], scores[here] = picked.cpu().numpy(), values.detach().cpu().numpy()
            total += loss.item()
            del loss, values
        if hidden.requires_grad:
            torch.autograd.backward(hidden, gradient)
        return chosen, scores, total

    def _score(self, weights: Weights, states: Tensor, rows: Tensor, tokens: Tensor) -> tuple[Tensor, Tensor]:
        if self._head:
            return tokens, functional.linear(states.float(), *self._head)[rows, 0]
        logits = self._network.logits(weights, states)
        if (depth := -int(tokens.min())) > 0:
            likeliest = logits.detach().topk(depth).indices
            tokens = torch.where(tokens < 0, likeliest[rows, (-1 - tokens).clamp(min=0)], tokens)
        return tokens, logprobs_of(logits, rows, tokens)
