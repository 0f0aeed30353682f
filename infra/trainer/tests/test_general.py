"""Models outside the fast path, against transformers and PEFT."""

import json

import pytest
import torch
from sparring_trainer.api.requests import SampleRequest
from sparring_trainer.errors import UserError
from support import close, load_backend, make_model, reference_logprobs
from test_extensions import check_candidates, check_critic, check_moving_average
from test_memory import check_pass_recovers, check_sampling_recovers
from test_sampling import finish
from test_training import check_pass, pair, score
from tiny_models import FAMILIES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def check_samples(backend, weights, reference):
    """Prompts of unequal length join a running batch, and rows leave it at different times."""
    jobs = []
    for length, count, wait in [(20, 3, 0), (3, 2, 3), (1, 1, 0), (11, 2, 0)]:
        prompt = list(range(30 + length, 30 + 2 * length))
        params = {"max_tokens": 6 + count * 3, "seed": 0, "stop": list(range(12))}
        body = {"prompt": {"chunks": [{"tokens": prompt}]}, "num_samples": count, "prompt_logprobs": count == 2}
        request = SampleRequest(sampling_session_id="", sampling_params=params, **body)
        jobs.append((prompt, backend.sample(request, weights)))
        for _ in range(wait):
            backend.sampler.step()
    for prompt, future in jobs:
        result = finish(backend, future)
        for sequence in result.sequences:
            expected = reference_logprobs(reference, prompt + sequence.tokens)
            close(sequence.logprobs, expected[len(prompt) - 1 :], 3e-4)
            if len(result.sequences) == 2:
                close(result.prompt_logprobs[1:], expected[: len(prompt) - 1], 3e-4)


@pytest.mark.parametrize("family", FAMILIES)
def test_samples_and_gradients_equal_peft(family_folder, tmp_path, family):
    learner, reference = pair(family_folder(family), tmp_path)
    backend = load_backend(family_folder(family), tmp_path)
    assert backend.status.path == FAMILIES[family].path
    if backend.status.path == "padded":
        assert bool(backend.network.cache_size) == (family != "openai-gpt")
    check_samples(backend, learner.snapshot(), reference)
    with reference.disable_adapter():
        check_samples(backend, None, reference)
    check_pass(learner, reference, "ppo", pack_tokens=100)


def test_a_purely_recurrent_model_samples_from_its_state(tmp_path):
    folder = make_model(tmp_path / "model", "mamba")
    (learner, reference), backend = pair(folder, tmp_path), load_backend(folder, tmp_path)
    assert backend.network.cache_size.per_token == 0
    check_samples(backend, learner.snapshot(), reference)


@pytest.mark.parametrize("family", ["gpt2", "qwen3_5_text", "gpt_oss"])
def test_recomputing_layers_changes_nothing(family_folder, tmp_path, family):
    check_pass(*pair(family_folder(family), tmp_path), config={"sparse_logprobs": 1}, pack_tokens=1)


@pytest.mark.parametrize(
    ("family", "only", "expected"),
    [
        ("gpt2", "train_attn", {"attn.c_attn", "attn.c_proj"}),
        ("gpt2", "train_mlp", {"mlp.c_fc", "mlp.c_proj"}),
        ("qwen3_moe", "train_mlp", {"experts.base_layer", "mlp.experts"}),
        ("gemma2", "train_unembed", {"model.lm_head"}),
    ],
)
def test_a_part_can_be_trained_alone(family_folder, tmp_path, family, only, expected):
    flags = {flag: flag == only for flag in ("train_attn", "train_mlp", "train_unembed")}
    learner, reference = pair(family_folder(family), tmp_path, **flags)
    assert {".".join(key.split(".")[-4:-2]) for key in learner.tuning.matrices(learner.tuning.values)} == expected
    check_pass(learner, reference)


@pytest.mark.parametrize("family", ["gpt2", "gemma2"])
def test_the_extensions(family_folder, tmp_path, family):
    check_critic(family_folder(family), tmp_path / "critic", 100)
    check_candidates(family_folder(family), tmp_path / "candidates", "ppo", 1, 100)
    check_moving_average(family_folder(family), tmp_path / "average")


def test_a_padded_model_recovers_from_running_out_of_memory(family_folder, tmp_path, monkeypatch):
    check_sampling_recovers(load_backend(family_folder("gemma2"), tmp_path), monkeypatch, "logits", 6)
    check_pass_recovers(load_backend(family_folder("gemma2"), tmp_path), monkeypatch, rank=4)


@pytest.mark.parametrize("family", ["phi3", "qwen3_5_text", "gpt_oss"])
def test_bfloat16_takes_the_same_path_and_stays_close(family_folder, tmp_path, family):
    learner, reference = pair(family_folder(family), tmp_path, "bfloat16")
    network, tokens = learner.tuning.network, list(range(20, 60))
    assert network.path == FAMILIES[family].path and getattr(network, "cache_size", True)
    assert 0 < (torch.tensor(score(learner, tokens)) - reference_logprobs(reference, tokens)).abs().median() < 0.05


def test_what_cannot_be_trained_is_refused(tmp_path):
    with pytest.raises(UserError, match="bert model is not causal"):
        load_backend(make_model(tmp_path / "bert", "bert"), tmp_path)
    for config, complaint in [
        ({"model_type": "t5"}, "not a causal language model"),
        ({"model_type": "llama", "quantization_config": {"quant_method": "gptq"}}, "is quantised"),
    ]:
        (tmp_path / "config.json").write_text(json.dumps(config))
        with pytest.raises(UserError, match=complaint):
            load_backend(str(tmp_path), tmp_path)
