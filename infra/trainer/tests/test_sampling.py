"""The batched, cached sampler against plain transformers."""

import random

import numpy as np
import pytest
import torch
from sparring_trainer.api.requests import SampleRequest, SamplingParams
from sparring_trainer.backend import Backend
from sparring_trainer.checkpoints import CheckpointStore
from sparring_trainer.sampling.draw import draw
from sparring_trainer.settings import Settings
from support import CONTEXT, END, VOCABULARY, close, load_backend, reference_logprobs, reference_table
from test_training import pair
from transformers import AutoModelForCausalLM, AutoTokenizer, TopKLogitsWarper, TopPLogitsWarper

PROMPT = [1, 40, 41, 42, 43]


@pytest.fixture(scope="module")
def reference(tiny):
    return AutoModelForCausalLM.from_pretrained(tiny).requires_grad_(False)


@pytest.fixture
def backend(tiny, tmp_path):
    # A cache this small makes some requests wait for others.
    settings = Settings(tiny, "tiny", tmp_path, "", device="cpu", dtype="float32", pack_tokens=64, kv_cache_mb=1)
    return Backend(settings, CheckpointStore(tmp_path))


def submit(backend, prompt, count=1, options=None, **params):
    body = {"sampling_session_id": "", "prompt": {"chunks": [{"tokens": prompt}]}, "num_samples": count}
    return backend.sample(SampleRequest(**body, sampling_params=params, **options or {}), None)


def finish(backend, future):
    while backend.sampler.busy:
        backend.sampler.step()
    return future.result(0)


def sample(backend, *args, **params):
    return finish(backend, submit(backend, *args, **params))


def test_greedy_equals_generate(backend, reference):
    expected = reference.generate(torch.tensor([PROMPT]), max_new_tokens=30, do_sample=False)[0, len(PROMPT) :]
    assert sample(backend, PROMPT, max_tokens=30, temperature=0).sequences[0].tokens == expected.tolist()


def test_staggered_requests_get_what_they_would_get_alone(backend, reference):
    rng = random.Random(0)
    prompts, jobs = [PROMPT], []
    for seed in range(40):
        stem = rng.choice(prompts)
        prompts.append(stem[: rng.randint(1, 90)] + rng.choices(range(VOCABULARY), k=rng.choice([0, 3, 40])))
        params = {"max_tokens": rng.choice([1, 5, 30]), "seed": seed, "stop": list(range(12)), "temperature": 0.9}
        count = rng.choice([1, 3, 8, 11])
        jobs.append((prompts[-1], count, params, submit(backend, prompts[-1], count, **params)))
        for _ in range(rng.choice([0, 0, 0, 2])):
            backend.sampler.step()
    results = [finish(backend, future) for *_, future in jobs]
    assert any(result.cached_tokens for result in results)
    for (prompt, count, params, _), result in zip(jobs, results, strict=True):
        alone = sample(backend, prompt, count, **params)
        assert [s.tokens for s in result.sequences] == [s.tokens for s in alone.sequences]
        for sequence in result.sequences:
            close(sequence.logprobs, reference_logprobs(reference, prompt + sequence.tokens)[len(prompt) - 1 :])


def test_in_bfloat16_an_adapters_samples_stay_close_to_peft(tiny, tmp_path, reference):
    (learner, adapted), backend = pair(tiny, tmp_path, "bfloat16"), load_backend(tiny, tmp_path, "bfloat16")
    body = {"prompt": {"chunks": [{"tokens": PROMPT}]}, "sampling_params": {"max_tokens": 70, "seed": 0, "stop": []}}
    future = backend.sample(SampleRequest(sampling_session_id="", num_samples=3, **body), learner.snapshot())
    for sequence in finish(backend, future).sequences:
        tables = [reference_logprobs(model, PROMPT + sequence.tokens) for model in (adapted, reference)]
        error, effect = ((torch.tensor(sequence.logprobs) - each[len(PROMPT) - 1 :]).abs().mean() for each in tables)
        assert error < 0.05 < effect / 4


def test_seeds_and_siblings_differ(backend):
    results = [sample(backend, PROMPT, 4, max_tokens=10, stop=[], seed=seed) for seed in (1, 2, None, None)]
    assert len({tuple(sequence.tokens) for result in results for sequence in result.sequences}) == 16


def test_stops(backend, tiny):
    def first(**params):
        return sample(backend, PROMPT, max_tokens=40, seed=3, **params).sequences[0]

    free = first(stop=[])
    assert (len(free.tokens), free.stopped) == (40, False)
    by_id = first(stop=[free.tokens[7]])
    assert (by_id.tokens, by_id.stopped) == (free.tokens[: free.tokens.index(free.tokens[7]) + 1], True)
    decode = AutoTokenizer.from_pretrained(tiny).decode
    end = next(end for end in range(4, 40) if decode(free.tokens[end - 2 : end]).isascii())
    by_text = first(stop=["never said", decode(free.tokens[end - 2 : end])])
    assert (by_text.tokens, by_text.stopped) == (free.tokens[:end], True)
    assert first(stop=[free.tokens[7]], stop_strings=["never said"]).tokens == by_id.tokens
    assert first(stop=[], stop_strings=[decode(free.tokens[end - 2 : end])]).tokens == by_text.tokens


def test_by_default_it_stops_at_end_of_sequence_or_context(backend):
    sequences = sample(backend, PROMPT, 8, seed=0, temperature=50).sequences
    assert {sequence.stopped for sequence in sequences} == {True, False}
    for sequence in sequences:
        assert END not in sequence.tokens[:-1]
        assert sequence.tokens[-1] == END if sequence.stopped else len(sequence.tokens) == CONTEXT - len(PROMPT)


def test_prompt_logprobs_and_their_top_k(backend, reference):
    prompt = list(range(10, 160))
    sample(backend, prompt, max_tokens=1)
    submit(backend, prompt[:90], max_tokens=1)
    result = sample(backend, prompt, options={"topk_prompt_logprobs": 3}, max_tokens=1)
    assert np.isnan(result.prompt_logprobs[0])
    close(result.prompt_logprobs[1:], reference_logprobs(reference, prompt))
    top = reference_table(reference, prompt[:-1]).topk(3)
    close(result.top_prompt_logprobs.logprobs[1:], top.values)
    assert result.top_prompt_logprobs.tokens[1:].tolist() == top.indices.tolist()


@pytest.mark.parametrize(
    ("temperature", "top_p", "top_k"),
    [(1, 1, -1), (0.5, 1, -1), (1, 0.5, -1), (2, 0.95, -1), (1, 1, 5), (0.8, 0.7, 20)],
)
def test_draws_follow_the_distribution(temperature, top_p, top_k):
    logits = 2 * torch.randn(1, 700, generator=torch.Generator().manual_seed(0))
    scores = logits / temperature
    scores = TopKLogitsWarper(top_k)(None, scores) if top_k > 0 else scores
    expected = TopPLogitsWarper(top_p)(None, scores).softmax(-1)[0]
    # Evenly spaced points give each token its share to within one draw.
    count = 4000
    params = [SamplingParams(temperature=temperature, top_p=top_p, top_k=top_k)] * count
    points = [*((i + 0.5) / count for i in range(count - 1)), 1 - 1e-12]
    tokens, logprobs = draw(logits.expand(count, -1), params, points)
    assert expected[tokens].min() > 0
    close(np.bincount(tokens, minlength=700) / count, expected, 2 / count)
    close(logprobs, logits.log_softmax(-1)[0, tokens])
