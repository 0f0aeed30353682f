"""The models that may be loaded. A request chooses among them by name, and never names a source."""

import re
from dataclasses import dataclass
from typing import Literal

from ..errors import UserError
from ..settings import Settings

Task = Literal["embedding", "search", "rerank", "entailment"]

DEFAULTS: dict[Task, str] = {
    "embedding": "sentence-transformers/all-MiniLM-L6-v2",
    "search": "intfloat/e5-small-v2",
    "rerank": "cross-encoder/ms-marco-MiniLM-L6-v2",
    "entailment": "facebook/bart-large-mnli",
}
# Stored vectors and scores outlive the hub's cache, so a default's name always means the same weights.
REVISIONS = {
    DEFAULTS["embedding"]: "1110a243fdf4706b3f48f1d95db1a4f5529b4d41",
    DEFAULTS["search"]: "ffb93f3bd4047442299a41ebb6fa998a38507c52",
    DEFAULTS["rerank"]: "233902d25c440f23af6f7d6e94d2946bac0bee0a",
    DEFAULTS["entailment"]: "d7645e127eaf1aefc7862fd59a17a5aa8558b8ce",
}
CUSTOM = "custom:"
"""Begins the name of a model from the settings. Once they change, that name is refused and never reassigned."""

_E5 = re.compile(r"e5-(small|base|large)(?!.*instruct)", re.IGNORECASE)


def flag_of(task: Task) -> str:
    return f"--{task}-model"


def variable_of(task: Task) -> str:
    return f"SPARRING_{task.upper()}_MODEL"


@dataclass(frozen=True)
class Entry:
    task: Task
    source: str
    chosen: bool = False
    """A setting names it."""

    @property
    def name(self) -> str:
        return self.source if self.source in REVISIONS else CUSTOM + self.source

    @property
    def kind(self) -> Task:
        return "embedding" if self.task == "search" else self.task

    def describe(self) -> dict[str, str | bool]:
        prefixed = self.task == "search" and _E5.search(self.source)
        query, passage = ("query: ", "passage: ") if prefixed else ("", "")
        return {"name": self.name, "chosen": self.chosen, "query_prefix": query, "passage_prefix": passage}


class Catalogue:
    def __init__(self, settings: Settings):
        sources: dict[Task, str | None] = {
            "embedding": settings.embedding_model,
            "search": settings.search_model,
            "rerank": settings.rerank_model,
            "entailment": settings.entailment_model,
        }
        listed = {task: Entry(task, source) for task, source in DEFAULTS.items()}
        chosen = {task: Entry(task, source, chosen=True) for task, source in sources.items() if source}
        self._served_name, self._own_embedder = settings.served_name, chosen.get("embedding")
        self._entries = [*chosen.values(), *listed.values()]
        self.defaults = listed | chosen
        if self._own_embedder and "search" not in chosen:
            self.defaults["search"] = self._own_embedder

    def find(self, task: Task, name: str | None) -> Entry:
        default = self.defaults[task]
        if not name:
            return default
        entries = [entry for entry in self._entries if entry.kind == default.kind]
        for entry in entries:
            if name in (entry.name, entry.source):
                return entry
        # --embedding-model answers to any other name: stored runs and indexes know it by the base model's.
        if default.kind == "embedding" and self._own_embedder and not name.startswith(CUSTOM):
            return self._own_embedder
        source = "the model that made the stored vectors" if name == self._served_name else name.removeprefix(CUSTOM)
        flag = flag_of("embedding" if name == self._served_name else task)
        names = ", ".join(dict.fromkeys(entry.name for entry in entries))
        raise UserError(f"This trainer has no {task} model {name!r}. Start it with {flag} and {source}, or use {names}")
