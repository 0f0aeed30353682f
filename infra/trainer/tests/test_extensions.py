"""The critic, candidate tokens and the moving average, against PEFT on plain transformers and over HTTP."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from sparring_trainer.api.datum import Candidates, Datum
from sparring_trainer.api.passes import PassRequest
from support import VOCABULARY, Failure, Model, close, datum, reference_table
from test_training import batch, branching, check_gradient, naive_loss, pair

TOKENS = [5, 9, 200, 31, 7, 64]
ONES, ZEROS = [1] * 5, [0] * 5


@pytest.mark.parametrize("pack_tokens", [1024, 30])
def test_a_critic_equals_a_token_classifier(tiny, tmp_path, pack_tokens):
    check_critic(tiny, tmp_path, pack_tokens)


def check_critic(folder, tmp_path, pack_tokens):
    learner, reference = pair(folder, tmp_path, critic=True)
    reference.eval()
    rng, data, expected, total, held = np.random.default_rng(0), [], [], 0, []
    for tokens in branching(0):
        values = reference(torch.tensor([tokens[:-1]])).logits[0, :, 0]
        weights, noise, returns = rng.normal(size=(3, len(values))).astype("f4")
        weights, old = weights.clip(0), values.detach().numpy() + 0.4 * noise
        data.append(Datum(tuple(tokens[:-1]), np.array(tokens[1:]), weights, old, returns))
        expected.append(values)
        for value, weight, before, target in zip(values, weights.tolist(), old.tolist(), returns.tolist(), strict=True):
            clipped = min(max(value.item(), before - 0.3), before + 0.3)
            held.append(abs(clipped - target) > abs(value.item() - target))
            total = total + weight * 0.5 * ((clipped if held[-1] else value) - target) ** 2
    assert any(held) and not all(held)
    for forward_only in (True, False):
        result = learner.run_pass(PassRequest(data, "ppo_critic", {"value_clip": 0.3}, forward_only), pack_tokens)
        close(np.concatenate(result.outputs["values"]), torch.cat(expected))
        close(result.metrics["loss:sum"], total, 1e-3)
    check_gradient(learner, reference, total)


@pytest.mark.parametrize(("loss", "sparse", "pack_tokens"), [("cross_entropy", 1, 30), ("ppo", 0, 1024)])
def test_candidates_are_scored_and_trained_beside_the_targets(tiny, tmp_path, loss, sparse, pack_tokens):
    check_candidates(tiny, tmp_path, loss, sparse, pack_tokens)


def check_candidates(folder, tmp_path, loss, sparse, pack_tokens):
    learner, reference = pair(folder, tmp_path)
    rng, data = np.random.default_rng(1), batch(reference)
    for index in range(1, len(data)):
        shape = (4, 3 if index % 2 else index)
        given = None if index % 2 else rng.integers(VOCABULARY, size=shape)
        positions = rng.integers(len(data[index].tokens), size=4)
        data[index] = replace(data[index], candidates=Candidates(positions, given, rng.normal(size=shape).astype("f4")))
    data[1].weights[:] = 0
    result = learner.run_pass(PassRequest(data, loss, {"top_k": 3, "sparse_logprobs": sparse}), pack_tokens)
    total = 0
    for each, own, tokens, logprobs in zip(data, *result.outputs.values(), strict=True):
        table = reference_table(reference, each.tokens)
        expected = table[torch.arange(len(table)), each.targets]
        close(own, expected * torch.tensor(each.weights != 0) if sparse else expected)
        for p, q, weight in zip(expected, each.old.tolist(), each.weights.tolist(), strict=True):
            total = total + naive_loss(loss, p, q, weight, 0.8, 1.2)
        if not (asked := each.candidates):
            assert len(tokens) == len(logprobs) == 0
            continue
        rows = table[asked.positions]
        ids = rows.topk(3).indices if asked.tokens is None else torch.tensor(asked.tokens)
        assert tokens.tolist() == ids.flatten().tolist()
        close(logprobs, rows.gather(1, ids).flatten())
        total = total - (torch.tensor(asked.weights) * rows.gather(1, ids)).sum()
    close(result.metrics["loss:sum"], total, 1e-3)
    check_gradient(learner, reference, total)


def test_the_moving_average_mixes_each_matrix(tiny, tmp_path):
    check_moving_average(tiny, tmp_path)


def check_moving_average(folder, tmp_path):
    (own, reference), (source, _) = pair(folder, tmp_path / "own"), pair(folder, tmp_path / "source")
    source.tuning.values.add_(0.05 * torch.randn_like(source.tuning.values))
    theirs = source.tuning.matrices(source.tuning.values)
    for name, matrix in reference.named_parameters():
        if matrix.requires_grad:
            matrix.data = 0.75 * matrix.data + 0.25 * theirs[name.replace(".default", "")]
    frozen = own.snapshot()
    own.move_toward(source, 0.25)
    assert own.snapshot() is not frozen
    [first, *_] = batch(reference)
    [actual] = own.run_pass(PassRequest([first], "cross_entropy", {}, True), 1024).outputs["logprobs"]
    close(actual, reference_table(reference, first.tokens)[torch.arange(len(actual)), first.targets])


def fit(critic):
    data = [datum(TOKENS, weights=ONES, values=ZEROS, returns=ONES)]
    [output] = critic.outputs(data, "ppo_critic", loss_fn_config=[{"key": "value_clip", "value": 10}])
    critic.step()
    return output["values"]


def test_a_critic_starts_at_zero_and_resumes_with_its_optimizer(server):
    critic = Model(server, role="critic")
    assert fit(critic) == ZEROS
    assert min(fit(critic)) > 0
    path = critic.save("value")
    resumed = Model(server, path)
    assert [fit(resumed) for _ in range(2)] == [fit(critic) for _ in range(2)]
    for attempt in (critic.snapshot, lambda: server.score(server.sampler(model_path=path), TOKENS)):
        with pytest.raises(Failure, match=r"user: .*cannot be sampled"):
            attempt()
    for attempt in (lambda: critic.score(TOKENS), lambda: fit(Model(server))):
        with pytest.raises(Failure, match="user: ppo_critic is for models created with"):
            attempt()


@pytest.mark.parametrize(
    ("inputs", "complaint"),
    [
        ({"candidate_positions": [5], "candidate_tokens": [1]}, "indexes of its 5 targets"),
        ({"candidate_positions": [0]}, "or the setting top_k"),
        ({"candidate_positions": [0], "candidate_tokens": [-1]}, "outside the vocabulary"),
        ({"candidate_positions": [0, 1], "candidate_tokens": [1, 2, 3]}, "not 2 rows of 1"),
        ({"candidate_positions": [0], "candidate_tokens": [1], "candidate_weights": [1, 1]}, "not 1 rows of 1"),
        ({"candidate_tokens": [1]}, "has the inputs"),
    ],
)
def test_bad_candidates_are_refused(server, inputs, complaint):
    with pytest.raises(Failure, match=f"user: .*{complaint}"):
        Model(server).run([datum(TOKENS, weights=ONES, **inputs)])


def test_ema_step_runs_in_order_and_refuses_another_shape(server):
    student, teacher = Model(server), Model(server, seed=2)
    student.train(TOKENS)
    move = teacher.body(source_model_id=student.id, rate=1)
    server.call("ema_step", move)
    taught = student.score(TOKENS)
    student.train(TOKENS)
    server.call("ema_step", move)
    assert teacher.score(TOKENS) == taught != student.score(TOKENS)
    with pytest.raises(Failure, match="user: The source's rank"):
        server.call("ema_step", teacher.body(source_model_id=Model(server, rank=2).id, rate=0.5))
    with pytest.raises(Failure, match="user: rate"):
        server.call("ema_step", teacher.body(source_model_id=student.id, rate=2))
