"""A sampling request while it runs."""

import random
from collections.abc import Callable, Iterable
from concurrent.futures import Future

import numpy as np

from ..api.requests import SampleRequest
from ..api.samples import SampledSequence, SampleResult
from ..model.prompts import PromptReader
from ..model.tree import Tokens
from ..model.vision import rotary_positions
from ..model.weights import Weights

ShouldStop = Callable[[list[int]], bool]


def stop_rule(
    stop: list[int] | list[str] | None,
    end_ids: frozenset[int],
    decode: Callable[[list[int]], str],
    more_strings: Iterable[str] = (),
) -> ShouldStop:
    strings = [*(item for item in stop or [] if isinstance(item, str)), *more_strings]
    ids = end_ids if stop is None else frozenset(item for item in stop if isinstance(item, int))
    if not strings:
        return lambda tokens: tokens[-1] in ids
    # A token is at least one byte, and a decoder may trim the first one's space.
    window = max(len(text.encode()) for text in strings) + 1

    def ends_with_string(tokens: list[int]) -> bool:
        tail = decode(tokens[-window:])
        return tokens[-1] in ids or any(text in tail for text in strings)

    return ends_with_string


class Job:
    def __init__(
        self,
        request: SampleRequest,
        prompt: Tokens,
        reader: PromptReader,
        weights: Weights,
        max_tokens: int,
        should_stop: ShouldStop,
    ):
        self.request = request
        self.prompt = prompt
        self._reader = reader  # It holds the prompt's images.
        self.reply_position = int(rotary_positions(np.array([*prompt, 0]))[0, -1])
        self.params = request.sampling_params
        self.weights = weights
        self.max_tokens = max_tokens
        self.should_stop = should_stop
        self.result = SampleResult([SampledSequence() for _ in range(request.num_samples)])
        self.unfinished = request.num_samples
        self.future: Future[SampleResult] = Future()

    @property
    def awaits_prompt_scores(self) -> bool:
        asked = self.request.prompt_logprobs or self.request.topk_prompt_logprobs
        return bool(asked) and self.result.prompt_logprobs is None


class Row:
    """One sample of a job. It owns its random stream, so its draws do not depend on the rest of the batch."""

    def __init__(self, job: Job, index: int):
        self.job = job
        self.sequence = job.result.sequences[index]
        self._random = random.Random(None if job.params.seed is None else f"{job.params.seed}:{index}")
        self.uniform = self._random.random()
        """Decides the next token. It changes only once that is drawn, so a step that fails can be redone."""
        self.done = False
        self.ran_out_alone = False

    @property
    def position(self) -> int:
        """Where the newest token stands."""
        return self.job.reply_position + len(self.sequence.tokens) - 1

    def append(self, token: int, logprob: float) -> None:
        job, sequence = self.job, self.sequence
        self.uniform = self._random.random()
        sequence.tokens.append(token)
        sequence.logprobs.append(logprob)
        sequence.stopped = job.should_stop(sequence.tokens)
        self.done = sequence.stopped or len(sequence.tokens) == job.max_tokens
        if self.done:
            job.unfinished -= 1
            if not job.unfinished and not job.future.done():
                job.future.set_result(job.result)
