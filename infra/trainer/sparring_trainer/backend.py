"""Everything that touches tensors. Only the compute thread calls these methods."""

import json
import logging
from collections import OrderedDict
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

import torch
from safetensors.torch import load_file, save_file
from transformers.utils import logging as transformers_logging

from .api.passes import PassResult, read_pass
from .api.requests import LoraConfig, SampleRequest
from .api.samples import SampleResult
from .checkpoints import TRAINING, Checkpoint, CheckpointStore
from .errors import UserError
from .memory import Allowance
from .model import loading
from .model.adapter import ALPHA, Adapter
from .model.building import build_network
from .model.prompts import PromptReader
from .model.weights import BASE_WEIGHTS, Weights
from .sampling.job import Job, stop_rule
from .sampling.sampler import Sampler
from .settings import Settings
from .status import Status
from .training.attempts import run_in_memory
from .training.learner import Learner

ADAPTER_FILE, OPTIMIZER_FILE = "adapter_model.safetensors", "optimizer.safetensors"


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
        self._saved: OrderedDict[Checkpoint, Weights] = OrderedDict()
        self.status.state = "ready"
        logging.getLogger(__name__).info("Loaded %s %s", settings.model, self.status.describe(torch.get_num_threads()))

    def new_learner(self, config: LoraConfig, critic: bool = False) -> Learner:
        return Learner(self.network, config, critic)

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
        weights = self._saved_weights(source) if isinstance(source, Checkpoint) else source or BASE_WEIGHTS
        should_stop = stop_rule(params.stop, self._end_ids, self._decode, params.stop_strings)
        job = Job(request, prompt, reader, weights, max_tokens, should_stop)
        self.sampler.submit(job)
        return job.future

    def _decode(self, tokens: list[int]) -> str:
        return str(self._tokenizer.backend_tokenizer.decode(tokens, skip_special_tokens=False))

    def save(self, learner: Learner, checkpoint: Checkpoint, overwrite: bool) -> None:
        """Both kinds are PEFT adapter folders; a training checkpoint has the optimiser's state as well."""
        adapter = learner.adapter
        info = {"base_model": self._settings.served_name, "lora_config": adapter.config.model_dump()}
        info |= {"model_role": "critic"} if adapter.critic else {}
        with self._store.writing(checkpoint, info, overwrite) as folder:
            matrices = {key: matrix.to("cpu", copy=True) for key, matrix in adapter.matrices(adapter.values).items()}
            save_file(matrices, folder / ADAPTER_FILE, metadata={"format": "pt"})
            self._write_peft_config(adapter, folder)
            if checkpoint.kind == TRAINING:
                save_file(learner.optimizer_state(), folder / OPTIMIZER_FILE)
        self._saved.pop(checkpoint, None)

    def _write_peft_config(self, adapter: Adapter, folder: Path) -> None:
        import peft  # Slow to import, and not needed until the first save.

        peft.LoraConfig(
            task_type="TOKEN_CLS" if adapter.critic else "CAUSAL_LM",
            base_model_name_or_path=self._settings.model,
            r=adapter.config.rank,
            lora_alpha=ALPHA,
            target_modules=adapter.selectors(experts=False),
            target_parameters=adapter.selectors(experts=True) or None,
        ).save_pretrained(str(folder))

    def saved_config(self, checkpoint: Checkpoint) -> LoraConfig:
        info = self._store.info(checkpoint)
        if info["base_model"] != self._settings.served_name:
            raise UserError(f"{checkpoint.path} was trained on {info['base_model']}, not {self._settings.served_name}")
        return LoraConfig.model_validate(info["lora_config"])

    def _is_critic(self, checkpoint: Checkpoint) -> bool:
        return self._store.info(checkpoint).get("model_role") == "critic"

    def restore(self, learner: Learner | None, checkpoint: Checkpoint, optimizer: bool) -> Learner:
        config, folder = self.saved_config(checkpoint), self._store.find(checkpoint)
        if optimizer and checkpoint.kind != TRAINING:
            raise UserError(f"{checkpoint.path} holds no optimizer state; resume from a save_weights checkpoint")
        learner = learner or self.new_learner(config, self._is_critic(checkpoint))
        learner.restore(load_file(folder / ADAPTER_FILE), load_file(folder / OPTIMIZER_FILE) if optimizer else None)
        return learner

    def _saved_weights(self, checkpoint: Checkpoint) -> Weights:
        folder = self._store.find(checkpoint)
        if checkpoint not in self._saved:
            if self._is_critic(checkpoint):
                raise UserError(f"{checkpoint.path} holds a critic, which gives values and cannot be sampled")
            adapter = Adapter(self.network, self.saved_config(checkpoint))
            adapter.load(load_file(folder / ADAPTER_FILE))
            self._saved[checkpoint] = adapter.weights(adapter.matrices(adapter.values))
        self._saved.move_to_end(checkpoint)
        if len(self._saved) > self._settings.keep_snapshots:
            self._saved.popitem(last=False)
        return self._saved[checkpoint]
