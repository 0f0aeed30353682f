"""The files of a checkpoint: writing a learner to them, and reading them for training or sampling."""

from collections import OrderedDict
from pathlib import Path

from safetensors.torch import load_file, save_file

from .api.requests import LoraConfig
from .checkpoints import TRAINING, Checkpoint, CheckpointStore
from .errors import UserError
from .model.adapter import ALPHA, Adapter
from .model.full import FullTuning
from .model.network import Network
from .model.tuning import check_shapes
from .model.weights import Weights
from .settings import Settings
from .training.learner import Learner

OPTIMIZER_FILE = "optimizer.safetensors"


def weights_file(config: LoraConfig) -> str:
    return "full_weights.safetensors" if config.is_full else "adapter_model.safetensors"


class Saves:
    def __init__(self, network: Network, settings: Settings, store: CheckpointStore):
        self._network, self._settings, self._store = network, settings, store
        self._sampled: dict[bool, OrderedDict[Checkpoint, Weights]] = {False: OrderedDict(), True: OrderedDict()}
        """Those sampled most recently: adapters under False, and full weights under True."""

    def save(self, learner: Learner, checkpoint: Checkpoint, overwrite: bool) -> None:
        """An adapter is a PEFT folder. A training checkpoint has the optimiser's state as well."""
        tuning = learner.tuning
        info = {"base_model": self._settings.served_name, "lora_config": tuning.config.model_dump()}
        info |= {"model_role": "critic"} if tuning.critic else {}
        with self._store.writing(checkpoint, info, overwrite) as folder:
            save_file(tuning.matrices(tuning.values), folder / weights_file(tuning.config), metadata={"format": "pt"})
            if isinstance(tuning, Adapter):
                self._write_peft_config(tuning, folder)
            if checkpoint.kind == TRAINING:
                save_file(learner.optimizer.state(), folder / OPTIMIZER_FILE)
        self._sampled[tuning.config.is_full].pop(checkpoint, None)

    def _write_peft_config(self, adapter: Adapter, folder: Path) -> None:
        import peft  # Slow to import, and not needed until the first save.

        peft.LoraConfig(
            task_type="TOKEN_CLS" if adapter.critic else "CAUSAL_LM",
            base_model_name_or_path=self._settings.model,
            r=adapter.config.rank,
            lora_alpha=ALPHA,
            target_modules=adapter.selectors(experts=False),
            target_parameters=adapter.selectors(experts=True) or None,
        ).save_pretrained(str(folder))

    def config(self, checkpoint: Checkpoint) -> LoraConfig:
        info = self._store.info(checkpoint)
        if info["base_model"] != self._settings.served_name:
            raise UserError(f"{checkpoint.path} was trained on {info['base_model']}, not {self._settings.served_name}")
        return LoraConfig.model_validate(info["lora_config"])

    def is_critic(self, checkpoint: Checkpoint) -> bool:
        return self._store.info(checkpoint).get("model_role") == "critic"

    def restore(self, learner: Learner | None, checkpoint: Checkpoint, optimizer: bool) -> Learner:
        config, folder = self.config(checkpoint), self._store.find(checkpoint)
        if optimizer and checkpoint.kind != TRAINING:
            raise UserError(f"{checkpoint.path} holds no optimizer state; resume from a save_weights checkpoint")
        kind = FullTuning if config.is_full else Adapter
        learner = learner or Learner(kind(self._network, config, self.is_critic(checkpoint)))
        state = load_file(folder / OPTIMIZER_FILE) if optimizer else None
        learner.restore(load_file(folder / weights_file(config)), state)
        return learner

    def weights(self, checkpoint: Checkpoint) -> Weights:
        config = self.config(checkpoint)
        recent = self._sampled[config.is_full]
        if checkpoint not in recent:
            if self.is_critic(checkpoint):
                raise UserError(f"{checkpoint.path} holds a critic, which gives values and cannot be sampled")
            if len(recent) == self._settings.snapshots_kept(config.is_full):
                recent.popitem(last=False)
            recent[checkpoint] = self._read_weights(config, self._store.find(checkpoint))
        recent.move_to_end(checkpoint)
        return recent[checkpoint]

    def _read_weights(self, config: LoraConfig, folder: Path) -> Weights:
        saved = load_file(folder / weights_file(config))
        if config.is_full:
            check_shapes(saved, self._network.parameter_shapes)
            return self._network.full_weights(saved)
        adapter = Adapter(self._network, config)
        adapter.load(saved)
        return adapter.weights(adapter.matrices(adapter.values))
