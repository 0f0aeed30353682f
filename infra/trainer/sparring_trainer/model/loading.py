"""Reading a base model from a hub id, a folder or a GGUF file."""

import json
import re
import threading
from pathlib import Path
from typing import Any

import torch
from gguf import GGUFReader
from tokenizers.pre_tokenizers import Digits, Sequence
from transformers import (
    MODEL_FOR_CAUSAL_LM_MAPPING,
    AutoConfig,
    AutoModelForCausalLM,
    AutoModelForImageTextToText,
    AutoTokenizer,
    FineGrainedFP8Config,
    Mxfp4Config,
)

from ..errors import UserError

VISION_ARCHITECTURE = "qwen3_vl"
DEQUANTISERS = {"mxfp4": Mxfp4Config, "fp8": FineGrainedFP8Config}
BUILDING = threading.Lock()
"""transformers patches globals while it builds a model, and two builds at once would leave the patches in place."""
_OTHER_SENSES = re.compile(r"vision|visual|audio|multi_modal")


def reads_text(name: str) -> bool:
    """Whether a module or parameter belongs to the language model, which is all that is trained."""
    return not _OTHER_SENSES.search(name)


def trained_shapes(model: Any) -> dict[str, tuple[int, ...]]:
    """The parameters that full fine-tuning trains. Tied ones are named once."""
    return {name: tuple(parameter.shape) for name, parameter in model.named_parameters() if reads_text(name)}


def _locate(source: str) -> tuple[str, dict[str, Any]]:
    if source.lower().endswith(".gguf"):
        return str(Path(source).parent), {"gguf_file": Path(source).name}
    return source, {}


def load_config(source: str, offline: bool = False) -> Any | None:
    """Refuses before any weights are downloaded. None for a GGUF file, whose header is slow to read twice."""
    if _locate(source)[1]:
        return None
    config = AutoConfig.from_pretrained(source, trust_remote_code=False, local_files_only=offline)
    causal = type(config) in MODEL_FOR_CAUSAL_LM_MAPPING and not config.is_encoder_decoder
    if not causal and config.model_type != VISION_ARCHITECTURE:
        raise UserError(f"{source} is a {config.model_type} model, which is not a causal language model")
    return config


def load_model(source: str, dtype: torch.dtype, progress: type | None = None, offline: bool = False) -> Any:
    (location, options), config = _locate(source), load_config(source, offline)
    sees = config is not None and config.model_type == VISION_ARCHITECTURE
    options |= {"trust_remote_code": False, "tqdm_class": progress, **_dequantising(source, config)}
    kind = AutoModelForImageTextToText if sees else AutoModelForCausalLM
    with BUILDING:
        return kind.from_pretrained(location, dtype=dtype, local_files_only=offline, **options)


def reload_in_float32(source: str) -> Any:
    """From the files already here, since the hub may have newer weights than those being served."""
    return load_model(source, torch.float32, offline=True)


def _dequantising(source: str, config: Any) -> dict[str, Any]:
    quantisation = getattr(config, "quantization_config", None)
    if not quantisation:
        return {}
    if quantisation.get("quant_method") not in DEQUANTISERS:
        raise UserError(f"{source} is quantised; use its unquantised release or a GGUF file")
    return {"quantization_config": DEQUANTISERS[quantisation["quant_method"]](dequantize=True)}


def load_image_processor(source: str) -> Any:
    """Pillow's, since the default one needs torchvision."""
    from transformers import Qwen2VLImageProcessorPil

    return Qwen2VLImageProcessorPil.from_pretrained(source)


def load_tokenizer(source: str) -> Any:
    location, options = _locate(source)
    tokenizer: Any = AutoTokenizer.from_pretrained(location, trust_remote_code=False, **options)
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


def end_of_sequence_ids(generation_config: Any, tokenizer: Any) -> frozenset[int]:
    declared = generation_config.eos_token_id
    ids = [*(declared if isinstance(declared, list) else [declared]), tokenizer.eos_token_id]
    return frozenset(token for token in ids if token is not None)
