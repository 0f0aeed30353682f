"""Times one step of TRL's GRPOTrainer for each workload; prints the seconds as JSON: trl_steps.py SETTINGS_AS_JSON."""

import json
import sys
import tempfile
import time
from typing import Any

import torch
from datasets import Dataset
from peft import LoraConfig
from transformers import TrainerCallback
from trl import GRPOConfig, GRPOTrainer

SETTINGS = json.loads(sys.argv[1])


class Clock(TrainerCallback):
    def __init__(self) -> None:
        self.began = 0.0
        self.seconds = 0.0

    def on_step_begin(self, *_args: object, **_kwargs: object) -> None:
        self.began = time.perf_counter()

    def on_step_end(self, *_args: object, **_kwargs: object) -> None:
        self.seconds = time.perf_counter() - self.began


def every_other(completions: list[str], **_kwargs: object) -> list[float]:
    return [float(i % 2) for i in range(len(completions))]


def time_step(work: dict[str, Any], folder: str) -> float:
    clock = Clock()
    config = GRPOConfig(
        output_dir=folder,
        use_cpu=True,
        bf16=SETTINGS["dtype"] == "bfloat16",
        model_init_kwargs={"dtype": SETTINGS["dtype"]},
        # It would trade time for memory, which is not what is compared.
        gradient_checkpointing=False,
        per_device_train_batch_size=work["problems"] * work["samples"],
        num_generations=work["samples"],
        max_completion_length=work["tokens"],
        generation_kwargs={"min_new_tokens": work["tokens"]},
        max_steps=1,
        learning_rate=1e-5,
        beta=0.0,
        shuffle_dataset=False,
        save_strategy="no",
        report_to="none",
        disable_tqdm=True,
    )
    trainer = GRPOTrainer(
        model=SETTINGS["model"],
        args=config,
        reward_funcs=every_other,
        train_dataset=Dataset.from_dict({"prompt": work["prompts"]}),
        peft_config=LoraConfig(r=SETTINGS["rank"], lora_alpha=2 * SETTINGS["rank"], target_modules="all-linear"),
        callbacks=[clock],
    )
    trainer.train()
    return clock.seconds


if __name__ == "__main__":
    torch.set_num_threads(SETTINGS["threads"])
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps([time_step(work, scratch) for work in SETTINGS["steps"]]))
