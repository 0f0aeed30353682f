"""Making a model from its entry. Importing this imports PyTorch."""

import logging

import torch

from ..errors import UserError
from ..model.loading import BUILDING
from .catalogue import Entry, flag_of
from .embedder import Embedder
from .files import folder_of
from .pairs import Entailer, Reranker

Model = Embedder | Reranker | Entailer
CLASSES: dict[str, type[Model]] = {"embedding": Embedder, "rerank": Reranker, "entailment": Entailer}


def load(entry: Entry, device: torch.device) -> Model:
    folder = folder_of(entry)
    try:
        with BUILDING:
            loaded = CLASSES[entry.kind](folder)
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise UserError(f"Cannot load {entry.source} for {flag_of(entry.task)}: {cause}") from error
    # MPS cannot be used from two threads, and a GPU that training has filled has no room.
    if device.type == "cuda":
        try:
            loaded.model.to(device)
        except torch.OutOfMemoryError:
            loaded.model.to("cpu")
    logging.getLogger(__name__).info("Loaded %s on %s", entry.source, loaded.model.device)
    return loaded
