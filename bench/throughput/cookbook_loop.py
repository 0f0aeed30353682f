"""Runs tinker-cookbook's RL loop on the benchmark's workload: cookbook_loop.py SETTINGS_AS_JSON."""

import asyncio
import json
import sys
from collections.abc import Sequence

import chz
from tinker_cookbook import renderers
from tinker_cookbook.rl import train
from tinker_cookbook.rl.problem_env import ProblemEnv, ProblemGroupBuilder
from tinker_cookbook.rl.types import EnvGroupBuilder, RLDataset, RLDatasetBuilder
from tinker_cookbook.tokenizer_utils import get_tokenizer

SETTINGS = json.loads(sys.argv[1])


class Problem(ProblemEnv):
    def get_question(self) -> str:
        return str(SETTINGS["question"])

    def check_answer(self, sample_str: str) -> bool:
        return sample_str.endswith("\\boxed{1}")

    def check_format(self, sample_str: str) -> bool:
        return True

    def get_reference_answer(self) -> str:
        return "1"


class Problems(RLDataset):
    def __init__(self) -> None:
        self.renderer = renderers.get_renderer("qwen3_instruct", tokenizer=get_tokenizer(SETTINGS["model"]))

    def get_batch(self, index: int) -> Sequence[EnvGroupBuilder]:
        return [
            ProblemGroupBuilder(env_thunk=lambda: Problem(self.renderer), num_envs=SETTINGS["samples"])
            for _ in range(SETTINGS["problems"])
        ]

    def __len__(self) -> int:
        return int(SETTINGS["steps"])


@chz.chz
class Builder(RLDatasetBuilder):
    async def __call__(self) -> tuple[Problems, None]:
        return Problems(), None


def main() -> None:
    train.fetch_model_pricing = lambda _model: None
    config = train.Config(
        base_url=SETTINGS["url"],
        model_name=SETTINGS["model"],
        log_path=SETTINGS["logs"],
        recipe_name="bench",
        dataset_builder=Builder(),
        learning_rate=1e-5,
        max_tokens=SETTINGS["tokens"],
        # At its fastest, it keeps no rollouts at all.
        num_groups_to_log=0,
        rollout_json_export=False,
    )
    asyncio.run(train.main(config))


if __name__ == "__main__":
    main()
