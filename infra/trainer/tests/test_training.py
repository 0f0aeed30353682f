"""Passes and steps against PEFT on plain transformers, one sequence at a time."""

import random

import numpy as np
import pytest
import torch
from peft import PeftModel
from sparring_trainer.api.datum import Datum
from sparring_trainer.api.passes import PassRequest
from sparring_trainer.api.requests import AdamParams, LoraConfig
from sparring_trainer.backend import Backend
from sparring_trainer.checkpoints import SAMPLER, Checkpoint, CheckpointStore
from sparring_trainer.model.tree import pack
from sparring_trainer.settings import Settings
from sparring_trainer.training import logprobs
from support import VOCABULARY, close, make_model, reference_logprobs
from transformers import AutoModelForCausalLM, AutoModelForTokenClassification


def branching(seed, count=9):
    """Sequences that share prefixes, repeat each other and end inside each other."""
    rng = random.Random(seed)
    sequences = [[]]
    for _ in range(count):
        stem = rng.choice(sequences)
        sequences.append(stem[: rng.randint(0, len(stem))] + rng.choices(range(VOCABULARY), k=rng.randint(2, 40)))
    return [*sequences[1:], sequences[1], sequences[2][:2]]


def pair(folder, state, dtype="float32", critic=False, **lora):
    """Our learner, moved away from its start, and the PEFT model loaded from what it saved."""
    store = CheckpointStore(state)
    backend = Backend(Settings(folder, "tiny", state, "", device="cpu", dtype=dtype), store)
    learner = backend.new_learner(LoraConfig(rank=4, seed=1, **lora), critic)
    torch.manual_seed(1)
    learner.tuning.values.add_(0.02 * torch.randn_like(learner.tuning.values))
    checkpoint = Checkpoint("0:train:0", SAMPLER, "start")
    backend.saves.save(learner, checkpoint, overwrite=False)
    base = (AutoModelForTokenClassification if critic else AutoModelForCausalLM).from_pretrained(folder, num_labels=1)
    return learner, PeftModel.from_pretrained(base, store.find(checkpoint), is_trainable=True).eval()


def batch(reference, seed=0):
    rng = np.random.default_rng(seed)
    data = []
    for tokens in branching(seed):
        count = len(tokens) - 1
        weights = rng.normal(size=count) * (rng.random(count) < 0.6)
        sampled = reference_logprobs(reference, tokens).detach().numpy() + rng.normal(0, 0.4, count)
        data.append(Datum(tuple(tokens[:-1]), np.array(tokens[1:]), weights.astype("f4"), sampled.astype("f4")))
    return data


def supervised_pass(tokens, forward_only):
    ones = np.ones(len(tokens) - 1, "f4")
    return PassRequest(
        [Datum(tuple(tokens[:-1]), np.array(tokens[1:]), ones, 0 * ones)], "cross_entropy", {}, forward_only
    )


def score(learner, tokens):
    return learner.run_pass(supervised_pass(tokens, True), 1024).outputs["logprobs"][0]


def train(learner, tokens, learning_rate):
    learner.run_pass(supervised_pass(tokens, False), 1024)
    learner.step(AdamParams(learning_rate=learning_rate))


def naive_loss(name, p, q, advantage, low, high):
    ratio = (p - q).exp()
    clipped = min(max(ratio.item(), low), high)
    if name == "cross_entropy":
        return -advantage * p
    if name == "cispo":
        return -clipped * p * advantage
    if name == "ppo" and clipped * advantage < ratio.item() * advantage:
        return -clipped * advantage
    return -ratio * advantage


def check_pass(learner, reference, loss="cross_entropy", config=None, pack_tokens=1024, adam=None):
    data, config = batch(reference), config or {}
    result = learner.run_pass(PassRequest(data, loss, config), pack_tokens)
    low, high = config.get("clip_low_threshold", 0.8), config.get("clip_high_threshold", 1.2)
    total = 0
    for datum, actual in zip(data, result.outputs["logprobs"], strict=True):
        expected = reference_logprobs(reference, [*datum.tokens, datum.targets[-1]])
        close(actual, expected * torch.tensor(datum.weights != 0) if config.get("sparse_logprobs") else expected)
        for p, q, advantage in zip(expected, datum.old.tolist(), datum.weights.tolist(), strict=True):
            total = total + naive_loss(loss, p, q, advantage, low, high)
    close(result.metrics["loss:sum"], total, 1e-3)
    check_gradient(learner, reference, total, adam)


def check_gradient(learner, reference, loss, adam=None):
    reference.zero_grad()
    loss.backward()
    trained = [(name, p) for name, p in reference.named_parameters() if p.requires_grad]
    gradients = {name.replace(".default", "").replace(".modules_to_save", ""): p.grad for name, p in trained}
    metrics = learner.step(adam or AdamParams(beta1=0))
    close(metrics["grad_norm:mean"], torch.cat([g.flatten() for g in gradients.values()]).norm())
    if not adam:
        # With beta1 at 0, Adam's running mean is the gradient itself.
        ours = learner.tuning.matrices(learner.optimizer.state()["mean"])
        assert ours.keys() == gradients.keys()
        for name, gradient in gradients.items():
            close(ours[name], gradient, 2e-3)


@pytest.mark.parametrize(
    ("loss", "config"),
    [
        ("cross_entropy", {}),
        ("cross_entropy", {"sparse_logprobs": 1}),
        ("importance_sampling", {}),
        ("ppo", {}),
        ("ppo", {"clip_low_threshold": 0.9, "clip_high_threshold": 1.5, "sparse_logprobs": 1}),
        ("cispo", {"clip_low_threshold": 0.5, "clip_high_threshold": 1.1}),
    ],
)
def test_losses_and_gradients_equal_the_naive_ones(tiny, tmp_path, loss, config):
    check_pass(*pair(tiny, tmp_path), loss, config)


@pytest.mark.parametrize("pack_tokens", [1, 50])
def test_splitting_into_packs_and_recomputing_layers_change_nothing(tiny, tmp_path, pack_tokens):
    check_pass(*pair(tiny, tmp_path), pack_tokens=pack_tokens)


@pytest.mark.parametrize("only", ["train_attn", "train_mlp", "train_unembed"])
def test_a_part_of_the_model_can_be_trained_alone(tiny, tmp_path, only):
    flags = {flag: flag == only for flag in ("train_attn", "train_mlp", "train_unembed")}
    check_pass(*pair(tiny, tmp_path, **flags))


LLAMA3_ROPE = {"rope_type": "llama3", "rope_theta": 5e5, "factor": 8.0, "low_freq_factor": 1.0, "high_freq_factor": 4.0}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("architecture", "overrides"),
    [
        ("qwen2", {"tie_word_embeddings": True}),
        ("qwen3", {"head_dim": 16}),
        ("mistral", {}),
        ("llama", {"rope_parameters": {**LLAMA3_ROPE, "original_max_position_embeddings": 32}, "mlp_bias": True}),
    ],
)
def test_other_architectures(tmp_path, architecture, overrides):
    check_pass(*pair(make_model(tmp_path / "model", architecture, **overrides), tmp_path))


def test_the_bfloat16_gradient_is_close_to_the_float32_one(tiny, tmp_path):
    gradients = []
    for dtype in ("float32", "bfloat16"):
        learner, reference = pair(tiny, tmp_path / dtype, dtype)
        learner.run_pass(PassRequest(batch(reference), "cross_entropy", {}), 1024)
        learner.step(AdamParams(beta1=0))
        gradients.append(learner.optimizer.state()["mean"])
    assert 0 < (gradients[1] - gradients[0]).norm() / gradients[0].norm() < 0.05


@pytest.mark.parametrize(("dtype", "tolerance"), [(torch.float32, 1e-5), (torch.bfloat16, 1e-2)])
def test_chosen_logprobs_equal_autograds_even_for_repeated_and_nearly_certain_tokens(monkeypatch, dtype, tolerance):
    monkeypatch.setattr(logprobs, "CPU_BLOCK", 100)
    logits = torch.randn(5, 50, generator=torch.Generator().manual_seed(0))
    logits[1, 7] = 9
    ours, theirs = logits.to(dtype).clone().requires_grad_(), logits.to(dtype).float().requires_grad_()
    rows, tokens, weights = torch.tensor([[0, 1, 4, 4, 4], [3, 7, 2, 2, 9], [1, -2, 3, 4, 5]])
    actual, expected = logprobs.logprobs_of(ours, rows, tokens), theirs.log_softmax(-1)[rows, tokens]
    close(actual, expected, 1e-5)
    torch.autograd.backward([actual, expected], [weights.float()] * 2)
    torch.testing.assert_close(ours.grad.float(), theirs.grad, rtol=tolerance, atol=1e-5)


def test_the_flat_layout_is_that_of_saved_optimizer_states(tiny, tmp_path):
    tuning = pair(tiny, tmp_path)[0].tuning
    layer = [f"self_attn.{name}_proj" for name in "qkvo"] + [f"mlp.{name}_proj" for name in ("gate", "up", "down")]
    parts = [*(f"model.layers.{index}.{part}" for index in range(2) for part in layer), "lm_head"]
    expected = [f"base_model.model.{part}.lora_{matrix}.weight" for part in parts for matrix in "AB"]
    assert list(tuning.matrices(tuning.values)) == expected


def test_steps_equal_torch_adamw_with_clipping(tiny, tmp_path):
    learner, reference = pair(tiny, tmp_path)
    trained = {name.replace(".default", ""): p for name, p in reference.named_parameters() if p.requires_grad}
    optimizer = torch.optim.AdamW(trained.values(), lr=0.003, betas=(0.9, 0.95), eps=1e-3, weight_decay=0.5)
    for _ in range(3):
        check_pass(
            learner, reference, adam=AdamParams(learning_rate=0.003, eps=1e-3, weight_decay=0.5, grad_clip_norm=1)
        )
        torch.nn.utils.clip_grad_norm_(trained.values(), 1)
        optimizer.step()
    for name, matrix in learner.tuning.matrices(learner.tuning.values).items():
        close(matrix, trained[name], 1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_a_tree_holds_each_distinct_prefix_once(seed):
    sequences = [tuple(tokens) for tokens in branching(seed)]
    [tree] = pack(sequences, 10_000)
    assert len(tree.tokens) == len({tokens[: end + 1] for tokens in sequences for end in range(len(tokens))})
    for index, path in tree.paths.items():
        assert tuple(tree.tokens[path]) == sequences[index]
        assert [node for node in range(path[-1] + 1) if tree.ends[node] > path[-1]] == list(path)
    small = list(pack(sequences, 50))
    assert sorted(index for tree in small for index in tree.paths) == list(range(len(sequences)))
    assert max(len(tree.tokens) for tree in small) <= 1.5 * max(50, *map(len, sequences))
