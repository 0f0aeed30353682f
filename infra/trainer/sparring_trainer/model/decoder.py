"""The forward pass of a Llama-style model over a flat list of tokens, shared by the trainer and the sampler."""

from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional
from torch.utils.checkpoint import checkpoint

from .network import Attention, AttentionShape, FlatNetwork
from .norm import rms_norm
from .projection import Projection
from .targets import Group, Part, Target
from .vision import Vision
from .weights import Weights


def is_decoder(config: Any) -> bool:
    """Whether the model has the one layer layout that `Decoder` runs."""
    return config.model_type in ("llama", "mistral", "qwen2", "qwen3") and config.hidden_act == "silu"


@dataclass(frozen=True)
class Layer:
    attention_norm: Tensor
    query_key_value: Projection
    query_key_norm: Tensor | None
    attention_out: Projection
    mlp_norm: Tensor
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
        self._embedding: Tensor = body.embed_tokens.weight.detach().to(device, dtype)
        self.width, self.targets = config.hidden_size, []
        self.layers = [self._read_layer(f"{prefix}.layers.{i}", layer) for i, layer in enumerate(body.layers)]
        self._final_norm = self._read_norm(body.norm)
        self.head = self._fuse("unembed", {"lm_head": model.lm_head})

    def _fuse(self, group: Group, linears: dict[str, Any]) -> Projection:
        """Joins layers that read the same input, and lists them as a target."""
        parts = [Part(name, name.split(".")[-1], each.in_features, each.out_features) for name, each in linears.items()]
        self.targets.append(Target(group, parts))
        weight = torch.cat([each.weight.detach() for each in linears.values()]).to(self.device, self.dtype)
        biases = [each.bias.detach() for each in linears.values() if each.bias is not None]
        return Projection(parts[0].name, weight, torch.cat(biases).to(self.device, self.dtype) if biases else None)

    def _read_norm(self, norm: Any) -> Tensor:
        weight: Tensor = norm.weight.detach().to(self.device, torch.float32, copy=True)
        return weight

    def _read_layer(self, prefix: str, layer: Any) -> Layer:
        def fuse(block: str, *names: str) -> Projection:
            paths = [f"{block}.{name}_proj" for name in names]
            return self._fuse(
                "mlp" if block == "mlp" else "attn", {f"{prefix}.{p}": layer.get_submodule(p) for p in paths}
            )

        query_key_norm = None
        if hasattr(layer.self_attn, "q_norm"):
            query, key = self._read_norm(layer.self_attn.q_norm), self._read_norm(layer.self_attn.k_norm)
            query_key_norm = torch.cat([query.expand(self.shape.heads, -1), key.expand(self.shape.key_heads, -1)])
        return Layer(
            attention_norm=self._read_norm(layer.input_layernorm),
            query_key_value=fuse("self_attn", "q", "k", "v"),
            query_key_norm=query_key_norm,
            attention_out=fuse("self_attn", "o"),
            mlp_norm=self._read_norm(layer.post_attention_layernorm),
            gate_up=fuse("mlp", "gate", "up"),
            mlp_out=fuse("mlp", "down"),
        )

    def hidden(
        self,
        weights: Weights,
        tokens: Tensor,
        positions: Tensor,
        attention: Attention,
        keep: Tensor | None = None,
        recompute: bool = False,
    ) -> Tensor:
        # The residual stream stays in float32: it holds outliers that bfloat16 rounds badly.
        x = self._embedding[tokens.clamp(min=0)].float()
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
        return self._normalise(x, self._final_norm, self.dtype)

    def logits(self, weights: Weights, hidden: Tensor) -> Tensor:
        return self.head(hidden, weights.updates.get(self.head.name))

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
        def project(projection: Projection, inputs: Tensor) -> Tensor:
            return projection(inputs, weights.updates.get(projection.name))

        layer = self.layers[index]
        normalised = self._normalise(x, layer.attention_norm, self.dtype)
        heads = project(layer.query_key_value, normalised).view(len(x), -1, self.shape.head_dim)
        query_key, values = heads.split_with_sizes(
            [self.shape.heads + self.shape.key_heads, self.shape.key_heads], dim=1
        )
        query_key = query_key.float()
        if layer.query_key_norm is not None:
            query_key = self._normalise(query_key, layer.query_key_norm, torch.float32)
        query_key = torch.addcmul(query_key * cos, query_key.roll(self.shape.head_dim // 2, -1), sin).to(self.dtype)
        queries, keys = query_key.split_with_sizes([self.shape.heads, self.shape.key_heads], dim=1)
        mixed = attention(index, queries, keys, values)
        if keep is not None:
            x, mixed = x.index_select(0, keep), mixed.index_select(0, keep)
        x = x + project(layer.attention_out, mixed)
        gate, up = project(layer.gate_up, self._normalise(x, layer.mlp_norm, self.dtype)).chunk(2, dim=-1)
        return x + project(layer.mlp_out, functional.silu(gate) * up)
