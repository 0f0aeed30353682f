"""Running a pass again, in smaller packs, when memory runs out."""

import logging
from collections.abc import Callable

import torch

from .. import memory
from ..api.passes import PassResult
from ..errors import UserError

SMALLEST_PACK = 16


def run_in_memory(
    run: Callable[[int], PassResult], allowance: memory.Allowance, make_room: Callable[[], bool], device: torch.device
) -> PassResult:
    """`run` takes the size of a pack, and must leave nothing behind when it fails."""
    size = allowance.value
    while (result := _attempt(run, size)) is None:
        if size > SMALLEST_PACK:
            size //= 2
        elif not make_room():  # The last resort, since interrupted samples must read their tokens again.
            memory.reclaim(device)
            raise UserError("Out of memory for even one sequence of this pass; shorten the longest, or unload a model")
        logging.getLogger(__name__).warning("A pass ran out of memory; trying packs of %d tokens", size)
        memory.reclaim(device)
    if size < allowance.value:
        allowance.lower_to(size)
    else:
        allowance.succeeded()
    return result


def _attempt(run: Callable[[int], PassResult], size: int) -> PassResult | None:
    try:
        return run(size)
    except Exception as error:
        if not memory.is_out_of_memory(error):
            raise
        return None
