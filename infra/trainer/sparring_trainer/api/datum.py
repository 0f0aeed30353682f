"""One sequence of a pass, with the inputs of its loss."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import UserError
from .protobuf import FLOAT32, INT32, INT64
from .requests import Picture, Piece

if TYPE_CHECKING:
    from ..model.prompts import PromptReader

Floats = NDArray[np.float32]

CRITIC_LOSS = "ppo_critic"

_DTYPES = {FLOAT32: "<f4", INT64: "<i8", INT32: "<i4"}
_INPUTS = {"cross_entropy": ["weights"], CRITIC_LOSS: ["weights", "values", "returns"]}
_CANDIDATE_INPUTS = {"candidate_positions", "candidate_tokens", "candidate_weights"}


@dataclass(frozen=True)
class Candidates:
    """Tokens to score or train beside the targets. `tokens` and `weights` have a row for each position."""

    positions: NDArray[np.int64]
    tokens: NDArray[np.int64] | None
    """None asks for the model's likeliest."""
    weights: Floats


@dataclass(frozen=True)
class Datum:
    tokens: tuple[int, ...]
    targets: NDArray[np.int64]
    weights: Floats
    """The weights of `cross_entropy` or `ppo_critic`, or the advantages of an RL loss."""
    old: Floats
    """The sampler's log-probs, or the critic's values before the update."""
    returns: Floats | None = None
    candidates: Candidates | None = None


def _piece(chunk: Any, label: str) -> Piece:
    if chunk.HasField("image"):
        return Picture(chunk.image.data, chunk.image.expected_tokens)
    if not chunk.HasField("encoded_text") or len(chunk.encoded_text.tokens) % 4:
        raise UserError(f"{label} needs a model_input of int32 tokens and images; this server takes no audio")
    return list(np.frombuffer(chunk.encoded_text.tokens, "<i4").tolist())


def read_datum(wire: Any, reader: "PromptReader", loss: str, top_k: int, label: str) -> Datum:
    tokens = reader.read((_piece(chunk, label) for chunk in wire.model_input), label)
    inputs = {entry.key: _read_tensor(entry.value, f"{label}: {entry.key}") for entry in wire.loss_fn_inputs}
    names = ["target_tokens", *_INPUTS.get(loss, ["advantages", "logprobs"])]
    has_candidates = loss != CRITIC_LOSS and "candidate_positions" in inputs
    if inputs.keys() - (_CANDIDATE_INPUTS if has_candidates else set()) != set(names):
        raise UserError(f"{label} has the inputs {', '.join(sorted(inputs))}; {loss} takes {', '.join(names)}")
    for name in names:
        if len(inputs[name]) != len(tokens):
            raise UserError(f"{label}: {name} has {len(inputs[name])} values for {len(tokens)} input tokens")
    for name in inputs.keys() & {"target_tokens", "candidate_tokens"}:
        reader.check_ids(inputs[name].tolist(), f"{label}: {name}")
    weights, *rest = (inputs[name].astype(np.float32) for name in names[1:])
    return Datum(
        tokens,
        inputs["target_tokens"].astype(np.int64),
        weights,
        old=rest[0] if rest else np.zeros_like(weights),
        returns=rest[1] if loss == CRITIC_LOSS else None,
        candidates=_read_candidates(inputs, len(tokens), top_k, label) if has_candidates else None,
    )


def _read_candidates(inputs: dict[str, NDArray[Any]], length: int, top_k: int, label: str) -> Candidates:
    positions, tokens = inputs["candidate_positions"].astype(np.int64), inputs.get("candidate_tokens")
    if not ((positions >= 0) & (positions < length)).all():
        raise UserError(f"{label}: candidate_positions must be indexes of its {length} targets")
    shape = (len(positions), top_k if tokens is None else len(tokens) // max(len(positions), 1))
    if shape[0] and not shape[1]:
        raise UserError(f"{label} needs a row of candidate_tokens for each position, or the setting top_k")
    weights = inputs.get("candidate_weights", np.zeros(shape))
    for name, values in (("candidate_tokens", tokens), ("candidate_weights", weights)):
        if values is not None and values.size != shape[0] * shape[1]:
            raise UserError(f"{label}: {name} has {values.size} values, not {shape[0]} rows of {shape[1]}")
    rows = None if tokens is None else tokens.astype(np.int64).reshape(shape)
    return Candidates(positions, rows, weights.astype(np.float32).reshape(shape))


def _read_tensor(wire: Any, label: str) -> NDArray[Any]:
    dtype = np.dtype(_DTYPES.get(wire.dtype, "<f4"))
    if wire.HasField("sparse_csr") or wire.dtype not in _DTYPES or len(wire.dense) % dtype.itemsize:
        raise UserError(f"{label} must be a dense float32, int32 or int64 tensor")
    values = np.frombuffer(wire.dense, dtype)
    if not np.isfinite(values).all():
        raise UserError(f"{label} holds NaN or infinity")
    return values
