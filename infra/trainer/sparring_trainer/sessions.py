"""Who holds what: sessions, their models and their samplers, and when each is freed."""

import asyncio
import secrets
import time
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .checkpoints import Checkpoint
from .errors import NotFoundError, UserError

if TYPE_CHECKING:
    from .model.weights import Weights
    from .training.learner import Learner

GONE = "it was closed, its session fell silent, or the server has restarted"


@dataclass
class Session:
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    last_seen: float = field(default_factory=time.monotonic)
    model_ids: set[str] = field(default_factory=set)
    """Unloaded models stay here, so that a late retry cannot bring one back."""


@dataclass
class SamplingSession:
    session: Session
    source: "Weights | Checkpoint | None"
    """A temporary snapshot, saved weights, or None for the base model."""


class Model:
    def __init__(self, model_id: str, session: Session):
        self.id, self.session = model_id, session
        self.snapshot_ids: deque[str] = deque()
        self.next_seq_id = 0
        """Creation is call 0."""
        self.learner: Learner | None = None
        self.closed = False
        self._changed = asyncio.Event()

    def require_learner(self) -> "Learner":
        if self.learner is None:
            raise UserError(f"The model {self.id} was never created; see the result of the call that made it")
        return self.learner

    async def reached(self, seq_id: int) -> None:
        while self.next_seq_id < seq_id and not self.closed:
            await self._changed.wait()
        if self.closed:
            raise NotFoundError(f"Model {self.id} not found: {GONE}")

    @asynccontextmanager
    async def turn(self, seq_id: int) -> AsyncIterator[None]:
        """Runs calls in `seq_id` order, however they arrive. A call that fails still uses up its number."""
        await self.reached(seq_id)
        try:
            yield
        finally:
            self.next_seq_id = seq_id + 1
            self._wake()

    def close(self) -> None:
        self.closed = True
        self._wake()

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()


class Registry:
    def __init__(self) -> None:
        self._sessions: dict[str, Session] = {}
        self._models: dict[str, Model] = {}
        self._samplers: dict[str, SamplingSession] = {}

    def open_session(self) -> Session:
        session = Session()
        self._sessions[session.id] = session
        return session

    def session(self, session_id: str) -> Session:
        """Any use of a session counts as a heartbeat."""
        if session_id not in self._sessions:
            raise NotFoundError(f"No session {session_id}: it was closed or fell silent, or the server has restarted")
        self._sessions[session_id].last_seen = time.monotonic()
        return self._sessions[session_id]

    def add_model(self, model_id: str, session: Session) -> Model:
        session.model_ids.add(model_id)
        self._models[model_id] = Model(model_id, session)
        return self._models[model_id]

    def model(self, model_id: str) -> Model:
        if model_id not in self._models:
            raise NotFoundError(f"Model {model_id} not found: {GONE}")
        self.session(self._models[model_id].session.id)
        return self._models[model_id]

    def add_sampler(self, session: Session, number: int, source: Checkpoint | None) -> str:
        sampler_id = f"{session.id}:sample:{number}"
        if self._samplers.setdefault(sampler_id, SamplingSession(session, source)).source != source:
            raise UserError(f"sampling_session_seq_id {number} was already used for other weights")
        return sampler_id

    def add_snapshot(self, model: Model, seq_id: int, weights: "Weights", keep: int) -> str:
        sampler_id = f"{model.id}:snapshot:{seq_id}"
        if not model.closed:
            self._samplers[sampler_id] = SamplingSession(model.session, weights)
            model.snapshot_ids.append(sampler_id)
            if len(model.snapshot_ids) > keep:
                del self._samplers[model.snapshot_ids.popleft()]
        return sampler_id

    def sampler(self, sampler_id: str) -> SamplingSession:
        if sampler_id not in self._samplers:
            raise NotFoundError(
                f"No sampling session {sampler_id}: {GONE}. Temporary snapshots last while they are among "
                "a loaded model's newest few; save under a name to keep one"
            )
        self.session(self._samplers[sampler_id].session.id)
        return self._samplers[sampler_id]

    def unload(self, model_id: str) -> None:
        if model := self._models.pop(model_id, None):
            model.close()
            for sampler_id in model.snapshot_ids:
                del self._samplers[sampler_id]

    def close_session(self, session_id: str) -> None:
        if session := self._sessions.pop(session_id, None):
            for model_id in session.model_ids:
                self.unload(model_id)
            self._samplers = {key: each for key, each in self._samplers.items() if each.session is not session}

    def close_silent_sessions(self, since: float) -> None:
        for session in list(self._sessions.values()):
            if session.last_seen < since:
                self.close_session(session.id)
