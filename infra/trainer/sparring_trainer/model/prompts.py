"""From the chunks of a request to the tokens that the network takes."""

from collections.abc import Iterable, Sequence

from ..api.requests import Picture, Piece
from ..errors import UserError
from .network import Network
from .tree import Tokens
from .vision import EncodedImage


class PromptReader:
    """Checks one request's sequences. It holds their images, so keep it until the request is answered."""

    def __init__(self, network: Network, context_length: int):
        self._network, self._context_length = network, context_length
        self._images: list[EncodedImage] = []

    def check_ids(self, ids: Sequence[int], label: str) -> None:
        if ids and (min(ids) < 0 or max(ids) >= self._network.vocabulary):
            raise UserError(f"{label} holds a token id outside the vocabulary of {self._network.vocabulary}")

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
        if not self._network.vision:
            raise UserError(f"{label} holds an image, but this model reads only text; serve a Qwen3-VL model")
        image = self._network.vision.encode(picture.data, self._context_length)
        if picture.expected_tokens and picture.expected_tokens != len(image.tokens):
            raise UserError(f"{label} has an image of {len(image.tokens)} tokens, not {picture.expected_tokens}")
        self._images.append(image)
        return image.tokens
