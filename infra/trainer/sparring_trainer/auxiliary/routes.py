"""The routes under /v1."""

import asyncio
import base64
from typing import Annotated, Literal

import numpy as np
from aiohttp import web
from pydantic import Field

from ..api.requests import Request
from ..compute import Compute
from ..settings import Settings
from .catalogue import Catalogue, Task
from .shelf import Shelf

POLL_SECONDS = 5
Texts = Annotated[list[str], Field(min_length=1, max_length=2048)]


class OnModel(Request):
    model: str | None = None


class Load(OnModel):
    task: Task


class Embed(OnModel):
    input: str | Texts
    encoding_format: Literal["float", "base64"] = "float"


class Rerank(OnModel):
    query: str
    documents: Texts
    top_n: int | None = Field(default=None, ge=1)


class Pair(Request):
    premise: str
    hypothesis: str


class Entail(OnModel):
    pairs: list[Pair] = Field(min_length=1, max_length=2048)


def _to_base64(vector: list[float]) -> str:
    return base64.b64encode(np.array(vector, "<f4").tobytes()).decode()


class AuxiliaryRoutes:
    def __init__(self, settings: Settings, compute: Compute):
        self._catalogue, self._shelf = Catalogue(settings), Shelf(compute)

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/v1/auxiliary", self._defaults),
            web.post("/v1/auxiliary/load", self._load),
            web.post("/v1/embeddings", self._embeddings),
            web.post("/v1/rerank", self._rerank),
            web.post("/v1/entailment", self._entailment),
        ]

    async def _defaults(self, _: web.Request) -> web.Response:
        return web.json_response({task: entry.describe() for task, entry in self._catalogue.defaults.items()})

    async def _load(self, request: web.Request) -> web.Response:
        """Answers within seconds however long a download takes. The other routes hold their request meanwhile."""
        body = Load.parse(await request.read())
        loading = self._shelf.slot(self._catalogue.find(body.task, body.model)).loading
        await asyncio.wait([loading], timeout=POLL_SECONDS)
        return web.json_response({"ready": loading.done() and loading.result() is not None})

    async def _embeddings(self, request: web.Request) -> web.Response:
        body = Embed.parse(await request.read())
        entry = self._catalogue.find("embedding", body.model)
        texts = [body.input] if isinstance(body.input, str) else body.input
        vectors, tokens = await self._shelf.slot(entry).call(lambda model: model.embed(texts))
        encode = _to_base64 if body.encoding_format == "base64" else list
        data = [{"object": "embedding", "index": i, "embedding": encode(vector)} for i, vector in enumerate(vectors)]
        usage = {"prompt_tokens": tokens, "total_tokens": tokens}
        return web.json_response({"object": "list", "model": entry.source, "data": data, "usage": usage})

    async def _rerank(self, request: web.Request) -> web.Response:
        body = Rerank.parse(await request.read())
        entry = self._catalogue.find("rerank", body.model)
        scores = await self._shelf.slot(entry).call(lambda model: model.score(body.query, body.documents))
        best = sorted(range(len(scores)), key=lambda index: -scores[index])[: body.top_n]
        results = [{"index": index, "relevance_score": scores[index]} for index in best]
        return web.json_response({"model": entry.source, "results": results})

    async def _entailment(self, request: web.Request) -> web.Response:
        body = Entail.parse(await request.read())
        entry = self._catalogue.find("entailment", body.model)
        pairs = [(pair.premise, pair.hypothesis) for pair in body.pairs]
        results = await self._shelf.slot(entry).call(lambda model: model.classify(pairs))
        return web.json_response({"model": entry.source, "results": results})
