"""Images in passes and samples, against the forward pass of transformers' own Qwen3-VL."""

import base64
import io

import numpy as np
import pytest
import torch
from peft import PeftModel
from PIL import Image
from sparring_trainer.api.protobuf import message
from sparring_trainer.api.requests import LoraConfig, SampleRequest
from sparring_trainer.backend import Backend
from sparring_trainer.checkpoints import SAMPLER, Checkpoint, CheckpointStore
from sparring_trainer.errors import UserError
from sparring_trainer.model import vision
from sparring_trainer.settings import Settings
from support import Failure, close, datum
from test_training import check_gradient
from tiny_models import PAD, START, STOP, make_vlm
from transformers import AutoModelForImageTextToText, Qwen2VLImageProcessorPil


def picture(width, height, seed, kind="PNG"):
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(seed).integers(256, size=(height, width, 3), dtype="u1")).save(file, kind)
    return file.getvalue()


WIDE, WIDE_TOO, TALL = picture(41, 18, 0), picture(41, 18, 1), picture(60, 130, 2, "JPEG")
CHATS = [
    [[1, 40, START], WIDE, [STOP, 50, 60, 70]],
    [[1, 40, START], WIDE_TOO, [STOP, 50, 60, 70]],
    [[1, 40, START], WIDE, [STOP, 50, 61, START], TALL, [STOP, START], WIDE, [STOP, 80, 90]],
    [[1, 40, 41, 42]],
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_vlm(tmp_path_factory.mktemp("vlm"))


class Pair:
    """Our backend with an adapter moved away from its start, and the PEFT model loaded from what it saved."""

    def __init__(self, folder, state, **settings):
        store, checkpoint = CheckpointStore(state), Checkpoint("0:train:0", SAMPLER, "start")
        self.backend = Backend(Settings(folder, "tiny", state, "", device="cpu", dtype="float32", **settings), store)
        self.learner = self.backend.new_learner(LoraConfig(rank=4, seed=1))
        torch.manual_seed(1)
        self.learner.tuning.values.add_(0.02 * torch.randn_like(self.learner.tuning.values))
        self.backend.saves.save(self.learner, checkpoint, overwrite=False)
        base = AutoModelForImageTextToText.from_pretrained(folder)
        self.reference = PeftModel.from_pretrained(base, store.find(checkpoint), is_trainable=True)
        self.processor = Qwen2VLImageProcessorPil.from_pretrained(folder)

    def expected(self, chat):
        """The ids, and the log-prob of each but the first."""
        images = [Image.open(io.BytesIO(piece)) for piece in chat if isinstance(piece, bytes)]
        inputs = dict(self.processor(images=images, return_tensors="pt")) if images else {}
        counts = iter(inputs["image_grid_thw"].prod(1) // 4 if images else [])
        ids = torch.tensor([[t for p in chat for t in ([PAD] * int(next(counts)) if isinstance(p, bytes) else p)]])
        logits = self.reference(input_ids=ids, mm_token_type_ids=(ids == PAD).int(), **inputs).logits[0, :-1]
        return ids[0].tolist(), logits.log_softmax(-1).gather(1, ids[0, 1:, None])[:, 0]

    def sample(self, chunks, **fields):
        params = {"max_tokens": 6, "seed": 0, "stop": []}
        body = {"sampling_session_id": "", "prompt": {"chunks": chunks}, "sampling_params": params, **fields}
        return self.backend.sample(SampleRequest.model_validate(body), self.learner.snapshot())

    def finish(self):
        while self.backend.sampler.busy:
            self.backend.sampler.step()


def json_chunk(piece, **fields):
    if isinstance(piece, bytes):
        return {"type": "image", "data": base64.b64encode(piece).decode(), "format": "png", **fields}
    return {"type": "encoded_text", "tokens": piece}


def wire_chunk(piece):
    if isinstance(piece, bytes):
        return {"image": {"data": piece}}
    return {"encoded_text": {"tokens": np.array(piece, "<i4").tobytes()}}


@pytest.mark.parametrize("pack_tokens", [1024, 4])
def test_a_pass_and_its_gradient_equal_transformers(folder, tmp_path, pack_tokens):
    pair = Pair(folder, tmp_path, pack_tokens=pack_tokens)
    expected, data, total = [pair.expected(chat) for chat in CHATS], [], 0
    for chat, (ids, logprobs) in zip(CHATS, expected, strict=True):
        weights = [float(token != PAD) for token in ids[1:]]
        chunks = [wire_chunk(piece) for piece in [*chat[:-1], chat[-1][:-1]]]
        data.append({**datum(ids, weights=weights), "model_input": chunks})
        total = total - (torch.tensor(weights) * logprobs).sum()
    result = pair.backend.run_pass(pair.learner, message("ForwardBackwardRequest", data=data, loss_fn="cross_entropy"))
    actual = result.outputs["logprobs"]
    for ours, (_, theirs) in zip(actual, expected, strict=True):
        close(ours, theirs, 2e-4)
    assert np.abs(actual[0][-3:] - actual[1][-3:]).max() > 0.01
    check_gradient(pair.learner, pair.reference, total)


@pytest.mark.parametrize("cache_bytes", [vision.CACHE_BYTES, 0])
def test_samples_and_prompt_scores_equal_transformers(folder, tmp_path, monkeypatch, cache_bytes):
    monkeypatch.setattr(vision, "CACHE_BYTES", cache_bytes)
    pair = Pair(folder, tmp_path)
    for scored in (True, False):
        futures = [pair.sample(list(map(json_chunk, c)), num_samples=2, prompt_logprobs=scored) for c in CHATS]
        pair.finish()
        for chat, result in zip(CHATS, (future.result() for future in futures), strict=True):
            for sequence in result.sequences:
                _, logprobs = pair.expected([*chat, sequence.tokens])
                close(sequence.logprobs, logprobs[-6:], 2e-4)
            if scored:
                close(result.prompt_logprobs[1:], logprobs[:-6], 2e-4)
    assert (futures[2].result().cached_tokens > 20) == (cache_bytes > 0)


def test_bad_images_are_refused(folder, tmp_path):
    pair = Pair(folder, tmp_path, max_context_length=20)
    for chunk, complaint in [
        (json_chunk(WIDE, expected_tokens=3), "an image of 10 tokens, not 3"),
        (json_chunk(WIDE[:100]), "cannot be read"),
        (json_chunk(picture(8, 8, 0, "GIF")), "cannot be read"),
        (json_chunk(picture(300, 1, 0)), "aspect ratio"),
        (json_chunk(TALL), "context length of 20"),
        (json_chunk([-1]), "outside the vocabulary"),
    ]:
        with pytest.raises(UserError, match=complaint):
            pair.sample([chunk])


def test_a_text_model_says_that_it_takes_no_images(server):
    assert "images" not in server.get("get_server_capabilities").json()["features"]
    body = {"sampling_session_id": server.sampler(base_model="tiny"), "sampling_params": {"max_tokens": 1}}
    with pytest.raises(Failure, match="user: The prompt holds an image, but this model reads only text"):
        server.call("asample", {**body, "prompt": {"chunks": [json_chunk(WIDE)]}})
