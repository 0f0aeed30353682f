"""Full fine-tuning and export, against plain transformers."""

import gc
import io
import tarfile
import time
import weakref

import pytest
import requests
import torch
from sparring_trainer import memory
from sparring_trainer.api.requests import AdamParams, LoraConfig
from sparring_trainer.checkpoints import SAMPLER, TRAINING, Checkpoint
from sparring_trainer.errors import NotFoundError, UserError
from sparring_trainer.exports import LINK_SECONDS, Exports
from sparring_trainer.training import adamw
from support import Failure, Model, close, load_backend, make_model, reference_logprobs
from test_extensions import ZEROS, fit
from test_general import check_samples
from test_memory import check_pass_recovers
from test_training import check_pass, score, train
from tiny_models import make_vlm
from transformers import AutoModelForCausalLM, AutoModelForImageTextToText, AutoTokenizer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TEXT = list(range(20, 45))
FULL = LoraConfig(rank=0)


@pytest.mark.parametrize(
    ("family", "pack_tokens"), [("qwen2", 1024), ("qwen3", 40), ("gpt2", 40), ("qwen3_5_text", 1024), ("gpt_oss", 18)]
)
def test_gradients_steps_and_samples_equal_transformers(family_folder, tmp_path, monkeypatch, family, pack_tokens):
    monkeypatch.setattr(adamw, "PIECE", 5000)
    fast = {"qwen2": {"tie_word_embeddings": True}, "qwen3": {"head_dim": 16}}
    folder = make_model(tmp_path / "model", family, **fast[family]) if family in fast else family_folder(family)
    backend, reference = load_backend(folder, tmp_path), AutoModelForCausalLM.from_pretrained(folder)
    learner = backend.new_learner(FULL)
    first = learner.snapshot()
    check_pass(learner, reference, pack_tokens=pack_tokens, adam=AdamParams(beta1=0, learning_rate=0.01, eps=0.1))
    gradients = learner.tuning.matrices(learner.optimizer.state()["mean"])
    for name, parameter in reference.named_parameters():
        close(gradients[name], parameter.grad, 2e-3)
    for frozen in (None, first):
        check_samples(backend, frozen, reference)
    torch.optim.AdamW(reference.parameters(), lr=0.01, betas=(0.0, 0.95), eps=0.1, weight_decay=0).step()
    check_samples(backend, learner.snapshot(), reference)


@pytest.mark.parametrize("family", ["llama", "gpt2"])
def test_in_bfloat16_the_masters_keep_small_steps_and_a_checkpoint_resumes_exactly(family_folder, tmp_path, family):
    backend = load_backend(family_folder(family), tmp_path, "bfloat16")
    learner, checkpoint = backend.new_learner(FULL), Checkpoint("0:train:0", TRAINING, "a")
    published = torch.nn.utils.parameters_to_vector(
        AutoModelForCausalLM.from_pretrained(family_folder(family)).parameters()
    )
    assert learner.tuning.values.equal(published)
    train(learner, TEXT, 1e-6)
    assert 0.9e-6 < (learner.tuning.values - published).abs().max() < 1.2e-6
    backend.saves.save(learner, checkpoint, overwrite=False)
    resumed = load_backend(family_folder(family), tmp_path, "bfloat16").saves.restore(None, checkpoint, optimizer=True)
    for each in (learner, resumed):
        train(each, TEXT[::-1], 1e-2)
    assert resumed.tuning.values.equal(learner.tuning.values)
    assert score(resumed, TEXT).tolist() == score(learner, TEXT).tolist()


def test_a_full_pass_recovers_from_running_out_of_memory(tiny, tmp_path, monkeypatch):
    check_pass_recovers(load_backend(tiny, tmp_path), monkeypatch, rank=0)


def test_a_model_that_cannot_fit_is_refused(tiny, tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda _: 1000)
    with pytest.raises(UserError, match="Full fine-tuning of this model needs"):
        load_backend(tiny, tmp_path).new_learner(FULL)


def test_nothing_holds_old_weights(family_folder, tmp_path):
    backend = load_backend(family_folder("gpt2"), tmp_path)
    learner = backend.new_learner(FULL)
    old = weakref.ref(learner.snapshot())
    gc.disable()
    try:
        check_samples(backend, old(), AutoModelForCausalLM.from_pretrained(family_folder("gpt2")))
        train(learner, TEXT, 1e-3)
        assert old() is None
    finally:
        gc.enable()


def test_over_http_versions_stay_frozen_and_few_are_kept(server):
    capabilities = server.get("get_server_capabilities").json()
    assert {"full", "export"} <= set(capabilities["features"])
    assert capabilities["kept_snapshots"] == {"lora": 3, "full": 2}
    model, base = Model(server, rank=0), server.sampler(base_model="tiny")
    untrained, oldest = server.score(base, TEXT), model.snapshot()
    model.train(TEXT)
    middle, named, state = model.snapshot(), model.save("a", "save_weights_for_sampler"), model.save("a")
    trained = server.score(middle, TEXT)
    model.train(TEXT)
    assert sum(untrained) < sum(trained) < sum(server.score(model.snapshot(), TEXT))
    assert server.score(base, TEXT) == untrained
    assert server.score(middle, TEXT) == server.score(server.sampler(model_path=named), TEXT) == trained
    assert server.get(f"samplers/{oldest}").status_code == 404
    resumed = Model(server, state)
    resumed.train(TEXT)
    assert resumed.score(TEXT) == model.score(TEXT)
    for info in (
        server.post("get_info", {"model_id": resumed.id}),
        server.post("weights_info", {"tinker_path": state}),
    ):
        assert (info["is_lora"], info["lora_rank"]) == (False, 0)
    with pytest.raises(Failure, match=r"user: .*rank"):
        server.call("load_weights", Model(server).body(path=state))


def test_a_critic_can_be_fully_trained_but_not_exported(server):
    critic = Model(server, role="critic", rank=0)
    assert fit(critic) == ZEROS
    path = critic.save("value")
    assert fit(Model(server, path)) == fit(critic) != ZEROS
    with pytest.raises(Failure, match=r"user: .*holds a critic"):
        server.call("export_model", {"path": path})


@pytest.mark.parametrize("rank", [0, 4])
def test_transformers_loads_a_downloaded_export(server, tiny, tmp_path, rank):
    model = Model(server, rank=rank)
    model.train(TEXT)
    export = server.call("export_model", {"path": model.save("final", "save_weights_for_sampler")})
    content = requests.get(export["url"]).content
    assert len(content) == export["size_bytes"]
    assert requests.get(export["url"].replace(".tar", "0.tar")).status_code == 404
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        assert {"config.json", "model.safetensors", "tokenizer.json"} <= set(archive.getnames())
        archive.extractall(tmp_path, filter="data")
    close(reference_logprobs(AutoModelForCausalLM.from_pretrained(tmp_path), TEXT), model.score(TEXT))
    assert AutoTokenizer.from_pretrained(tmp_path).chat_template == AutoTokenizer.from_pretrained(tiny).chat_template
    with pytest.raises(Failure, match="404"):
        server.call("export_model", {"path": f"tinker://{model.id}/weights/absent"})


@pytest.mark.parametrize("rank", [0, 4])
@pytest.mark.parametrize("family", ["gpt2", "qwen3_moe", "gpt_oss", "qwen3_vl"])
def test_tied_embeddings_experts_and_vision_towers_are_exported(family_folder, tmp_path, family, rank):
    sees = family == "qwen3_vl"
    backend = load_backend(make_vlm(tmp_path / "base") if sees else family_folder(family), tmp_path)
    learner, checkpoint = backend.new_learner(LoraConfig(rank=rank)), Checkpoint("0:train:0", SAMPLER, "a")
    train(learner, TEXT, 3e-3)
    backend.saves.save(learner, checkpoint, overwrite=False)
    backend.export(checkpoint, tmp_path / "export")
    loaded = (AutoModelForImageTextToText if sees else AutoModelForCausalLM).from_pretrained(tmp_path / "export")
    close(reference_logprobs(loaded, TEXT), score(learner, TEXT), 3e-4)
    assert (tmp_path / "export" / "preprocessor_config.json").exists() == sees


def test_an_export_is_deleted_when_its_link_expires(tmp_path):
    exports = Exports(tmp_path)
    file = exports.add(lambda folder: folder.mkdir()).file
    exports.sweep(time.time())
    assert list(tmp_path.iterdir()) == [exports.find(file.name)]
    exports.sweep(time.time() + LINK_SECONDS + 1)
    assert not file.exists()
    with pytest.raises(NotFoundError):
        exports.find(file.name)
