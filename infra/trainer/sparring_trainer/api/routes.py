"""The HTTP routes."""

import asyncio
import hmac
import secrets
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from ..auxiliary.routes import AuxiliaryRoutes
from ..checkpoints import Checkpoint
from ..errors import NotFoundError, UserError
from ..service import Service
from . import protobuf, requests
from .futures import describe_failure

POLL_SECONDS = 25
LINK_SECONDS = 900
MAX_BODY_BYTES = 256 * 2**20


def _failure(status: int, message: str, category: str = "user") -> web.Response:
    return web.json_response({"detail": message, "error": message, "category": category}, status=status)


def _constant(reply: dict[str, Any]) -> Handler:
    async def handle(_: web.Request) -> web.Response:
        return web.json_response(reply)

    return handle


def _submitting(operation: Callable[[bytes], str]) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        return web.json_response({"request_id": operation(await request.read())})

    return handle


def _named_checkpoint(request: web.Request) -> Checkpoint:
    return Checkpoint.parse("tinker://{model_id}/{kind}/{name}".format(**request.match_info))


class Routes:
    def __init__(self, service: Service):
        self._service = service
        self._settings, self._registry, self._store = service.settings, service.registry, service.store
        self._link_key = secrets.token_bytes(32)

    def application(self) -> web.Application:
        service, api = self._service, "/api/v1"
        checkpoint = "/training_runs/{model_id}/checkpoints/{kind}/{name}"
        operations = (
            service.create_model,
            service.forward_backward,
            service.optim_step,
            service.ema_step,
            service.save_weights,
            service.save_weights_for_sampler,
            service.load_weights,
            service.unload_model,
        )
        app = web.Application(middlewares=[self._guard], client_max_size=MAX_BODY_BYTES)
        app.add_routes(web.post(f"{api}/{each.__name__}", _submitting(each)) for each in operations)
        app.add_routes(
            [
                web.get(f"{api}/healthz", _constant({"status": "ok"}), name="healthz"),
                web.get(f"{api}/get_server_capabilities", self._capabilities),
                web.get(f"{api}/status", self._status),
                web.get(f"{api}/tokenizer", self._tokenizer),
                web.post(f"{api}/client/config", _constant({"parallel_fwdbwd_chunks": False})),
                web.post(f"{api}/client/dynamic_config", _constant({})),
                web.post(f"{api}/telemetry", _constant({"status": "accepted"})),
                web.post(f"{api}/create_session", self._create_session),
                web.post(f"{api}/session_heartbeat", self._heartbeat),
                web.post(f"{api}/sessions/{{id}}/finish", self._finish),
                web.post(f"{api}/get_info", self._get_info),
                web.post(f"{api}/create_sampling_session", self._create_sampling_session),
                web.get(f"{api}/samplers/{{id}}", self._get_sampler),
                web.post(f"{api}/asample", self._sample),
                web.post(f"{api}/retrieve_future", self._retrieve_future),
                web.post(f"{api}/weights_info", self._weights_info),
                web.get(f"{api}/training_runs/{{model_id}}/checkpoints", self._list_checkpoints),
                web.delete(f"{api}{checkpoint}", self._delete_checkpoint),
                web.get(f"{api}{checkpoint}/archive", self._archive),
                web.get(f"/downloads{checkpoint}", self._download, name="download"),
                web.post(f"{api}/export_model", self._export_model),
                web.get("/downloads/exports/{name}", self._download_export, name="export"),
                *AuxiliaryRoutes(self._settings, service.compute).table(),
            ]
        )
        return app

    def _authorised(self, request: web.Request) -> bool:
        if request.match_info.route.name in ("healthz", "download", "export"):
            return True
        offered = (
            request.headers.get("X-API-Key", ""),
            request.headers.get("Authorization", "").removeprefix("Bearer "),
        )
        return any(_same(key, self._settings.api_key) for key in offered)

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if not self._authorised(request):
            return _failure(401, "The API key is missing or wrong; send it as X-API-Key or as a Bearer token")
        try:
            return await handler(request)
        except web.HTTPException as error:
            return _failure(error.status, f"{request.method} {request.path}: {error.reason}")
        except UserError as error:
            return _failure(error.status, str(error))
        except Exception as error:
            return _failure(500, describe_failure(error)["error"], "server")

    async def _capabilities(self, _: web.Request) -> web.Response:
        backend = await self._service.compute.loaded()
        model = {"model_name": self._settings.served_name, "max_context_length": backend.context_length}
        features = ["tokenizer", "sparse_logprobs", "stop_strings", "critic", "top_k", "ema", "full", "export"]
        features += ["images"] if backend.network.vision else []
        features += ["auxiliary", "embeddings"] if self._settings.embedding_model else ["auxiliary"]
        kept = {"lora": self._settings.keep_snapshots, "full": self._settings.keep_full_snapshots}
        device = {key: getattr(backend.status, key) for key in ("device", "device_name", "device_warning", "dtype")}
        return web.json_response({"supported_models": [model], "features": features, "kept_snapshots": kept, **device})

    async def _status(self, _: web.Request) -> web.Response:
        return web.json_response(asdict(self._service.compute.status))

    async def _tokenizer(self, request: web.Request) -> web.Response:
        self._service.check_model_name(request.query.get("model_name"))
        return web.json_response(text=(await self._service.compute.loaded()).tokenizer_json)

    async def _create_session(self, _: web.Request) -> web.Response:
        return web.json_response({"type": "create_session", "session_id": self._registry.open_session().id})

    async def _heartbeat(self, request: web.Request) -> web.Response:
        try:
            self._registry.session(requests.InSession.parse(await request.read()).session_id)
        except NotFoundError as error:
            return _failure(410, str(error))
        return web.json_response({"type": "session_heartbeat"})

    async def _finish(self, request: web.Request) -> web.Response:
        self._registry.close_session(request.match_info["id"])
        return web.json_response({})

    async def _get_info(self, request: web.Request) -> web.Response:
        model = self._registry.model(requests.OnModel.parse(await request.read()).model_id)
        await model.reached(1)
        name, backend = self._settings.served_name, await self._service.compute.loaded()
        data = {"model_name": name, "arch": backend.network.architecture, "tokenizer_id": self._settings.model}
        rank = model.require_learner().tuning.config.rank
        info = {"model_id": model.id, "model_name": name, "model_data": data, "is_lora": rank > 0, "lora_rank": rank}
        return web.json_response({"type": "get_info", **info})

    async def _create_sampling_session(self, request: web.Request) -> web.Response:
        body = requests.CreateSamplingSession.parse(await request.read())
        source = Checkpoint.parse(body.model_path) if body.model_path else None
        self._service.check_model_name(self._store.info(source)["base_model"] if source else body.base_model)
        session = self._registry.session(body.session_id)
        sampler_id = self._registry.add_sampler(session, body.sampling_session_seq_id, source)
        return web.json_response({"type": "create_sampling_session", "sampling_session_id": sampler_id})

    async def _get_sampler(self, request: web.Request) -> web.Response:
        sampler_id = request.match_info["id"]
        source = self._registry.sampler(sampler_id).source
        path = source.path if isinstance(source, Checkpoint) else None
        return web.json_response(
            {"sampler_id": sampler_id, "base_model": self._settings.served_name, "model_path": path}
        )

    async def _sample(self, request: web.Request) -> web.Response:
        body = await request.read()
        identity = requests.SampleIdentity.parse(body)
        request_id = self._service.sample(identity, body)
        sequence_ids = [f"{request_id}:{index}" for index in range(identity.num_samples)]
        return web.json_response({"request_id": request_id, "sample_sequence_ids": sequence_ids})

    async def _retrieve_future(self, request: web.Request) -> web.Response:
        request_id = requests.RetrieveFuture.parse(await request.read()).request_id
        result = await self._service.futures.wait(request_id, POLL_SECONDS)
        if result is None:
            return web.json_response({"type": "try_again", "request_id": request_id, "queue_state": "active"})
        if isinstance(result, dict):
            return web.json_response(result)
        if protobuf.CONTENT_TYPE in request.headers.get("Accept", ""):
            return web.Response(body=result.to_protobuf(), content_type=protobuf.CONTENT_TYPE)
        return web.json_response(result.to_json())

    async def _weights_info(self, request: web.Request) -> web.Response:
        info = self._store.info(Checkpoint.parse(requests.WeightsInfo.parse(await request.read()).tinker_path))
        lora = info["lora_config"]
        flags = {key: value for key, value in lora.items() if key.startswith("train_")}
        return web.json_response(
            {"base_model": info["base_model"], "is_lora": lora["rank"] > 0, "lora_rank": lora["rank"], **flags}
        )

    async def _list_checkpoints(self, request: web.Request) -> web.Response:
        return web.json_response({"checkpoints": self._store.listing(request.match_info["model_id"])})

    async def _delete_checkpoint(self, request: web.Request) -> web.Response:
        checkpoint = _named_checkpoint(request)
        await self._service.compute.call(lambda _: self._store.delete(checkpoint))
        return web.json_response({})

    def _sign(self, checkpoint: Checkpoint, expires: str) -> str:
        return hmac.new(self._link_key, f"{checkpoint.path} {expires}".encode(errors="replace"), "sha256").hexdigest()

    async def _archive(self, request: web.Request) -> web.Response:
        """Clients fetch the link without their key, so it carries a signature."""
        checkpoint = _named_checkpoint(request)
        self._store.find(checkpoint)
        expires = int(time.time()) + LINK_SECONDS
        link = request.url.join(request.app.router["download"].url_for(**request.match_info))
        url = str(link.with_query(expires=expires, signature=self._sign(checkpoint, str(expires))))
        return web.json_response({"url": url, "expires": datetime.fromtimestamp(expires, UTC).isoformat()})

    async def _download(self, request: web.Request) -> web.StreamResponse:
        checkpoint, expires = _named_checkpoint(request), request.query.get("expires", "")
        if not _same(request.query.get("signature", ""), self._sign(checkpoint, expires)) or int(expires) < time.time():
            return _failure(403, "This download link is wrong or has expired; ask the archive route for a new one")
        with tempfile.TemporaryFile(dir=self._store.scratch) as archive:
            await asyncio.to_thread(self._store.write_archive, checkpoint, archive)
            response = web.StreamResponse(headers={"Content-Type": "application/x-tar"})
            response.content_length = archive.tell()
            await response.prepare(request)
            archive.seek(0)
            while chunk := archive.read(2**20):
                await response.write(chunk)
        return response

    async def _export_model(self, request: web.Request) -> web.Response:
        def link(name: str) -> str:
            return str(request.url.join(request.app.router["export"].url_for(name=name)))

        return web.json_response({"request_id": self._service.export_model(await request.read(), link)})

    async def _download_export(self, request: web.Request) -> web.StreamResponse:
        return web.FileResponse(self._service.exports.find(request.match_info["name"]))


def _same(offered: str, secret: str) -> bool:
    return hmac.compare_digest(offered.encode(errors="replace"), secret.encode())
