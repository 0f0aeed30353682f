"""Tiny random models, a plain-transformers reference, and a real server with a small client."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import requests
import torch
from sparring_trainer.api.protobuf import FLOAT32, INT64, message
from sparring_trainer.backend import Backend
from sparring_trainer.checkpoints import CheckpointStore
from sparring_trainer.settings import Settings
from tiny_models import SPECIAL, save_byte_tokenizer, save_random
from transformers import AutoConfig, AutoModelForCausalLM

KEY = "tml-test"
END = 2
VOCABULARY = 259
CONTEXT = 256


def make_model(folder, architecture="llama", **overrides):
    save_byte_tokenizer(folder, SPECIAL[:3], "{% for m in messages %}<|im_start|>{{ m.content }}<|im_end|>{% endfor %}")
    sizes = {"hidden_size": 32, "intermediate_size": 48, "num_hidden_layers": 2, "vocab_size": VOCABULARY}
    heads = {"num_attention_heads": 4, "num_key_value_heads": 2, "max_position_embeddings": CONTEXT}
    config = AutoConfig.for_model(architecture, **sizes, **heads, eos_token_id=END, **overrides)
    return save_random(AutoModelForCausalLM, config, folder)


def load_backend(folder, state, dtype="float32", **settings):
    return Backend(Settings(folder, "tiny", state, "", device="cpu", dtype=dtype, **settings), CheckpointStore(state))


def reference_table(model, tokens):
    return model(torch.tensor([list(tokens)])).logits[0].log_softmax(-1)


def reference_logprobs(model, tokens):
    """Of every token but the first."""
    return reference_table(model, tokens[:-1])[torch.arange(len(tokens) - 1), torch.tensor(tokens[1:])]


def close(actual, expected, tolerance=1e-4):
    values = [np.asarray(x.detach() if torch.is_tensor(x) else x, dtype=float) for x in (actual, expected)]
    assert values[0].shape == values[1].shape
    np.testing.assert_allclose(*values, atol=tolerance, rtol=tolerance)


class Failure(Exception):
    pass


class Server:
    def __init__(self, model, state_dir, *flags, env=None):
        command = [sys.executable, "-m", "sparring_trainer", "--model", model, "--state-dir", str(state_dir)]
        fixed = ["--served-name", "tiny", "--port", "0", "--threads", "1", "--dtype", "float32", "--device", "cpu"]
        self.process = subprocess.Popen(
            [*command, *fixed, "--exit-with-parent", *flags],
            cwd=Path(__file__).parent.parent,
            env={**os.environ, "SPARRING_TRAINER_API_KEY": KEY, **(env or {})},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.url = self.process.stdout.readline().split()[-1]
        self.http = requests.Session()
        self.http.trust_env = False
        self.http.headers["X-API-Key"] = KEY

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def send(self, route, body):
        payload = {"data": body} if isinstance(body, bytes) else {"json": body}
        return self.http.post(f"{self.url}/api/v1/{route}", **payload)

    def get(self, route):
        return self.http.get(f"{self.url}/api/v1/{route}")

    def post(self, route, body):
        response = self.send(route, body)
        if not response.ok:
            raise Failure(f"{response.status_code}: {response.json()['detail']}")
        return response.json()

    def result(self, submitted):
        while (reply := self.post("retrieve_future", submitted)).get("type") == "try_again":
            pass
        if "error" in reply:
            raise Failure(f"{reply['category']}: {reply['error']}")
        return reply

    def call(self, route, body):
        return self.result(self.post(route, body))

    def session(self):
        return self.post("create_session", {})["session_id"]

    def sampler(self, **source):
        body = {"session_id": self.session(), "sampling_session_seq_id": 0, **source}
        return self.post("create_sampling_session", body)["sampling_session_id"]

    def sample(self, sampler, prompt, params, **options):
        body = {"sampling_session_id": sampler, "prompt": {"chunks": [{"type": "encoded_text", "tokens": prompt}]}}
        return self.call("asample", {**body, "sampling_params": params, **options})

    def score(self, sampler, tokens):
        return self.sample(sampler, tokens, {"max_tokens": 1}, prompt_logprobs=True)["prompt_logprobs"][1:]


def datum(tokens, **inputs):
    def tensor(name, values, dtype, code):
        return {"key": name, "value": {"dense": np.array(values, dtype).tobytes(), "dtype": code}}

    whole = ("candidate_positions", "candidate_tokens")
    others = [tensor(name, v, *(("<i8", INT64) if name in whole else ("<f4", FLOAT32))) for name, v in inputs.items()]
    return {
        "model_input": [{"encoded_text": {"tokens": np.array(tokens[:-1], "<i4").tobytes()}}],
        "loss_fn_inputs": [tensor("target_tokens", tokens[1:], "<i8", INT64), *others],
    }


def supervised(tokens):
    return datum(tokens, weights=[1] * (len(tokens) - 1))


class Model:
    def __init__(self, server, path=None, role=None, **lora):
        self.server, self.session, self.seq_ids = server, server.session(), itertools.count(1)
        identity = {"session_id": self.session, "model_seq_id": 0}
        if path:
            created = server.call("load_weights", {**identity, "path": path, "optimizer": True})
        else:
            config = {"rank": 4, "seed": 1, **lora}
            body = {**identity, "base_model": "tiny", "lora_config": config, "model_role": role}
            created = server.call("create_model", body)
        self.id = created["model_id"]

    def body(self, **fields):
        return {"model_id": self.id, "seq_id": next(self.seq_ids), **fields}

    def pass_body(self, data, loss="cross_entropy", **fields):
        return message("ForwardBackwardRequest", **self.body(data=data, loss_fn=loss, **fields)).SerializeToString()

    def step_body(self, learning_rate=0.01):
        return self.body(adam_params={"learning_rate": learning_rate, "eps": 1e-4})

    def run(self, data, loss="cross_entropy", **fields):
        return [output["logprobs"] for output in self.outputs(data, loss, **fields)]

    def outputs(self, data, loss="cross_entropy", **fields):
        result = self.server.call("forward_backward", self.pass_body(data, loss, **fields))
        return [{name: each["data"] for name, each in output.items()} for output in result["loss_fn_outputs"]]

    def step(self, **adam):
        return self.server.call("optim_step", self.step_body(**adam))["metrics"]["grad_norm:mean"]

    def train(self, tokens, **adam):
        self.run([supervised(tokens)])
        return self.step(**adam)

    def score(self, tokens):
        return self.run([supervised(tokens)], forward_only=True)[0]

    def snapshot(self):
        return self.server.call("save_weights_for_sampler", self.body(sampling_session_seq_id=0))["sampling_session_id"]

    def save(self, name, route="save_weights", **fields):
        return self.server.call(route, self.body(path=name, **fields))["path"]
