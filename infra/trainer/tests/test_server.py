import asyncio
import io
import tarfile
import time

import numpy as np
import pytest
import requests
from peft import PeftModel
from sparring_trainer.api.futures import KEEP_READ_SECONDS, KEEP_UNREAD_SECONDS, Futures
from sparring_trainer.checkpoints import TRAINING, Checkpoint, CheckpointStore
from sparring_trainer.sessions import Registry
from support import CONTEXT, KEY, Failure, Model, Server, close, datum, reference_logprobs, supervised
from transformers import AutoModelForCausalLM

TEXT = list(range(20, 45))


def test_everything_but_healthz_needs_the_key(server):
    assert requests.get(f"{server.url}/api/v1/healthz").json() == {"status": "ok"}
    for headers in ({}, {"X-API-Key": "wrong"}, {"Authorization": "Bearer é"}):
        for route in ("api/v1/create_session", "v1/embeddings"):
            assert requests.post(f"{server.url}/{route}", json={}, headers=headers).status_code == 401
    assert requests.post(f"{server.url}/api/v1/create_session", headers={"Authorization": f"Bearer {KEY}"}).ok


def test_capabilities_and_tokenizer(server):
    capabilities = server.get("get_server_capabilities").json()
    assert capabilities["supported_models"] == [{"model_name": "tiny", "max_context_length": CONTEXT}]
    assert {"tokenizer", "sparse_logprobs"} <= set(capabilities["features"])
    device = {"device": "cpu", "device_name": None, "device_warning": None, "dtype": "float32"}
    assert device.items() <= capabilities.items()
    assert {**device, "state": "ready", "path": "fast"}.items() <= server.get("status").json().items()
    files = server.get("tokenizer?model_name=tiny").json()
    assert files["tokenizer"]["model"]["vocab"][files["config"]["eos_token"]] == 2
    assert "messages" in files["config"]["chat_template"]
    assert "serves 'tiny'" in server.get("tokenizer?model_name=other").json()["detail"]


def test_calls_run_in_seq_id_order_however_they_arrive(server):
    ordered, shuffled = Model(server), Model(server)
    first, second = shuffled.pass_body([supervised(TEXT)]), shuffled.step_body()
    step = server.post("optim_step", second)
    server.post("forward_backward", first)
    assert server.result(step)["metrics"]["grad_norm:mean"] == ordered.train(TEXT) > 0
    with pytest.raises(Failure, match=r"user: .*already used"):
        server.call("optim_step", {**second, "adam_params": {"learning_rate": 1}})


def test_the_seed_decides_the_initial_adapter(server):
    assert Model(server, seed=5).train(TEXT) == Model(server, seed=5).train(TEXT) != Model(server, seed=6).train(TEXT)


def test_a_repeated_sample_request_is_not_drawn_again(server):
    sampler = server.sampler(base_model="tiny")
    first, again, other = (server.sample(sampler, TEXT, {"max_tokens": 9, "stop": []}, seq_id=i) for i in (0, 0, 1))
    assert first["sequences"] == again["sequences"] != other["sequences"]


def test_a_bad_pass_says_why_and_changes_nothing(server):
    model, ones = Model(server), [1] * 24
    for data, loss, cause in [
        ([supervised([5] * 300)], "cross_entropy", "Datum 1 .*context length"),
        ([supervised([5, 999])], "cross_entropy", "outside the vocabulary"),
        ([datum(TEXT, weights=[1])], "cross_entropy", "1 values for 24"),
        ([datum(TEXT, weights=[np.nan] * 24)], "cross_entropy", "NaN"),
        ([datum(TEXT, advantages=ones)], "cross_entropy", "takes target_tokens, weights"),
        ([], "dro", "Unknown loss"),
    ]:
        with pytest.raises(Failure, match=f"user: .*{cause}"):
            model.run([supervised(TEXT), *data], loss)
    with pytest.raises(Failure, match="user: The loss is not finite"):
        model.run([datum(TEXT, advantages=ones, logprobs=[-500] * 24)], "importance_sampling")
    with pytest.raises(Failure, match=r"user: adam_params\.learning_rate"):
        server.call("optim_step", model.body(adam_params={"learning_rate": -1}))
    assert model.step() == 0
    assert model.train(TEXT) > 0


@pytest.mark.parametrize(
    ("prompt", "params", "options", "cause"),
    [
        ([5] * 300, {}, {}, "context length"),
        ([5] * 250, {"max_tokens": 10}, {}, "context length"),
        ([], {}, {}, "empty"),
        ([-1], {}, {}, "vocabulary"),
        ([5], {"temperature": -1}, {}, "temperature"),
        ([5], {"stop": [1, "a"]}, {}, "stop"),
        ([5], {}, {"topk_sample_logprobs": 2}, "does not support"),
    ],
)
def test_a_bad_sample_request_says_why(server, prompt, params, options, cause):
    with pytest.raises(Failure, match=f"user: .*{cause}"):
        server.sample(server.sampler(base_model="tiny"), prompt, params, **options)


def test_bad_bodies_names_and_paths(server):
    assert server.send("optim_step", b"{").status_code == 400
    assert "protobuf" in server.send("forward_backward", {"model_id": "x"}).json()["detail"]
    model = Model(server)
    with pytest.raises(Failure, match="user: path"):
        model.save("../outside")
    with pytest.raises(Failure, match=r"user: .*not a checkpoint path"):
        Model(server, f"tinker://{model.id}/weights/..")
    path = model.save("once")
    with pytest.raises(Failure, match=r"user: .*already exists"):
        model.save("once")
    assert model.save("once", overwrite=True) == path
    with pytest.raises(Failure, match=r"user: .*rank"):
        server.call("load_weights", Model(server, rank=8).body(path=path))


def test_old_snapshots_unloaded_models_and_finished_sessions_are_freed(server):
    model, other = Model(server), Model(server)
    oldest, *kept = (model.snapshot() for _ in range(4))
    assert [server.get(f"samplers/{each}").status_code for each in (oldest, *kept)] == [404, 200, 200, 200]
    server.call("unload_model", {"model_id": model.id})
    server.post(f"sessions/{other.session}/finish", {})
    for call in (model.step, other.step, lambda: server.score(kept[-1], TEXT)):
        with pytest.raises(Failure, match="404"):
            call()
    assert server.send("session_heartbeat", {"session_id": other.session}).status_code == 410


def test_only_silent_sessions_lose_their_models():
    registry = Registry()
    silent, active = (registry.add_model(name, registry.open_session()) for name in "ab")
    silent.session.last_seen = active.session.last_seen = time.monotonic() - 100
    registry.model("b")
    registry.close_silent_sessions(since=time.monotonic() - 50)
    assert (silent.closed, active.closed) == (True, False)


def test_results_expire():
    async def scenario():
        futures = Futures()
        for name in ("unread", "read"):
            futures.start(name, lambda: asyncio.sleep(0, {}))
        await futures.wait("read", 60)
        later = time.monotonic() + KEEP_READ_SECONDS + 1
        futures.sweep(later)
        assert ("read" in futures, "unread" in futures) == (False, True)
        futures.sweep(later + KEEP_UNREAD_SECONDS + 1)
        assert "unread" not in futures

    asyncio.run(scenario())


def test_an_interrupted_save_leaves_the_old_checkpoint(tmp_path):
    store, checkpoint = CheckpointStore(tmp_path), Checkpoint("0:train:0", TRAINING, "a")
    with store.writing(checkpoint, {"version": 1}, overwrite=False):
        pass
    with pytest.raises(OSError, match="full"), store.writing(checkpoint, {"version": 2}, overwrite=True):
        raise OSError("disk full")
    assert store.info(checkpoint) == {"version": 1}


def test_peft_loads_a_downloaded_adapter_which_can_then_be_deleted(server, tiny, tmp_path):
    model = Model(server)
    model.train(TEXT)
    path = model.save("final", "save_weights_for_sampler")
    listing = f"training_runs/{model.id}/checkpoints"
    assert [entry["tinker_path"] for entry in server.get(listing).json()["checkpoints"]] == [path]
    url = server.get(f"{listing}/sampler_weights/final/archive").json()["url"]
    assert requests.get(url.replace("expires=", "expires=9")).status_code == 403
    with tarfile.open(fileobj=io.BytesIO(requests.get(url).content)) as archive:
        archive.extractall(tmp_path, filter="data")
    loaded = PeftModel.from_pretrained(AutoModelForCausalLM.from_pretrained(tiny), tmp_path)
    close(reference_logprobs(loaded, TEXT), model.score(TEXT))
    assert server.http.delete(f"{server.url}/api/v1/{listing}/sampler_weights/final").ok
    assert server.get(listing).json() == {"checkpoints": []}
    with pytest.raises(Failure, match="404"):
        server.sampler(model_path=path)


def test_named_saves_survive_a_killed_server(tiny, tmp_path):
    with Server(tiny, tmp_path) as first:
        model = Model(first)
        model.train(TEXT)
        state, weights, saved = model.save("a"), model.save("a", "save_weights_for_sampler"), model.score(TEXT)
        model.train(TEXT)
        trained = model.score(TEXT)
    with Server(tiny, tmp_path) as second:
        assert second.send("optim_step", model.step_body()).status_code == 404
        close(second.score(second.sampler(model_path=weights), TEXT), saved)
        resumed = Model(second, state)
        resumed.train(TEXT)
        assert resumed.score(TEXT) == trained
