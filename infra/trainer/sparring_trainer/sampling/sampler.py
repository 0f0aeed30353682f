"""Schedules sampling: requests join the running batch between tokens, and finished rows leave it."""

import logging
from dataclasses import dataclass, field

import torch
from torch import Tensor

from .. import memory
from ..errors import UserError
from ..model.general.padded import PaddedModel
from ..model.network import FlatNetwork, Network
from ..model.weights import Weights
from .batch import Batch, Lane
from .draw import draw
from .job import Job, Row
from .padded_batch import PaddedBatch
from .paged_batch import PagedBatch
from .prefix_cache import PrefixCache
from .scoring import score_prompt
from .uncached_batch import UncachedBatch
from .waiting import Waiting

MAX_ROWS = 512
HEAD_ROWS = 64
SHARE_OF_FREE_MEMORY = 0.6
"""The rest is for spare pages, the prefix cache, activations, and the passes that run between tokens."""

log = logging.getLogger(__name__)


@dataclass
class _Running:
    batch: Batch
    lanes: list[Lane] = field(default_factory=list)
    started: int = 0
    """How many of the lanes have had their prompt read."""

    @property
    def rows(self) -> list[Row]:
        return [row for lane in self.lanes for row in lane.rows if not row.done]


class Sampler:
    def __init__(self, network: Network, kv_cache_bytes: int | None, pack_tokens: int):
        self._network, self._kv_cache_bytes, self._pack_tokens = network, kv_cache_bytes, pack_tokens
        self._waiting = Waiting()
        self._running: dict[Weights, _Running] = {}
        self._row_limit = memory.Allowance(MAX_ROWS)
        self._prefixes = PrefixCache(lambda: self.budget() // 8)

    @property
    def busy(self) -> bool:
        return bool(self._waiting or self._running)

    def budget(self) -> int:
        """Bytes for keys and values. It is measured each time, since models and other programs come and go."""
        if self._kv_cache_bytes:
            return self._kv_cache_bytes
        held = sum(running.batch.nbytes for running in self._running.values())
        return int(SHARE_OF_FREE_MEMORY * (memory.free_bytes(self._network.device) + held))

    def submit(self, job: Job) -> None:
        self._waiting.add(Row(job, index) for index in range(job.request.num_samples))

    def release_memory(self) -> bool:
        """Drops every cache, and says whether there was any. Interrupted rows go on later from where they were."""
        held = bool(self._running or self._prefixes)
        self._waiting.put_back(self._rows())
        self._running.clear()
        self._prefixes.clear()
        return held

    @torch.inference_mode()
    def step(self) -> None:
        """Admits what fits, then draws one token for every live row."""
        if not self.busy:
            return
        self._admit()
        if not all(self._try_step(weights) for weights in list(self._running)):
            self._take_less()
        elif not self.busy:
            self._row_limit.succeeded()

    def _rows(self) -> list[Row]:
        return [row for running in self._running.values() for row in running.rows]

    def _new_batch(self, weights: Weights) -> Batch:
        network = self._network
        if isinstance(network, FlatNetwork):
            return PagedBatch(network, weights, self._prefixes, self._pack_tokens)
        assert isinstance(network, PaddedModel)
        if network.cache_size:
            return PaddedBatch(network, network.cache_size, weights, self._pack_tokens)
        return UncachedBatch(network, weights, self._pack_tokens)

    def _admit(self) -> None:
        """Takes waiting rows in order while the cache could hold them at full length. One row always fits."""
        if not self._waiting:
            return
        room = self.budget() - sum(each.batch.bytes_for(lane) for each in self._running.values() for lane in each.lanes)
        seats = self._row_limit.value - len(self._rows())
        while self._waiting:
            weights, lane = self._waiting.first()
            running = self._running.get(weights) or _Running(self._new_batch(weights))
            while len(lane.rows) > seats or running.batch.bytes_for(lane) > room:
                if self._running:
                    return
                if len(lane.rows) == 1:
                    break
                lane.rows.pop()
            if not running.batch.is_open:
                return
            self._waiting.remove_first(len(lane.rows))
            self._running[weights] = running
            running.lanes.append(lane)
            room, seats = room - running.batch.bytes_for(lane), seats - len(lane.rows)

    def _try_step(self, weights: Weights) -> bool:
        """False if memory ran out."""
        running = self._running[weights]
        try:
            if fresh := running.lanes[running.started :]:
                self._start(weights, running.batch, fresh)
            if running.rows:
                self._extend(weights, *running.batch.advance())
        except Exception as error:
            if memory.is_out_of_memory(error):
                return False
            if not isinstance(error, UserError):
                log.exception("Sampling failed")
            self._fail(running.rows, error)
            running.lanes = []
        running.lanes = [lane for lane in running.lanes if not all(row.done for row in lane.rows)]
        running.started = len(running.lanes)
        if not running.lanes:
            del self._running[weights]
        return True

    def _take_less(self) -> None:
        rows = self._rows()
        if len(rows) > 1:
            self._row_limit.lower_to(len(rows) // 2)
            log.warning("Sampling ran out of memory; going on with %d samples at once", self._row_limit.value)
        elif rows and rows[0].ran_out_alone:
            self._fail(rows, UserError("Out of memory for even one sample; shorten the prompt or lower max_tokens"))
        elif rows:
            # It gets one more try, without the prefix cache.
            rows[0].ran_out_alone = True
        self.release_memory()
        memory.reclaim(self._network.device)

    def _fail(self, rows: list[Row], error: Exception) -> None:
        for job in {row.job for row in rows}:
            if not job.future.done():
                job.future.set_exception(error)
        self._waiting.put_back([])

    def _start(self, weights: Weights, batch: Batch, lanes: list[Lane]) -> None:
        """Reads the prompts and draws each row's first token."""
        rows, last = [], []
        for lane, hidden, cached_tokens in batch.start(lanes):
            for job in {row.job for row in lane.rows}:
                job.result.cached_tokens = min(cached_tokens, len(job.prompt))
                if job.awaits_prompt_scores:
                    score_prompt(self._network, job, hidden)
            rows += lane.rows
            last += [hidden[-1].clone()] * len(lane.rows)
        self._extend(weights, rows, torch.stack(last))

    def _extend(self, weights: Weights, rows: list[Row], hidden: Tensor) -> None:
        for start in range(0, len(rows), HEAD_ROWS):
            some = rows[start : start + HEAD_ROWS]
            logits = self._network.logits(weights, hidden[start : start + HEAD_ROWS])[: len(some)]
            tokens, logprobs = draw(logits, [row.job.params for row in some], [row.uniform for row in some])
            for row, token, logprob in zip(some, tokens, logprobs, strict=True):
                row.append(token, logprob)
