"""The forward pass of a Llama-style model over a flat list of tokens, shared by the trainer and the sampler."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional
from torch.utils.checkpoint import checkpoint

from .network import Attention, AttentionShape, FlatNetwork
from .norm import rms_norm
from .projection import Projection, lay_out, multiply
from .targets import Group, Part, Target
from .vision import Vision
from .weights import Weights


def is_decoder(config: Any) -> bool:
    """Whether the model has the one layer layout that `Decoder` runs."""
    return config.model_type in ("llama", "mistral", "qwen2", "qwen3") and config.hidden_act == "silu"


@dataclass(frozen=True)
class Layer:
    name: str
    query_key_value: Projection
    attention_out: Projection
    gate_up: Projection
    mlp_out: Projection


class Decoder(FlatNetwork):
    """Takes its weights and rotary embedding from a transformers model, which may then be dropped."""

    path = "fast"

    def __init__(self, model: Any, dtype: torch.dtype, device: torch.device, vision: Vision | None):
        config = model.config.get_text_config()
        prefix = "model.language_model" if vision else "model"
        body = model.get_submodule(prefix)
        super().__init__(model, dtype, device, vision)
        head_dim = body.layers[0].self_attn.head_dim
        self.shape = AttentionShape(len(body.layers), config.num_attention_heads, config.num_key_value_heads, head_dim)
        # Inside its window, sliding attention is full attention.
        self.context_length = min(config.max_position_embeddings, getattr(config, "sliding_window", None) or 2**31)
        self._epsilon: float = config.rms_norm_eps
        self._rotary = body.rotary_emb.to(device)
        self._prefix, self.width, self.targets = prefix, config.hidden_size, []
        self.layers = [self._read_layer(f"{prefix}.layers.{i}", layer) for i, layer in enumerate(body.layers)]
        self.head = self._fuse("unembed", {"lm_head": model.lm_head})
        self._base = self._embedding_and_norms({name: each.detach() for name, each in model.named_parameters()})

    def _read_layer(self, prefix: str, layer: Any) -> Layer:
        def fuse(group: Group, block: str, *names: str) -> Projection:
            paths = [f"{block}.{name}_proj" for name in names]
            return self._fuse(group, {f"{prefix}.{path}": layer.get_submodule(path) for path in paths})

        attention = fuse("attn", "self_attn", "q", "k", "v"), fuse("attn", "self_attn", "o")
        return Layer(prefix, *attention, fuse("mlp", "mlp", "gate", "up"), fuse("mlp", "mlp", "down"))

    def _fuse(self, group: Group, linears: dict[str, Any]) -> Projection:
        """Joins layers that read the same input, and lists them as a target."""
        parts = [Part(name, name.split(".")[-1], each.in_features, each.out_features) for name, each in linears.items()]
        self.targets.append(Target(group, parts))
        biases = [each.bias.detach() for each in linears.values() if each.bias is not None]
        weight = self._join([each.weight.detach() for each in linears.values()])
        return Projection(parts[0].name, weight, self._join(biases) if biases else None)

    def _join(self, matrices: list[Tensor]) -> Tensor:
        """A copy on the device, in the working precision."""
        return torch.cat([matrix.to(self.device, self.dtype) for matrix in matrices])

    def _embedding_and_norms(self, matrices: Mapping[str, Tensor]) -> dict[str, Tensor]:
        tensors = {name: self._join([matrices[name]]).float() for name in self.parameter_shapes if "norm" in name}
        for layer in self.layers:
            query, key = (tensors.pop(f"{layer.name}.self_attn.{side}_norm.weight", None) for side in "qk")
            if query is not None and key is not None:
                both = [query.expand(self.shape.heads, -1), key.expand(self.shape.key_heads, -1)]
                tensors[f"{layer.name}.query_key_norm"] = torch.cat(both)
        # A trained embedding is rounded after the look-up, so that a frequent token's gradient is summed in float32.
        embedding = matrices[f"{self._prefix}.embed_tokens.weight"]
        return tensors | {"embedding": embedding if embedding.requires_grad else self._join([embedding])}

    def full_weights(self, matrices: Mapping[str, Tensor]) -> Weights:
        tensors = self._embedding_and_norms(matrices)
        matrices = {"lm_head.weight": matrices[f"{self._prefix}.embed_tokens.weight"], **matrices}  # If it is tied.
        for target in self.targets:
            tensors[target.name] = lay_out(self._join([matrices[f"{part.name}.weight"] for part in target.parts]))
            if f"{target.name}.bias" in matrices:
                tensors[f"{target.name}.bias"] = self._join([matrices[f"{part.name}.bias"] for part in target.parts])
        return Weights(tensors=tensors)

    def hidden(
        self,
        weights: Weights,
        tokens: Tensor,
        positions: Tensor,
        attention: Attention,
        keep: Tensor | None = None,
        recompute: bool = False,
    ) -> Tensor:
        tensors = weights.tensors or self._base
        # The residual stream stays in float32: it holds outliers that bfloat16 rounds badly.
        x = functional.embedding(tokens.clamp(min=0), tensors["embedding"]).to(self.dtype).float()
        images = self.vision.features(tokens) if self.vision else None
        if images:
            x[images[0]] = images[1][:, 0]
        cos, sin = (table[0].unsqueeze(1) for table in self._rotary(x, positions.unsqueeze(-2)))
        sin[..., : self.shape.head_dim // 2] *= -1
        for index in range(len(self.layers)):
            kept = keep if index == len(self.layers) - 1 else None
            inputs = (index, x, weights, cos, sin, attention, kept)
            x = checkpoint(self._layer, *inputs, use_reentrant=False) if recompute else self._layer(*inputs)
            if images and index + 1 < images[1].shape[1]:
                deep = x.new_zeros(len(tokens), x.shape[1]).index_copy_(0, images[0], images[1][:, index + 1])
                x = x + (deep if kept is None else deep[kept])
        return self._normalise(x, tensors[f"{self._prefix}.norm.weight"], self.dtype)

    def logits(self, weights: Weights, hidden: Tensor) -> Tensor:
        return _project(self.head, weights, hidden)

    def _normalise(self, x: Tensor, weight: Tensor, dtype: torch.dtype) -> Tensor:
        return rms_norm(x, weight, self._epsilon, dtype)

    def _layer(
        self,
        index: int,
        x: Tensor,
        weights: Weights,
        cos: Tensor,
        sin: Tensor,
        attention: Attention,
        keep: Tensor | None,
    ) -> Tensor:
        layer, tensors = self.layers[index], weights.tensors or self._base
        normalised = self._normalise(x, tensors[f"{layer.name}.input_layernorm.weight"], self.dtype)
        heads = _project(layer.query_key_value, weights, normalised).view(len(x), -1, self.shape.head_dim)
        query_key, values = heads.split_with_sizes(
            [self.shape.heads + self.shape.key_heads, self.shape.key_heads], dim=1
        )
        query_key = query_key.float()
        if (query_key_norm := tensors.get(f"{layer.name}.query_key_norm")) is not None:
            query_key = self._normalise(query_key, query_key_norm, torch.float32)
        query_key = torch.addcmul(query_key * cos, query_key.roll(self.shape.head_dim // 2, -1), sin).to(self.dtype)
        queries, keys = query_key.split_with_sizes([self.shape.heads, self.shape.key_heads], dim=1)
        mixed = attention(index, queries, keys, values)
        if keep is not None:
            x, mixed = x.index_select(0, keep), mixed.index_select(0, keep)
        x = x + _project(layer.attention_out, weights, mixed)
        normalised = self._normalise(x, tensors[f"{layer.name}.post_attention_layernorm.weight"], self.dtype)
        gate, up = _project(layer.gate_up, weights, normalised).chunk(2, dim=-1)
        return x + _project(layer.mlp_out, weights, functional.silu(gate) * up)


def _project(projection: Projection, weights: Weights, x: Tensor) -> Tensor:
    if weights.tensors:
        return multiply(x, weights.tensors[projection.name], weights.tensors.get(f"{projection.name}.bias"))
    return projection(x, weights.updates.get(projection.name))
