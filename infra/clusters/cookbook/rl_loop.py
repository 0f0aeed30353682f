"""Runs tinker-cookbook's own RL loop on its arithmetic task: rl_loop.py BASE_URL MODEL_FOLDER LOG_FOLDER STEPS."""

import asyncio
import sys

from tinker_cookbook.recipes.math_rl.arithmetic_env import ArithmeticDatasetBuilder
from tinker_cookbook.rl import train


def no_prices(_model: str) -> None:
    """Stands in for the look-up that downloads the hosted service's price list."""


def main(base_url: str, model: str, log_path: str, steps: str) -> None:
    train.fetch_model_pricing = no_prices
    dataset = ArithmeticDatasetBuilder(
        batch_size=4,
        group_size=8,
        n_batches=int(steps),
        model_name_for_tokenizer=model,
        # The starter model speaks ChatML, as Qwen3 does.
        renderer_name="qwen3_instruct",
    )
    config = train.Config(
        base_url=base_url,
        model_name=model,
        log_path=log_path,
        recipe_name="arithmetic",
        dataset_builder=dataset,
        learning_rate=3e-4,
        lora_rank=8,
        max_tokens=8,
        compute_post_kl=True,
    )
    asyncio.run(train.main(config))


if __name__ == "__main__":
    main(*sys.argv[1:])
