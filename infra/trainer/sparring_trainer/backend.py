"""Everything that touches tensors. Only the compute thread calls these methods."""

import json
import logging
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

import torch
from transformers.utils import logging as transformers_logging

from .api.passes import PassResult, read_pass
from .api.requests import LoraConfig, SampleRequest
from .api.samples import SampleResult
from .checkpoints import Checkpoint, CheckpointStore
from .errors import UserError
from .memory import Allowance
from .model import export, loading
from .model.adapter import Adapter
from .model.building import build_network
from .model.full import FullTuning
from .model.prompts import PromptReader
from .model.weights import BASE_WEIGHTS, Weights
from .sampling.job import Job, stop_rule
from .sampling.sampler import Sampler
from .saving import Saves, weights_file
from .settings import Settings
from .status import Status
from .training.attempts import run_in_memory
from .training.learner import Learner


class Backend:
    def __init__(self, settings: Settings, store: CheckpointStore, status: Status | None = None):
        self._settings, self._store, self.status = settings, store, status or Status()
        if settings.threads:
            torch.set_num_threads(settings.threads)
        transformers_logging.disable_progress_bar()
        self.network, generation_config = build_network(settings, self.status)
        self._tokenizer = loading.load_tokenizer(settings.model)
        self._end_ids = loading.end_of_sequence_ids(generation_config, self._tokenizer)
        images = self.network.vision.describe() if self.network.vision else None
        self.tokenizer_json = json.dumps(loading.describe_tokenizer(self._tokenizer, images))
        self.context_length = min(self.network.context_length, settings.max_context_length or 2**31)
        self.sampler = Sampler(
            self.network, settings.kv_cache_mb and settings.kv_cache_mb * 2**20, settings.pack_tokens
        )
        self._pack_tokens = Allowance(settings.pack_tokens)
        self.saves = Saves(self.network, settings, store)
        self.status.state = "ready"
        logging.getLogger(__name__).info("Loaded %s %s", settings.model, self.status.describe(torch.get_num_threads()))

    def new_learner(self, config: LoraConfig, critic: bool = False) -> Learner:
        if config.is_full:
            full = FullTuning(self.network, config, critic)
            full.initialise(dict(loading.reload_in_float32(self._settings.model).named_parameters()))
            return Learner(full)
        adapter = Adapter(self.network, config, critic)
        adapter.initialise()
        return Learner(adapter)

    def run_pass(self, learner: Learner, wire: Any) -> PassResult:
        reader = PromptReader(self.network, self.context_length)
        request = read_pass(wire, reader)
        if request.config.get("top_k", 0) > self.network.vocabulary:
            raise UserError(f"top_k exceeds the vocabulary of {self.network.vocabulary}")
        run = partial(learner.run_pass, request)
        return run_in_memory(run, self._pack_tokens, self.sampler.release_memory, self.network.device)

    def sample(self, request: SampleRequest, source: Weights | Checkpoint | None) -> Future[SampleResult]:
        reader = PromptReader(self.network, self.context_length)
        prompt, params = reader.read(request.prompt.pieces(), "The prompt"), request.sampling_params
        max_tokens = params.max_tokens or max(self.context_length - len(prompt), 1)
        if len(prompt) + max_tokens > self.context_length:
            raise UserError(
                f"The prompt's {len(prompt)} tokens plus max_tokens of {max_tokens} "
                f"exceed the context length of {self.context_length}"
            )
        if request.topk_prompt_logprobs > self.network.vocabulary:
            raise UserError(f"topk_prompt_logprobs exceeds the vocabulary of {self.network.vocabulary}")
        weights = self.saves.weights(source) if isinstance(source, Checkpoint) else source or BASE_WEIGHTS
        should_stop = stop_rule(params.stop, self._end_ids, self._decode, params.stop_strings)
        job = Job(request, prompt, reader, weights, max_tokens, should_stop)
        self.sampler.submit(job)
        return job.future

    def _decode(self, tokens: list[int]) -> str:
        return str(self._tokenizer.backend_tokenizer.decode(tokens, skip_special_tokens=False))

    def export(self, checkpoint: Checkpoint, folder: Path) -> None:
        source, config, saved = self._settings.model, self.saves.config(checkpoint), self._store.find(checkpoint)
        if self.saves.is_critic(checkpoint):
            raise UserError(f"{checkpoint.path} holds a critic, which is no language model; download its archive")
        if config.is_full:
            model = export.with_full_weights(source, saved / weights_file(config))
        else:
            model = export.with_merged_adapter(source, saved, config.train_unembed)
        export.write_folder(model, source, folder)
