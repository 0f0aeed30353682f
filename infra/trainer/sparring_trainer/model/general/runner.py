"""Runs a transformers model under any version of its weights, in two halves: the body, and the logits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import torch
from torch import Tensor
from torch.utils.checkpoint import checkpoint
from transformers.activations import GELUTanh, NewGELUActivation
from transformers.modeling_layers import GradientCheckpointingLayer

from ...errors import UserError
from ..weights import BASE_WEIGHTS, Weights
from .linears import adapt


class Runner:
    def __init__(self, model: Any, device: torch.device):
        self.model = model.to(device).eval().requires_grad_(False)
        self.config = model.config.get_text_config()
        self._weights, self._recompute = BASE_WEIGHTS, False
        for module in model.modules():
            if isinstance(module, GradientCheckpointingLayer):
                module.forward = partial(self._run_layer, module.forward)
            elif isinstance(module, NewGELUActivation):
                module.forward = GELUTanh().forward  # The same function in one kernel, not eight.
        self._slots = _slots(model)
        self.targets = adapt(model, lambda: self._weights)
        self._body, output = _find_body(model, device)
        self._output_type = type(output)
        self.width: int = output.last_hidden_state.shape[-1]

    def body(self, weights: Weights, recompute: bool = False, **inputs: Any) -> Any:
        """The body's own output, with `last_hidden_state` and perhaps `cache`."""
        self._recompute = recompute
        with self._using(weights):
            return self._body(**inputs)

    def logits(self, weights: Weights, hidden: Tensor) -> Tensor:
        """Runs the whole model with its body skipped, so that whatever it does to logits, like capping, is done."""
        output = self._output_type(last_hidden_state=hidden.unsqueeze(0))
        self._body.forward = lambda *_args, **_kwargs: output
        try:
            with self._using(weights):
                unread = torch.zeros((1, len(hidden)), dtype=torch.int64, device=hidden.device)
                logits: Tensor = self.model(input_ids=unread).logits.squeeze(0)
                return logits
        finally:
            del self._body.forward

    @contextmanager
    def _using(self, weights: Weights) -> Iterator[None]:
        before = self._weights
        self._switch(weights)
        try:
            yield
        finally:
            self._switch(before)

    def _switch(self, weights: Weights) -> None:
        """Points the modules at other tensors, as `torch.func.functional_call` does. No weight is written."""
        if weights.tensors or self._weights.tensors:
            for module, attribute, name, base in self._slots:
                module._parameters[attribute] = weights.tensors.get(name, base)
        self._weights = weights

    def _run_layer(self, forward: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        # transformers recomputes only in training mode, which would also turn dropout on.
        if not self._recompute:
            return forward(*args, **kwargs)
        contexts = (nullcontext(), self._using(self._weights))
        return checkpoint(partial(forward, **kwargs), *args, use_reentrant=False, context_fn=lambda: contexts)


def _slots(model: Any) -> list[tuple[Any, str, str, Tensor]]:
    """Each place that holds a parameter, with the parameter and its one name. A tied one has several places."""
    names = {id(parameter): name for name, parameter in model.named_parameters()}
    return [
        (module, attribute, names[id(parameter)], parameter)
        for module in model.modules()
        for attribute, parameter in module.named_parameters(recurse=False, remove_duplicate=False)
    ]


def _find_body(model: Any, device: torch.device) -> tuple[Any, Any]:
    """The last module to give a `last_hidden_state` before the logits, and what it gave."""
    calls = []

    def note(module: Any, _inputs: Any, output: Any) -> None:
        if module is not model and hasattr(output, "last_hidden_state"):
            calls.append((module, output))

    with torch.nn.modules.module.register_module_forward_hook(note):
        model(input_ids=torch.ones((1, 2), dtype=torch.int64, device=device), use_cache=False)
    if not calls:
        raise UserError(f"This {model.config.model_type} model has no body that gives a last_hidden_state")
    return calls[-1]
