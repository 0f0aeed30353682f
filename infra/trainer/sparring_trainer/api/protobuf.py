"""The protobuf messages of the API, declared at run time so that there is no generated code to keep."""

from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

CONTENT_TYPE = "application/x-protobuf"
FLOAT32, INT64, INT32 = 1, 2, 3

# Fields are (number, name, type), and "*" marks a repeated one. A map is sent as repeated entries, an enum as int32.
_MESSAGES = {
    "Number": [(1, "key", "string"), (2, "value", "double")],
    "Text": [(1, "tokens", "bytes")],
    "Image": [(1, "data", "bytes"), (2, "format", "string"), (3, "expected_tokens", "int32")],
    "Chunk": [(1, "encoded_text", "Text"), (2, "image", "Image")],
    "Tensor": [(1, "dense", "bytes"), (2, "sparse_csr", "SparseCsr"), (3, "dtype", "int32"), (4, "shape", "*int64")],
    "SparseCsr": [],
    "Input": [(1, "key", "string"), (2, "value", "Tensor")],
    "Datum": [(1, "model_input", "*Chunk"), (2, "loss_fn_inputs", "*Input")],
    "ForwardBackwardRequest": [
        (1, "model_id", "string"),
        (2, "seq_id", "int32"),
        (3, "data", "*Datum"),
        (4, "loss_fn", "string"),
        (5, "loss_fn_config", "*Number"),
        (6, "forward_only", "bool"),
    ],
    "BatchedTensor": [(1, "data", "bytes"), (2, "offsets", "bytes"), (3, "dtype", "int32")],
    "Output": [(1, "key", "string"), (2, "value", "BatchedTensor")],
    "ArrayRecord": [(1, "type_tag", "string"), (2, "fields", "*Output"), (3, "num_datums", "int64")],
    "ForwardBackwardOutput": [
        (1, "loss_fn_output_type", "string"),
        (2, "loss_fn_outputs", "*ArrayRecord"),
        (3, "metrics", "*Number"),
    ],
    "TopkLogprobs": [(1, "token_ids", "bytes"), (2, "logprobs", "bytes"), (3, "k", "uint32"), (4, "length", "uint32")],
    "SampledSequence": [(1, "stop_reason", "int32"), (2, "tokens", "bytes"), (3, "logprobs", "bytes")],
    "SampleResponse": [
        (1, "sequences", "*SampledSequence"),
        (2, "prompt_logprobs", "bytes"),
        (3, "topk_prompt_logprobs", "TopkLogprobs"),
        (4, "prompt_cache_hit_tokens", "int32"),
    ],
}


def _declare() -> Any:
    kinds = descriptor_pb2.FieldDescriptorProto
    file = descriptor_pb2.FileDescriptorProto(name="trainer.proto", syntax="proto3")
    for message_name, fields in _MESSAGES.items():
        declared = file.message_type.add(name=message_name)
        for number, name, spelling in fields:
            kind = spelling.removeprefix("*")
            label = kinds.LABEL_OPTIONAL if kind == spelling else kinds.LABEL_REPEATED
            field = declared.field.add(name=name, number=number, label=label)
            if kind in _MESSAGES:
                field.type, field.type_name = kinds.TYPE_MESSAGE, f".{kind}"
            else:
                field.type = getattr(kinds, f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return pool


_POOL = _declare()


def message(name: str, **fields: Any) -> Any:
    return message_factory.GetMessageClass(_POOL.FindMessageTypeByName(name))(**fields)
