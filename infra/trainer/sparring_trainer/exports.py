"""Exported models on disk, each a tar file behind a link that expires."""

import secrets
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .errors import NotFoundError

LINK_SECONDS = 900


class Export(NamedTuple):
    file: Path
    """Its name cannot be guessed, and is all that a download needs."""
    expires: float


class Exports:
    def __init__(self, scratch: Path):
        self._scratch = scratch
        self._exports: dict[str, Export] = {}

    def add(self, write: Callable[[Path], None]) -> Export:
        """Archives the files that `write` puts in a folder."""
        with tempfile.TemporaryDirectory(dir=self._scratch) as work:
            folder, draft = Path(work, "model"), Path(work, "model.tar")
            write(folder)
            with tarfile.open(draft, "w") as archive:
                for file in sorted(folder.iterdir()):
                    archive.add(file, arcname=file.name)
            export = Export(draft.rename(self._scratch / f"{secrets.token_hex(24)}.tar"), time.time() + LINK_SECONDS)
        self._exports[export.file.name] = export
        return export

    def find(self, name: str) -> Path:
        if name not in self._exports:
            raise NotFoundError("This download link is wrong or has expired; call export_model again")
        return self._exports[name].file

    def sweep(self, now: float) -> None:
        for name, export in list(self._exports.items()):
            if export.expires < now:
                try:
                    export.file.unlink(missing_ok=True)
                except PermissionError:
                    continue  # Windows keeps a file that is being downloaded.
                del self._exports[name]
