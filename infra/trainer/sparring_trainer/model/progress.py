"""Turns the hub client's progress bars into figures in the status."""

from typing import Any

from tqdm import tqdm

from ..status import Status


def reporting_to(status: Status) -> type:
    """A class for `tqdm_class`. One download has two bars, of bytes received and written; the leader is reported."""

    class Bar(tqdm):  # type: ignore[misc]
        def __init__(self, *args: Any, **kwargs: Any):
            super().__init__(*args, **{**kwargs, "disable": True})
            self._counts_bytes = kwargs.get("unit") == "B"

        def update(self, n: float | None = 1) -> None:
            self.n += n or 0
            if self._counts_bytes:
                status.total_bytes = max(status.total_bytes, int(self.total or 0))
                status.downloaded_bytes = min(max(status.downloaded_bytes, int(self.n)), status.total_bytes)
                status.state = "loading" if status.downloaded_bytes == status.total_bytes else "downloading"

    return Bar
