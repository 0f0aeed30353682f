"""GPT-2 from the hub, on a real server with the default precision."""

import json

import pytest
from huggingface_hub import constants, hf_hub_download
from sparring_trainer.model.progress import reporting_to
from sparring_trainer.status import Status
from support import Failure, Model, Server, close, reference_logprobs
from tokenizers import Tokenizer
from transformers import AutoModelForCausalLM

GPT2 = "openai-community/gpt2"


def test_it_samples_and_learns_as_transformers_scores_it(tmp_path):
    with Server(GPT2, tmp_path, "--dtype", "auto", env={"HF_HUB_OFFLINE": "0"}) as server:
        assert server.get("status").json()["state"] != "ready"
        capabilities = server.get("get_server_capabilities").json()
        assert (capabilities["supported_models"][0]["max_context_length"], capabilities["dtype"]) == (1024, "float32")
        files = server.get("tokenizer?model_name=tiny").json()
        assert "chat_template" not in files["config"]
        tokenizer = Tokenizer.from_str(json.dumps(files["tokenizer"]))
        prompt, base = tokenizer.encode("One, two, three,").ids, server.sampler(base_model="tiny")
        params = {"max_tokens": 9, "temperature": 0, "stop": [50256], "stop_strings": ["five"]}
        [greedy] = server.sample(base, prompt, params)["sequences"]
        assert tokenizer.decode(greedy["tokens"]) == " four, five"

        model, reference = Model(server), AutoModelForCausalLM.from_pretrained(GPT2).requires_grad_(False)
        for sequence in server.sample(base, prompt, {"max_tokens": 5, "seed": 0}, num_samples=2)["sequences"]:
            tokens = prompt + sequence["tokens"]
            expected = reference_logprobs(reference, tokens)
            close(sequence["logprobs"], expected[len(prompt) - 1 :], 1e-3)
            close(model.score(tokens), expected, 1e-3)
        model.train(tokens, learning_rate=3e-4)
        assert sum(server.score(model.snapshot(), tokens)) > expected.sum() + 1
        with pytest.raises(Failure, match="context length of 1024"):
            server.sample(base, [11] * 1020, {"max_tokens": 5})


def test_a_download_shows_in_the_status(tmp_path, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    status = Status()
    hf_hub_download(GPT2, "merges.txt", cache_dir=tmp_path, tqdm_class=reporting_to(status))
    assert status == Status("loading", downloaded_bytes=456318, total_bytes=456318)
    reporting_to(status)(total=10**6, unit="B").update(500_000)
    assert status == Status("downloading", downloaded_bytes=500_000, total_bytes=10**6)
