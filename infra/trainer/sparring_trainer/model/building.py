"""From the settings to a network, by the fastest path that can run the model."""

from typing import Any

import torch

from ..settings import Settings
from ..status import Status
from . import loading
from .decoder import Decoder, is_decoder
from .device import device_name, pick_device, pick_dtype
from .general.probing import general_network
from .network import Network
from .progress import reporting_to
from .vision import Vision


def build_network(settings: Settings, status: Status) -> tuple[Network, Any]:
    """Also gives the model's generation config."""
    device, status.device_warning = pick_device(settings.device)
    status.device, status.device_name, status.state = str(device), device_name(device), "loading"
    dtype = pick_dtype(settings.dtype, device, _suits_bfloat16(loading.load_config(settings.model)))
    status.dtype = str(dtype).removeprefix("torch.")
    model = loading.load_model(settings.model, dtype, reporting_to(status))
    network = _choose(model, settings.model, dtype, device)
    status.path = network.path
    return network, model.generation_config


def _suits_bfloat16(config: Any | None) -> bool:
    """Models from before 16-bit training may not: GPT-2's logits lie near -100, where bfloat16 moves in halves."""
    if config is None or is_decoder(config) or getattr(config, "quantization_config", None):
        return True
    return bool({config.dtype, config.get_text_config().dtype} & {torch.bfloat16, torch.float16})


def _choose(model: Any, source: str, dtype: torch.dtype, device: torch.device) -> Network:
    if model.config.model_type == loading.VISION_ARCHITECTURE:
        return Decoder(model, dtype, device, Vision(model, loading.load_image_processor(source), dtype, device))
    return Decoder(model, dtype, device, None) if is_decoder(model.config) else general_network(model, dtype, device)
