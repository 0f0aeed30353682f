"""A checkpoint as a Hugging Face model folder. It is float32: bfloat16 would round much of the training away."""

from pathlib import Path
from typing import Any

import torch
from safetensors.torch import load_file
from torch import nn
from transformers import AutoModelForCausalLM

from . import loading
from .tuning import check_shapes


def plain_model(source: str) -> Any:
    """The base model in float32 on the CPU, in a form that transformers will save."""
    loaded = loading.reload_in_float32(source)
    if not hasattr(loaded.config, "quantization_config") and not getattr(loaded, "hf_quantizer", None):
        return loaded
    # transformers refuses to save a model that it dequantised, so the weights move to a plain one.
    vars(loaded.config).pop("quantization_config", None)
    with loading.BUILDING:
        plain = AutoModelForCausalLM.from_config(loaded.config, dtype=torch.float32)
    plain.load_state_dict(loaded.state_dict(), assign=True)
    plain.tie_weights()
    plain.generation_config = loaded.generation_config
    return plain


def with_full_weights(source: str, file: Path) -> Any:
    model, saved = plain_model(source), load_file(file)
    check_shapes(saved, loading.trained_shapes(model))
    for name, matrix in saved.items():
        model.get_parameter(name).data = matrix
    return model


def with_merged_adapter(source: str, folder: Path, trains_unembed: bool) -> Any:
    from peft import PeftModel

    model = plain_model(source)
    head = model.get_output_embeddings()
    if trains_unembed and head.weight is model.get_input_embeddings().weight:
        # Merging into a tied output layer would change the embedding too.
        head.weight = nn.Parameter(head.weight.detach().clone())
        model.config.tie_word_embeddings = model.config.get_text_config().tie_word_embeddings = False
    return PeftModel.from_pretrained(model, folder, torch_device="cpu").merge_and_unload()


def write_folder(model: Any, source: str, folder: Path) -> None:
    model.save_pretrained(folder)
    loading.load_tokenizer(source).save_pretrained(folder)
    if model.config.model_type == loading.VISION_ARCHITECTURE:
        loading.load_image_processor(source).save_pretrained(folder)
