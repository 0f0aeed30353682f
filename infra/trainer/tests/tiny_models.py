"""Tiny, randomly initialised models. `python tiny_models.py FOLDER` writes a Qwen3-VL for the TypeScript tests."""

import sys
from typing import NamedTuple

import torch
from tokenizers import Tokenizer, decoders, models, pre_tokenizers
from transformers import AutoConfig, AutoModelForImageTextToText, PreTrainedTokenizerFast

SPECIAL = ["<|endoftext|>", "<|im_start|>", "<|im_end|>", "<|vision_start|>", "<|vision_end|>", "<|image_pad|>"]
START, STOP, PAD = 3, 4, 5
CHATML = (
    "{% for m in messages %}<|im_start|>{{ m.role }}\n{{ m.content }}<|im_end|>\n{% endfor %}"
    "{% if add_generation_prompt %}<|im_start|>assistant\n{% endif %}"
)


class Family(NamedTuple):
    path: str
    config: dict


WINDOW = {"head_dim": 8, "sliding_window": 8, "layer_types": ["sliding_attention", "full_attention"]}
LINEAR_HEADS = {f"linear_{name}": 2 for name in ("num_key_heads", "num_value_heads")}
LINEAR_SIZES = {f"linear_{name}_head_dim": 8 for name in ("key", "value")}
FAMILIES = {
    "gpt2": Family("flat", {"scale_attn_by_inverse_layer_idx": True}),
    "phi": Family("flat", {}),
    "phi3": Family("flat", {"pad_token_id": 0}),
    "qwen3_moe": Family("flat", {"num_experts": 4, "num_experts_per_tok": 2, "moe_intermediate_size": 12}),
    "qwen3_5_text": Family(
        "padded",
        {"head_dim": 16, "layer_types": ["linear_attention", "full_attention"], **LINEAR_HEADS, **LINEAR_SIZES},
    ),
    "gemma2": Family("padded", {**WINDOW, "attn_logit_softcapping": 1.0, "final_logit_softcapping": 3.0}),
    "gemma3_text": Family("padded", WINDOW),
    "gpt_oss": Family("padded", {**WINDOW, "num_local_experts": 4, "num_experts_per_tok": 2}),
    "openai-gpt": Family("padded", {}),
}
"""Families outside the fast path, with the path that each should take."""


def save_byte_tokenizer(folder, special, chat_template):
    """One token for each byte, after the special ones."""
    vocabulary = {token: i for i, token in enumerate(special + sorted(pre_tokenizers.ByteLevel.alphabet()))}
    tokenizer = Tokenizer(models.BPE(vocabulary, []))
    tokenizer.pre_tokenizer, tokenizer.decoder = pre_tokenizers.ByteLevel(add_prefix_space=False), decoders.ByteLevel()
    tokenizer.add_special_tokens(special)
    wrapped = PreTrainedTokenizerFast(tokenizer_object=tokenizer, bos_token=special[1], eos_token=special[2])
    wrapped.chat_template = chat_template
    wrapped.save_pretrained(folder)


def save_random(auto_model, config, folder):
    torch.manual_seed(0)
    model = auto_model.from_config(config)
    # The usual start (tiny weights, no bias, norms of one) would hide mistakes in attention and norms.
    with torch.no_grad():
        for parameter in model.parameters():
            parameter.add_(0.2 * torch.randn_like(parameter))
    model.save_pretrained(folder)
    return str(folder)


def make_vlm(folder):
    from transformers import Qwen2VLImageProcessorPil

    save_byte_tokenizer(folder, SPECIAL, CHATML)
    size = {"shortest_edge": 16 * 16, "longest_edge": 48 * 48}
    Qwen2VLImageProcessorPil(patch_size=4, merge_size=2, size=size).save_pretrained(folder)
    rope = {"rope_type": "default", "rope_theta": 100.0, "mrope_section": [4, 2, 2], "mrope_interleaved": True}
    sizes = {"hidden_size": 32, "intermediate_size": 48}
    text = {"num_hidden_layers": 2, "num_attention_heads": 4, "num_key_value_heads": 2, "head_dim": 16}
    text |= {"vocab_size": len(SPECIAL) + 256, "max_position_embeddings": 1024, "rope_parameters": rope}
    tower = {"depth": 2, "num_heads": 2, "patch_size": 4, "out_hidden_size": 32, "num_position_embeddings": 16}
    config = AutoConfig.for_model(
        "qwen3_vl",
        text_config=sizes | text,
        vision_config=sizes | tower | {"deepstack_visual_indexes": [0, 1]},
        image_token_id=PAD,
        vision_start_token_id=START,
        vision_end_token_id=STOP,
    )
    return save_random(AutoModelForImageTextToText, config, folder)


if __name__ == "__main__":
    make_vlm(sys.argv[1])
