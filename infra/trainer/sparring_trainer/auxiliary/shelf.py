"""Each model is loaded on first use, and then run, in a thread of its own, so sampling and training never wait."""

import asyncio
import importlib
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from ..compute import Compute
from .catalogue import Entry

T = TypeVar("T")

RETRY_SECONDS = 10
"""A failed load is reported for this long, so that a burst of calls asks the hub once."""


class Slot:
    def __init__(self, entry: Entry, compute: Compute):
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=entry.kind)
        self._failed_at: float | None = None
        self.loading = asyncio.create_task(self._load(entry, compute))

    async def _load(self, entry: Entry, compute: Compute) -> Any:
        try:
            device = (await compute.loaded()).network.device
            # After the base model, since transformers cannot be imported by two threads at once.
            loading = await self._in_thread(lambda: importlib.import_module(".loading", __package__))
            return await self._in_thread(lambda: loading.load(entry, device))
        except Exception:
            self._failed_at = time.monotonic()
            self._thread.shutdown(wait=False)
            raise

    async def _in_thread(self, work: Callable[[], T]) -> T:
        return await asyncio.wrap_future(self._thread.submit(work))

    @property
    def may_retry(self) -> bool:
        return self._failed_at is not None and time.monotonic() - self._failed_at > RETRY_SECONDS

    async def call(self, work: Callable[[Any], T]) -> T:
        model = await asyncio.shield(self.loading)
        return await self._in_thread(lambda: work(model))


class Shelf:
    def __init__(self, compute: Compute):
        self._compute = compute
        self._slots: dict[tuple[str, str], Slot] = {}

    def slot(self, entry: Entry) -> Slot:
        key = (entry.kind, entry.source)
        if key not in self._slots or self._slots[key].may_retry:
            self._slots[key] = Slot(entry, self._compute)
        return self._slots[key]
