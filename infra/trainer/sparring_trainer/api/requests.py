"""The JSON requests. Unknown fields are ignored; known features that this server lacks are refused."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    Base64Bytes,
    BaseModel,
    ConfigDict,
    Field,
    StrictInt,
    ValidationError,
    field_validator,
    model_validator,
)

from ..errors import UserError

NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,127}"
Name = Annotated[str, Field(pattern=f"^{NAME_PATTERN}$")]
SeqId = Annotated[int, Field(ge=1)]


class Request(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, protected_namespaces=())

    @model_validator(mode="before")
    @classmethod
    def _null_means_absent(cls, fields: Any) -> Any:
        return {k: v for k, v in fields.items() if v is not None} if isinstance(fields, dict) else fields

    @classmethod
    def parse(cls, body: bytes) -> Self:
        try:
            return cls.model_validate_json(body)
        except ValidationError as error:
            first = error.errors()[0]
            field = ".".join(map(str, first["loc"])) or "The request"
            raise UserError(f"{field}: {first['msg'].removeprefix('Value error, ')}") from None


class LoraConfig(Request):
    rank: int = Field(ge=0, le=512)
    """0 asks for full fine-tuning, as on SkyRL; the other fields then have no effect."""
    seed: int | None = None
    train_attn: bool = True
    train_mlp: bool = True
    train_unembed: bool = True

    @property
    def is_full(self) -> bool:
        return self.rank == 0

    @model_validator(mode="after")
    def _trains_something(self) -> Self:
        if not (self.is_full or self.train_attn or self.train_mlp or self.train_unembed):
            raise ValueError("at least one of train_attn, train_mlp and train_unembed must be true")
        return self


class OptimizerConfig(Request):
    type: Literal["adamw"] = "adamw"


class InSession(Request):
    session_id: str


class NewModel(InSession):
    model_seq_id: int = Field(ge=0)

    @property
    def new_model_id(self) -> str:
        """The SDK works this id out for itself when it resumes."""
        return f"{self.session_id}:train:{self.model_seq_id}"


class CreateModel(NewModel):
    base_model: str
    lora_config: LoraConfig
    optimizer_config: OptimizerConfig = OptimizerConfig()
    model_role: Literal["policy", "critic"] = "policy"


class OnModel(Request):
    model_id: str


class TrainingCall(OnModel):
    seq_id: SeqId


class AdamParams(Request):
    learning_rate: float = Field(default=1e-4, ge=0, le=1000)
    beta1: float = Field(default=0.9, ge=0, lt=1)
    beta2: float = Field(default=0.95, ge=0, lt=1)
    eps: float = Field(default=1e-12, ge=0)
    weight_decay: float = Field(default=0, ge=0)
    grad_clip_norm: float = Field(default=0, ge=0)


class OptimStep(Request):
    adam_params: AdamParams


class EmaStep(Request):
    source_model_id: str
    rate: float = Field(ge=0, le=1)


class SaveWeights(Request):
    path: Name | None = None
    overwrite: bool = False


class SaveForSampler(SaveWeights):
    sampling_session_seq_id: int | None = None
    kind: Literal["snapshot"] = "snapshot"


class LoadWeights(Request):
    path: str
    optimizer: bool = False
    model_id: str | None = None


class CreateSamplingSession(InSession):
    sampling_session_seq_id: int
    base_model: str | None = None
    model_path: str | None = None


class SamplingParams(Request):
    max_tokens: int | None = Field(default=None, ge=1)
    temperature: float = Field(default=1, ge=0)
    top_p: float = Field(default=1, gt=0, le=1)
    top_k: int = Field(default=-1, ge=-1)
    seed: int | None = None
    stop: list[StrictInt] | list[Annotated[str, Field(min_length=1)]] | None = None
    stop_strings: list[Annotated[str, Field(min_length=1)]] = []
    """Strings that stop a sample beside the ids of `stop`, which the Tinker API cannot mix."""

    @field_validator("stop", mode="before")
    @classmethod
    def _one_string_is_a_list(cls, stop: Any) -> Any:
        return [stop] if isinstance(stop, str) else stop


class Picture(NamedTuple):
    data: bytes
    expected_tokens: int
    """0 where the client does not say."""


Piece = list[int] | Picture


class Chunk(Request):
    type: Literal["encoded_text", "image"] = "encoded_text"
    tokens: list[int] = []
    data: Base64Bytes = b""
    expected_tokens: int = 0


class Prompt(Request):
    chunks: list[Chunk]

    def pieces(self) -> list[Piece]:
        return [Picture(c.data, c.expected_tokens) if c.type == "image" else c.tokens for c in self.chunks]


class SampleIdentity(Request):
    """What must be read even from a request that is otherwise wrong."""

    sampling_session_id: str
    seq_id: int | None = None
    num_samples: int = Field(default=1, ge=1, le=4096)


class SampleRequest(SampleIdentity):
    prompt: Prompt
    sampling_params: SamplingParams
    prompt_logprobs: bool = False
    topk_prompt_logprobs: int = Field(default=0, ge=0, le=1024)
    topk_sample_logprobs: Any = None
    prompt_alt_tokens_k: Any = None
    target_prompt_logprobs: Any = None
    prompt_logprobs_last_n: Any = None

    @field_validator("topk_sample_logprobs", "prompt_alt_tokens_k", "target_prompt_logprobs", "prompt_logprobs_last_n")
    @classmethod
    def _refuse(cls, value: Any) -> None:
        if value:
            raise ValueError("this server does not support it")


class RetrieveFuture(Request):
    request_id: str


class ExportModel(Request):
    path: str


class WeightsInfo(Request):
    tinker_path: str
