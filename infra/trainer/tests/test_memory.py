"""The size of the cache, the budget, and recovery from running out of memory."""

import itertools
import weakref

import pytest
import torch
from sparring_trainer import memory
from sparring_trainer.api.protobuf import message
from sparring_trainer.api.requests import AdamParams, LoraConfig
from sparring_trainer.errors import UserError
from sparring_trainer.model.network import AttentionShape
from sparring_trainer.sampling.paged_cache import PagedCache
from sparring_trainer.sampling.pages import PAGE
from support import close, load_backend, reference_logprobs, supervised
from test_sampling import PROMPT, finish, sample, submit
from test_training import branching
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils.flop_counter import FlopCounterMode
from transformers import AutoModelForCausalLM

QWEN3_4B = AttentionShape(layers=36, heads=32, key_heads=8, head_dim=128)
TOKEN_BYTES = 36 * 2 * 8 * 128 * 2


def meta(*shape):
    return torch.empty(shape, dtype=torch.bfloat16, device="meta")


class Allocations(TorchDispatchMode):
    """Follows every storage that an operation makes, until it is freed."""

    def __init__(self):
        super().__init__()
        self.sizes, self.live, self.peak = {}, 0, 0

    def __torch_dispatch__(self, operation, _types, args=(), kwargs=None):
        result = operation(*args, **kwargs or {})
        if torch.is_tensor(result) and id(storage := result.untyped_storage()) not in self.sizes:
            self.sizes[id(storage)] = storage.nbytes()
            self.live += storage.nbytes()
            self.peak = max(self.peak, self.live)
            weakref.finalize(storage, self.free, id(storage))
        return result

    def free(self, key):
        self.live -= self.sizes.pop(key)


def test_qwen3_4b_with_eight_long_replies_stays_near_the_raw_size():
    rows, prompt = range(8), 500
    with Allocations() as allocations:
        cache = PagedCache(QWEN3_4B, torch.bfloat16, torch.device("meta"))
        cache.add(rows, meta(36, 2, prompt, 8, 128))
        for length in range(1, 16384 + 1):
            cache.reserve()
            if length in (4096, 8192, 16384):
                attention = cache.attention(rows)
                attention(0, meta(8, 32, 128), meta(8, 8, 128), meta(8, 8, 128))
                del attention
                raw = (prompt + 8 * length) * TOKEN_BYTES
                assert raw <= allocations.live <= allocations.peak <= 1.3 * raw
        cache.remove(rows[1:])
        assert allocations.live <= 1.3 * (prompt + 16384) * TOKEN_BYTES


def test_a_row_reads_only_its_prompt_and_its_own_tokens():
    cache = PagedCache(QWEN3_4B._replace(layers=1), torch.bfloat16, torch.device("meta"))
    cache.add(range(8), meta(1, 2, PAGE, 8, 128))
    for _ in range(4 * PAGE):
        cache.reserve()
    with FlopCounterMode(display=False) as counter:
        cache.attention(range(8))(0, meta(8, 32, 128), meta(8, 8, 128), meta(8, 8, 128))
    assert counter.get_total_flops() == 8 * (PAGE + 4 * PAGE) * 32 * 128 * 4


def test_long_replies_that_start_and_end_apart_equal_transformers(tiny, tmp_path):
    backend, reference, jobs = load_backend(tiny, tmp_path), AutoModelForCausalLM.from_pretrained(tiny), []
    for prompt_length, count, length in [(70, 3, 180), (5, 2, 66), (128, 1, 128), (64, 5, 65)]:
        prompt = list(range(count, count + prompt_length))
        jobs.append((prompt, submit(backend, prompt, count, max_tokens=length, seed=0, stop=[])))
        for _ in range(23):
            backend.sampler.step()
    for prompt, future in jobs:
        for sequence in finish(backend, future).sequences:
            close(sequence.logprobs, reference_logprobs(reference, prompt + sequence.tokens)[len(prompt) - 1 :])


def watch(monkeypatch, network, method, fails=lambda rows: False):
    """Gives the number of rows that each call of the method returns, and runs out of memory when told to."""
    sizes, original = [], getattr(network, method)

    def watched(*args, **kwargs):
        result = original(*args, **kwargs)
        sizes.append(len(result))
        if fails(len(result)):
            raise torch.OutOfMemoryError("injected")
        return result

    monkeypatch.setattr(network, method, watched)
    monkeypatch.setattr(memory.gc, "collect", lambda: 0)  # It is slow in a process that has run many tests.
    return sizes


@pytest.mark.parametrize(("free_pages", "at_once"), [(1000, 8), (9, 4), (0, 1)])
def test_the_budget_follows_free_memory(tiny, tmp_path, monkeypatch, free_pages, at_once):
    backend = load_backend(tiny, tmp_path)
    monkeypatch.setattr(memory, "free_bytes", lambda _: free_pages * PAGE * 2 * 2 * 2 * 8 * 4)
    sizes = watch(monkeypatch, backend.network, "logits")
    assert [len(each.tokens) for each in sample(backend, PROMPT, 8, max_tokens=5, stop=[]).sequences] == [5] * 8
    assert max(sizes) == at_once


def test_a_containers_limit_counts(tmp_path, monkeypatch):
    for name, text in {"max": "1000\n", "current": "700\n", "stat": "anon 600\ninactive_file 100\n"}.items():
        (tmp_path / f"memory.{name}").write_text(text)
    monkeypatch.setattr(memory, "CGROUP", tmp_path)
    assert memory.free_bytes(torch.device("cpu")) == 400
    (tmp_path / "memory.max").write_text("max\n")
    assert memory.free_bytes(torch.device("cpu")) > 2**20


def test_the_cpu_allocators_own_error_is_recognised():
    with pytest.raises(RuntimeError) as caught:
        torch.empty(2**60, dtype=torch.uint8)
    assert memory.is_out_of_memory(caught.value)
    assert not memory.is_out_of_memory(RuntimeError("shapes differ"))


def check_sampling_recovers(backend, monkeypatch, method, from_call):
    def run():
        options, params = {"prompt_logprobs": True}, {"max_tokens": 9, "seed": 1, "stop": list(range(9))}
        futures = [submit(backend, prompt, 6, options, **params) for prompt in (PROMPT, PROMPT[:3])]
        return [finish(backend, future) for future in futures]

    expected, calls = run(), itertools.count()
    # Reading a prompt is rounded up to 16 rows, so that is let through.
    sizes = watch(monkeypatch, backend.network, method, lambda rows: next(calls) >= from_call and 4 < rows < 16)
    for ours, theirs in zip(run(), expected, strict=True):
        close(ours.prompt_logprobs[1:], theirs.prompt_logprobs[1:])
        for sequence, same in zip(ours.sequences, theirs.sequences, strict=True):
            assert sequence.tokens == same.tokens
            close(sequence.logprobs, same.logprobs)
    assert any(4 < size < 16 for size in sizes[from_call:])


@pytest.mark.parametrize(("method", "from_call"), [("hidden", 4), ("logits", 0), ("logits", 6)])
def test_sampling_goes_on_with_fewer_rows_and_the_same_tokens(tiny, tmp_path, monkeypatch, method, from_call):
    check_sampling_recovers(load_backend(tiny, tmp_path), monkeypatch, method, from_call)


def test_a_sample_that_cannot_fit_fails_alone(tiny, tmp_path, monkeypatch):
    backend = load_backend(tiny, tmp_path)
    watch(monkeypatch, backend.network, "hidden", lambda rows: rows > 100)
    large = submit(backend, list(range(200)), 2, {"prompt_logprobs": True}, max_tokens=3)
    assert len(sample(backend, PROMPT, max_tokens=3, stop=[]).sequences[0].tokens) == 3
    with pytest.raises(UserError, match="Out of memory for even one sample"):
        large.result(0)


def gradient_of_two_passes(backend, rank=4):
    learner = backend.new_learner(LoraConfig(rank=rank, seed=1))
    wire = message("ForwardBackwardRequest", data=list(map(supervised, branching(0))), loss_fn="cross_entropy")
    losses = [backend.run_pass(learner, wire).metrics["loss:sum"] for _ in range(2)]
    learner.step(AdamParams(beta1=0))
    return losses, learner.optimizer.state()["mean"]


def check_pass_recovers(backend, monkeypatch, rank):
    expected, calls = gradient_of_two_passes(backend, rank), itertools.count()
    # The second call comes after some of the gradient has been gathered.
    watch(monkeypatch, backend.network, "logits", lambda _: next(calls) == 1)
    sizes = watch(monkeypatch, backend.network, "tree_hidden", lambda rows: rows > 100 and len(sizes) > 1)
    for ours, theirs in zip(gradient_of_two_passes(backend, rank), expected, strict=True):
        close(ours, theirs, 1e-3)
    assert sizes[0] > 128 and sizes[-1] <= 100


def test_a_pass_is_redone_in_smaller_packs_with_the_same_gradient(tiny, tmp_path, monkeypatch):
    check_pass_recovers(load_backend(tiny, tmp_path), monkeypatch, rank=4)


def test_a_pass_that_cannot_fit_interrupts_sampling_before_it_gives_up(tiny, tmp_path, monkeypatch):
    backend, params = load_backend(tiny, tmp_path), {"max_tokens": 9, "seed": 0, "stop": []}
    expected, future = sample(backend, PROMPT, 2, **params), submit(backend, PROMPT, 2, **params)
    backend.sampler.step()
    watch(monkeypatch, backend.network, "tree_hidden", lambda _: True)
    with pytest.raises(UserError, match="Out of memory for even one sequence"):
        gradient_of_two_passes(backend)
    assert not backend.sampler.release_memory()
    assert [each.tokens for each in finish(backend, future).sequences] == [each.tokens for each in expected.sequences]


def test_an_allowance_grows_back():
    allowance = memory.Allowance(100)
    allowance.lower_to(40)
    values = []
    for _ in range(2 * memory.SUCCESSES_BEFORE_GROWING):
        allowance.succeeded()
        values.append(allowance.value)
    assert [value for value, _ in itertools.groupby(values)] == [40, 80, 100]
