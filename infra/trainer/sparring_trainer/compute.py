"""The one thread that computes. HTTP stays responsive, and tensors need no locks."""

import asyncio
import gc
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, TypeVar

from .checkpoints import CheckpointStore
from .settings import Settings
from .status import Status

if TYPE_CHECKING:
    from .backend import Backend

T = TypeVar("T")

# A burst of requests is read as one batch: wait for a pause this long, but no longer than the limit.
BURST_PAUSE_SECONDS, BURST_LIMIT_SECONDS = 0.008, 0.1


class Compute:
    def __init__(self, settings: Settings, store: CheckpointStore):
        self.status = Status()
        self._calls: queue.SimpleQueue[tuple[Callable[[Backend], Any], Future[Any]]] = queue.SimpleQueue()
        self._loaded: Future[Backend] = Future()
        threading.Thread(target=self._run, args=(settings, store), name="compute", daemon=True).start()

    async def loaded(self) -> "Backend":
        """For reading facts that never change, without queueing behind a long pass."""
        return await asyncio.shield(asyncio.wrap_future(self._loaded))

    async def call(self, work: Callable[["Backend"], T]) -> T:
        future: Future[T] = Future()
        self._calls.put((work, future))
        return await asyncio.wrap_future(future)

    def _run(self, settings: Settings, store: CheckpointStore) -> None:
        try:
            # Importing torch takes seconds, during which the server already answers.
            from .backend import Backend

            backend = Backend(settings, store, self.status)
        except Exception as error:
            self._loaded.set_exception(error)
            return
        # Later collections skip the libraries' million objects, instead of pausing between two tokens.
        gc.collect()
        gc.freeze()
        self._loaded.set_result(backend)
        while True:
            if not backend.sampler.busy:
                self._serve_next(backend, None)
                deadline = time.monotonic() + BURST_LIMIT_SECONDS
                while backend.sampler.busy and time.monotonic() < deadline:
                    if not self._serve_next(backend, BURST_PAUSE_SECONDS):
                        break
            for _ in range(self._calls.qsize()):
                self._serve_next(backend, None)
            backend.sampler.step()

    def _serve_next(self, backend: "Backend", timeout: float | None) -> bool:
        try:
            work, future = self._calls.get(timeout=timeout)
        except queue.Empty:
            return False
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work(backend))
            except Exception as error:
                future.set_exception(error)
        return True
