"""The request and result of `forward_backward`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from google.protobuf.message import DecodeError
from numpy.typing import NDArray

from ..errors import UserError
from .datum import CRITIC_LOSS, Datum, read_datum
from .protobuf import FLOAT32, INT64, message

if TYPE_CHECKING:
    from ..model.prompts import PromptReader

LOSSES: dict[str, dict[str, float]] = {
    "cross_entropy": {},
    "importance_sampling": {},
    "ppo": {"clip_low_threshold": 0.8, "clip_high_threshold": 1.2},
    "cispo": {"clip_low_threshold": 0, "clip_high_threshold": 4},
    CRITIC_LOSS: {"value_clip": 0.2},
}
"""Each loss with its settings and their defaults."""

MAX_TOP_K = 1024


@dataclass(frozen=True)
class PassRequest:
    data: list[Datum]
    loss: str
    config: dict[str, float]
    forward_only: bool = False

    @property
    def sparse(self) -> bool:
        return bool(self.config.get("sparse_logprobs"))


@dataclass(frozen=True)
class PassResult:
    outputs: dict[str, list[NDArray[Any]]]
    """By name, a flat array of float32 or int64 for each datum."""
    metrics: dict[str, float]

    def to_protobuf(self) -> bytes:
        def batched(arrays: list[NDArray[Any]]) -> dict[str, Any]:
            return {
                "data": b"".join(values.tobytes() for values in arrays),
                "offsets": np.cumsum([0, *(values.nbytes for values in arrays)], dtype="<i8").tobytes(),
                "dtype": FLOAT32 if arrays[0].dtype == np.float32 else INT64,
            }

        fields = [{"key": name, "value": batched(arrays)} for name, arrays in self.outputs.items()]
        output = message(
            "ForwardBackwardOutput",
            loss_fn_output_type="ArrayRecord",
            loss_fn_outputs=[{"fields": fields, "num_datums": len(next(iter(self.outputs.values())))}],
            metrics=[{"key": key, "value": value} for key, value in self.metrics.items()],
        )
        return bytes(output.SerializeToString())

    def to_json(self) -> dict[str, Any]:
        outputs = [
            {
                name: {"data": values.tolist(), "dtype": values.dtype.name, "shape": [len(values)]}
                for name, values in zip(self.outputs, arrays, strict=True)
            }
            for arrays in zip(*self.outputs.values(), strict=True)
        ]
        return {"loss_fn_output_type": "ArrayRecord", "loss_fn_outputs": outputs, "metrics": self.metrics}


def decode_pass(body: bytes) -> Any:
    wire = message("ForwardBackwardRequest")
    try:
        wire.ParseFromString(body)
    except DecodeError:
        raise UserError("forward_backward takes a protobuf ForwardBackwardRequest (tinker SDK 0.25 or later)") from None
    return wire


def read_pass(wire: Any, reader: "PromptReader") -> PassRequest:
    if wire.loss_fn not in LOSSES:
        raise UserError(f"Unknown loss {wire.loss_fn!r}; this server has {', '.join(LOSSES)}")
    config = {entry.key: entry.value for entry in wire.loss_fn_config}
    extensions = ["sparse_logprobs"] if wire.loss_fn == CRITIC_LOSS else ["sparse_logprobs", "top_k"]
    if unknown := config.keys() - {*LOSSES[wire.loss_fn], *extensions}:
        raise UserError(f"The loss {wire.loss_fn} has no setting {', '.join(sorted(unknown))}")
    bounds = {**LOSSES[wire.loss_fn], **config}
    if not bounds.get("clip_low_threshold", 0) <= bounds.get("clip_high_threshold", 0):
        raise UserError("clip_low_threshold must not exceed clip_high_threshold; both are bounds on the ratio")
    if not bounds.get("value_clip", 0) >= 0:
        raise UserError("value_clip must not be negative")
    top_k = config.get("top_k", 0.0)
    if not (0 <= top_k <= MAX_TOP_K and top_k.is_integer()):
        raise UserError(f"top_k must be a whole number up to {MAX_TOP_K}")
    if not wire.data:
        raise UserError("The pass has no data")
    data = [read_datum(datum, reader, wire.loss_fn, int(top_k), f"Datum {i}") for i, datum in enumerate(wire.data)]
    return PassRequest(data, wire.loss_fn, config, wire.forward_only)
