"""Saved weights on disk: `<state dir>/<model id>/<weights or sampler_weights>/<name>/`."""

import json
import os
import re
import shutil
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

from .api.requests import NAME_PATTERN
from .errors import NotFoundError, UserError

TRAINING, SAMPLER = "weights", "sampler_weights"
INFO_FILE = "sparring.json"
_MODEL_ID = r"[0-9a-f]+:train:\d+"
_PATH = re.compile(rf"tinker://({_MODEL_ID})/({TRAINING}|{SAMPLER})/({NAME_PATTERN})")


@dataclass(frozen=True)
class Checkpoint:
    model_id: str
    kind: str
    name: str

    @staticmethod
    def parse(path: str) -> "Checkpoint":
        """The only way from a client's text to a folder, so no path can leave the state folder."""
        match = _PATH.fullmatch(path)
        if not match:
            raise UserError(f"{path!r} is not a checkpoint path of this server; use the path that a save returned")
        return Checkpoint(*match.groups())

    @property
    def path(self) -> str:
        return f"tinker://{self.model_id}/{self.kind}/{self.name}"


class CheckpointStore:
    def __init__(self, root: Path):
        self._root = root
        self.scratch = root / ".partial"
        """For unfinished and temporary files. It is emptied at every start."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(parents=True, exist_ok=True)

    def _model_folder(self, model_id: str) -> Path:
        return self._root / model_id.replace(":", "-")

    def _folder(self, checkpoint: Checkpoint) -> Path:
        return self._model_folder(checkpoint.model_id) / checkpoint.kind / checkpoint.name

    def find(self, checkpoint: Checkpoint) -> Path:
        folder = self._folder(checkpoint)
        if not folder.is_dir():
            raise NotFoundError(f"No checkpoint at {checkpoint.path}")
        return folder

    def info(self, checkpoint: Checkpoint) -> dict[str, Any]:
        return dict(json.loads((self.find(checkpoint) / INFO_FILE).read_text()))

    @contextmanager
    def writing(self, checkpoint: Checkpoint, info: dict[str, Any], overwrite: bool) -> Iterator[Path]:
        """The folder appears whole or not at all."""
        folder = self._folder(checkpoint)
        if folder.exists() and not overwrite:
            raise UserError(f"{checkpoint.path} already exists; choose another name or set overwrite")
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            draft = Path(scratch, "new")
            draft.mkdir()
            yield draft
            (draft / INFO_FILE).write_text(json.dumps(info))
            for file in draft.iterdir():
                with file.open("r+b") as handle:
                    os.fsync(handle.fileno())
            folder.parent.mkdir(parents=True, exist_ok=True)
            if folder.exists():
                folder.rename(Path(scratch, "old"))
            draft.rename(folder)

    def delete(self, checkpoint: Checkpoint) -> None:
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            self.find(checkpoint).rename(Path(scratch, "old"))

    def listing(self, model_id: str) -> list[dict[str, Any]]:
        if not re.fullmatch(_MODEL_ID, model_id):
            raise NotFoundError(f"No training run {model_id!r}")
        found = [
            {
                "checkpoint_id": f"{folder.parent.name}/{folder.name}",
                "checkpoint_type": "training" if folder.parent.name == TRAINING else "sampler",
                "time": datetime.fromtimestamp(folder.stat().st_mtime, UTC).isoformat(),
                "tinker_path": Checkpoint(model_id, folder.parent.name, folder.name).path,
            }
            for folder in self._model_folder(model_id).glob("*/*")
        ]
        return sorted(found, key=lambda entry: entry["time"])

    def write_archive(self, checkpoint: Checkpoint, target: IO[bytes]) -> None:
        with tarfile.open(fileobj=target, mode="w") as archive:
            for file in sorted(self.find(checkpoint).iterdir()):
                archive.add(file, arcname=file.name)
