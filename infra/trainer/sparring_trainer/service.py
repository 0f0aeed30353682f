"""The operations that answer with a future. Each takes a request's body and gives the id to poll."""

import asyncio
import secrets
import time
from collections.abc import Awaitable, Callable
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, Any

from .api import requests
from .api.futures import Futures, digest
from .api.passes import decode_pass
from .checkpoints import SAMPLER, TRAINING, Checkpoint, CheckpointStore
from .compute import Compute
from .errors import UserError
from .exports import Exports
from .sessions import Model, Registry
from .settings import Settings

if TYPE_CHECKING:
    from .backend import Backend
    from .training.learner import Learner


class Service:
    def __init__(self, settings: Settings):
        self.settings = settings
        self.store = CheckpointStore(settings.state_dir)
        self.compute = Compute(settings, self.store)
        self.registry = Registry()
        self.exports = Exports(self.store.scratch)
        self.futures = Futures()

    async def sweep_forever(self) -> None:
        while True:
            await asyncio.sleep(min(10, self.settings.session_timeout / 4))
            self.registry.close_silent_sessions(time.monotonic() - self.settings.session_timeout)
            self.futures.sweep(time.monotonic())
            self.exports.sweep(time.time())

    def check_model_name(self, name: str | None) -> None:
        if name != self.settings.served_name:
            raise UserError(f"Unknown model {name!r}; this trainer serves {self.settings.served_name!r}")

    def _in_turn(self, model: Model, seq_id: int, body: bytes, work: Callable[[], Awaitable[Any]]) -> str:
        async def ordered() -> Any:
            async with model.turn(seq_id):
                return await work()

        request_id = f"{model.id}:{seq_id}"
        if seq_id < model.next_seq_id and request_id not in self.futures:
            return request_id  # It ran, and its result has expired: polling says so.
        return self.futures.start(request_id, ordered, digest(body))

    def _training_call(self, body: bytes, work: Callable[[Model, int], Awaitable[Any]]) -> str:
        """The rest of the body is read in the call's turn, so that a bad one leaves no gap in the sequence."""
        call = requests.TrainingCall.parse(body)
        model = self.registry.model(call.model_id)
        return self._in_turn(model, call.seq_id, body, lambda: work(model, call.seq_id))

    def _new_model(self, body: bytes, build: Callable[["Backend"], "Learner"], reply: dict[str, str]) -> str:
        request = requests.NewModel.parse(body)
        session, model_id = self.registry.session(request.session_id), request.new_model_id
        retried = model_id in session.model_ids
        model = self.registry.model(model_id) if retried else self.registry.add_model(model_id, session)

        async def create() -> dict[str, str]:
            model.learner = await self.compute.call(build)
            return {**reply, "model_id": model_id}

        return self._in_turn(model, 0, body, create)

    def create_model(self, body: bytes) -> str:
        def build(backend: "Backend") -> "Learner":
            request = requests.CreateModel.parse(body)
            self.check_model_name(request.base_model)
            return backend.new_learner(request.lora_config, critic=request.model_role == "critic")

        return self._new_model(body, build, {"type": "create_model"})

    def forward_backward(self, body: bytes) -> str:
        wire = decode_pass(body)
        if wire.seq_id < 1:
            raise UserError("seq_id counts from 1")
        model = self.registry.model(wire.model_id)

        def run(backend: "Backend") -> Any:
            return backend.run_pass(model.require_learner(), wire)

        return self._in_turn(model, wire.seq_id, body, lambda: self.compute.call(run))

    def optim_step(self, body: bytes) -> str:
        async def step(model: Model, _seq_id: int) -> dict[str, Any]:
            adam = requests.OptimStep.parse(body).adam_params
            return {"metrics": await self.compute.call(lambda _: model.require_learner().step(adam))}

        return self._training_call(body, step)

    def ema_step(self, body: bytes) -> str:
        async def step(model: Model, _seq_id: int) -> dict[str, str]:
            request = requests.EmaStep.parse(body)
            source = self.registry.model(request.source_model_id).require_learner()
            await self.compute.call(lambda _: model.require_learner().move_toward(source, request.rate))
            return {"type": "ema_step"}

        return self._training_call(body, step)

    async def _save(self, model: Model, kind: str, name: str, overwrite: bool) -> str:
        checkpoint = Checkpoint(model.id, kind, name)
        await self.compute.call(lambda backend: backend.saves.save(model.require_learner(), checkpoint, overwrite))
        return checkpoint.path

    def save_weights(self, body: bytes) -> str:
        async def save(model: Model, seq_id: int) -> dict[str, str]:
            request = requests.SaveWeights.parse(body)
            path = await self._save(model, TRAINING, request.path or f"call-{seq_id}", request.overwrite)
            return {"type": "save_weights", "path": path}

        return self._training_call(body, save)

    def save_weights_for_sampler(self, body: bytes) -> str:
        async def save(model: Model, seq_id: int) -> dict[str, str]:
            request = requests.SaveForSampler.parse(body)
            tuning = model.require_learner().tuning
            if tuning.critic:
                raise UserError("A critic gives values and cannot be sampled; save it with save_weights")
            reply = {"type": "save_weights_for_sampler"}
            if request.path:
                return {**reply, "path": await self._save(model, SAMPLER, request.path, request.overwrite)}
            weights = await self.compute.call(lambda _: model.require_learner().snapshot())
            keep = self.settings.snapshots_kept(tuning.config.is_full)
            return {**reply, "sampling_session_id": self.registry.add_snapshot(model, seq_id, weights, keep)}

        return self._training_call(body, save)

    def load_weights(self, body: bytes) -> str:
        request = requests.LoadWeights.parse(body)
        reply = {"type": "load_weights", "path": request.path}

        def restore(backend: "Backend", learner: "Learner | None" = None) -> "Learner":
            return backend.saves.restore(learner, Checkpoint.parse(request.path), request.optimizer)

        async def load(model: Model, _seq_id: int) -> dict[str, str]:
            await self.compute.call(lambda backend: restore(backend, model.require_learner()))
            return reply

        return self._training_call(body, load) if request.model_id else self._new_model(body, restore, reply)

    def unload_model(self, body: bytes) -> str:
        model_id = requests.OnModel.parse(body).model_id
        self.registry.unload(model_id)

        async def unloaded() -> dict[str, str]:
            return {"type": "unload_model", "model_id": model_id}

        return self.futures.start(f"unload:{digest(body)}", unloaded)

    def export_model(self, body: bytes, link: Callable[[str], str]) -> str:
        """`link` gives the URL of an exported file's name."""
        checkpoint = Checkpoint.parse(requests.ExportModel.parse(body).path)
        self.store.find(checkpoint)

        async def export() -> dict[str, Any]:
            file, expires = await self.compute.call(
                lambda backend: self.exports.add(partial(backend.export, checkpoint))
            )
            until = datetime.fromtimestamp(expires, UTC).isoformat()
            return {"type": "export_model", "url": link(file.name), "expires": until, "size_bytes": file.stat().st_size}

        return self.futures.start(f"export:{secrets.token_hex(8)}", export)

    def sample(self, identity: requests.SampleIdentity, body: bytes) -> str:
        source = self.registry.sampler(identity.sampling_session_id).source

        async def run() -> Any:
            request = requests.SampleRequest.parse(body)
            return await asyncio.wrap_future(await self.compute.call(lambda backend: backend.sample(request, source)))

        # The body names the session and the seq_id, so only a true retry has the same digest.
        key = secrets.token_hex(8) if identity.seq_id is None else digest(body)
        return self.futures.start(f"sample:{key}", run)
