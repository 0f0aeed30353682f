"""From the chunks of a request to the tokens that the decoder takes."""

from collections.abc import Iterable, Sequence

from ..api.requests import Picture, Piece
from ..errors import UserError
from .decoder import Decoder
from .tree import Tokens
from .vision import EncodedImage


class PromptReader:
    """Checks one request's sequences. It holds their images, so keep it until the request is answered."""

    def __init__(self, decoder: Decoder, context_length: int):
        self._decoder, self._context_length = decoder, context_length
        self._images: list[EncodedImage] = []

    def check_ids(self, ids: Sequence[int], label: str) -> None:
        if ids and (min(ids) < 0 or max(ids) >= self._decoder.vocabulary):
            raise UserError(f"{label} holds a token id outside the vocabulary of {self._decoder.vocabulary}")

    def read(self, pieces: Iterable[Piece], label: str) -> Tokens:
        tokens: list[int] = []
        for piece in pieces:
            if isinstance(piece, Picture):
                self._check_length(tokens, label)
                tokens += self._read_image(piece, label)
            else:
                self.check_ids(piece, label)
                tokens += piece
        if not tokens:
            raise UserError(f"{label} is empty")
        self._check_length(tokens, label)
        return tuple(tokens)

    def _check_length(self, tokens: list[int], label: str) -> None:
        if len(tokens) > self._context_length:
            raise UserError(f"{label} has {len(tokens)} tokens, more than the context length of {self._context_length}")

    def _read_image(self, picture: Picture, label: str) -> Tokens:
        if not self._decoder.vision:
            raise UserError(f"{label} holds an image, but this model reads only text; serve a Qwen3-VL model")
        image = self._decoder.vision.encode(picture.data, self._context_length)
        if picture.expected_tokens and picture.expected_tokens != len(image.tokens):
            raise UserError(f"{label} has an image of {len(image.tokens)} tokens, not {picture.expected_tokens}")
        self._images.append(image)
        return image.tokens
