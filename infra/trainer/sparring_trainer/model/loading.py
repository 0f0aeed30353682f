"""Reading a base model from a hub id, a folder or a GGUF file."""

import json
from pathlib import Path
from typing import Any

import torch
from gguf import GGUFReader
from tokenizers.pre_tokenizers import Digits, Sequence
from transformers import AutoConfig, AutoModelForCausalLM, AutoModelForImageTextToText, AutoTokenizer

from ..errors import UserError

VISION_ARCHITECTURE = "qwen3_vl"
# These share one layer layout, which `Decoder` runs.
ARCHITECTURES = ("llama", "mistral", "qwen2", "qwen3", VISION_ARCHITECTURE)


def pick_device(name: str) -> torch.device:
    available = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available(), "cpu": True}
    if name == "auto":
        return torch.device(next(kind for kind, present in available.items() if present))
    if not available.get(name.split(":")[0]):
        raise UserError(f"PyTorch finds no device {name!r} on this machine; use --device auto")
    return torch.device(name)


def pick_dtype(name: str, device: torch.device) -> torch.dtype:
    if name != "auto":
        return torch.bfloat16 if name == "bfloat16" else torch.float32
    if device.type == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()
    return torch.bfloat16 if native else torch.float32


def _locate(source: str) -> tuple[str, dict[str, Any]]:
    if source.lower().endswith(".gguf"):
        return str(Path(source).parent), {"gguf_file": Path(source).name}
    return source, {}


def _check_supported(source: str, config: Any) -> None:
    if config.model_type not in ARCHITECTURES:
        raise UserError(f"{source} is a {config.model_type} model; this trainer runs {', '.join(ARCHITECTURES)}")


def load_model(source: str, dtype: torch.dtype) -> Any:
    location, options = _locate(source)
    # Refuse before downloading weights. A GGUF file is already here, and its header is slow to read twice.
    if not options:
        config = AutoConfig.from_pretrained(location)
        _check_supported(source, config)
        if getattr(config, "quantization_config", None):
            raise UserError(f"{source} is quantised; use its unquantised release or a GGUF file")
        if config.model_type == VISION_ARCHITECTURE:
            return AutoModelForImageTextToText.from_pretrained(location, dtype=dtype)
    model = AutoModelForCausalLM.from_pretrained(location, dtype=dtype, **options)
    _check_supported(source, model.config)
    return model


def load_image_processor(source: str) -> Any:
    """Pillow's, since the default one needs torchvision."""
    from transformers import Qwen2VLImageProcessorPil

    return Qwen2VLImageProcessorPil.from_pretrained(source)


def load_tokenizer(source: str) -> Any:
    location, options = _locate(source)
    tokenizer: Any = AutoTokenizer.from_pretrained(location, **options)
    if options and _gguf_pre_tokenizer(source) == "smollm":
        # transformers ignores this field, and so drops SmolLM's rule that each digit stands alone.
        backend = tokenizer.backend_tokenizer
        backend.pre_tokenizer = Sequence([Digits(individual_digits=True), backend.pre_tokenizer])
    return tokenizer


def _gguf_pre_tokenizer(path: str) -> str | None:
    field = GGUFReader(path).get_field("tokenizer.ggml.pre")
    return str(field.contents()) if field else None


def describe_tokenizer(tokenizer: Any, image_processor: dict[str, Any] | None = None) -> dict[str, Any]:
    """What a client needs to tokenize as transformers does, whichever files the model came with."""
    config: dict[str, Any] = {
        key: value for key, value in tokenizer.special_tokens_map.items() if isinstance(value, str)
    }
    config["tokenizer_class"] = type(tokenizer).__name__
    if tokenizer.chat_template:
        config["chat_template"] = tokenizer.get_chat_template()
    if image_processor:
        config["image_processor"] = image_processor
    return {
        "tokenizer": json.loads(tokenizer.backend_tokenizer.to_str()),
        "config": {**config, "clean_up_tokenization_spaces": False},
    }


def end_of_sequence_ids(model: Any, tokenizer: Any) -> frozenset[int]:
    declared = model.generation_config.eos_token_id
    ids = [*(declared if isinstance(declared, list) else [declared]), tokenizer.eos_token_id]
    return frozenset(token for token in ids if token is not None)
