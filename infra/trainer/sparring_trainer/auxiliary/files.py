"""Finding a model's files: in a folder, in the hub's cache, or on the hub."""

import logging
from pathlib import Path

from huggingface_hub import snapshot_download

from ..errors import UserError
from .catalogue import REVISIONS, Entry, flag_of, variable_of

# Repositories hold the same weights in several formats, so only these are fetched.
SMALL_FILES = ["*config.json", "tokenizer.json", "special_tokens_map.json", "vocab.*", "merges.txt", "*.model"]
WEIGHTS = ["model*.safetensors*", "pytorch_model*.bin*"]


def _download(source: str) -> Path:
    for weights in WEIGHTS:
        folder = Path(
            snapshot_download(
                source,
                revision=REVISIONS.get(source),
                allow_patterns=[*SMALL_FILES, "added_tokens.json", weights],
                ignore_patterns=["onnx/*", "openvino/*"],
            )
        )
        if any(folder.glob(weights)):
            return folder
    raise OSError("it has no weights")


def folder_of(entry: Entry) -> Path:
    path = Path(entry.source).expanduser()
    if entry.source not in REVISIONS and path.is_dir():
        return path
    setting = f"{flag_of(entry.task)} or {variable_of(entry.task)}"
    if path.is_absolute() or entry.source.startswith("."):
        raise UserError(f"There is no model folder at {entry.source}. Correct {setting}")
    try:
        return _download(entry.source)
    except Exception as error:
        logging.getLogger(__name__).warning("Cannot fetch %s: %s", entry.source, error)
        raise UserError(
            f"Cannot fetch {entry.source} from the Hugging Face hub ({type(error).__name__}). "
            f"Copy its files to a folder, and name the folder with the trainer's {setting}"
        ) from error
