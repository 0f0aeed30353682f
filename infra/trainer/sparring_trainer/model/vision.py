"""The frozen vision tower of Qwen3-VL.

Each cell of an image becomes a negative token id that names the image, the row and the column. Prefix trees and the
prefix cache then tell images apart, and share equal ones, as they do with text.
"""

import hashlib
import io
import itertools
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import torch
from PIL import Image
from torch import Tensor

from ..errors import UserError
from .tree import Indices, Tokens

SIDE = 2**12
"""More cells than an image has in a row or a column."""
MAX_PIXELS = 64 * 2**20
CACHE_BYTES = 256 * 2**20


@dataclass(frozen=True)
class EncodedImage:
    """Its tokens have a meaning for as long as someone holds it."""

    tokens: Tokens
    features: Tensor
    """[row, column, depth, hidden]. Depth 0 is the embedding; depth d is added after the decoder's layer d - 1."""


def _cells(tokens: Indices) -> tuple[Indices, Indices, Indices]:
    """The image's number, the row and the column. All are 0 for text."""
    codes = np.maximum(-1 - tokens, 0)
    return codes // SIDE**2, codes // SIDE % SIDE, codes % SIDE


def rotary_positions(tokens: Indices) -> Indices:
    """[time, row, column] of each token of one sequence. Text goes on from past an image's longer side."""
    _, rows, columns = _cells(tokens)
    ends_image = np.append((rows + columns)[1:] == 0, True)
    steps = np.where(tokens >= 0, 1, np.where(ends_image, np.maximum(rows, columns) + 1, 0))
    starts = np.cumsum(steps) - steps
    return np.stack([starts, starts + rows, starts + columns])


def _open(data: bytes) -> Image.Image:
    try:
        image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG"])
        if image.width * image.height > MAX_PIXELS:
            raise UserError(f"An image has {image.width} x {image.height} pixels, over the limit of {MAX_PIXELS}")
        image.load()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise UserError("An image cannot be read; send a whole PNG or JPEG file") from None
    return image


class Vision:
    def __init__(self, model: Any, processor: Any, dtype: torch.dtype, device: torch.device):
        self._tower = model.model.visual.to(device).requires_grad_(False)
        self._processor, self._dtype, self._device = processor, dtype, device
        self.placeholder: int = model.config.image_token_id
        self._numbers = itertools.count()
        self._live: WeakValueDictionary[int, EncodedImage] = WeakValueDictionary()
        self._recent: OrderedDict[bytes, EncodedImage] = OrderedDict()

    def describe(self) -> dict[str, Any]:
        """What a client needs to count an image's tokens, under the names of preprocessor_config.json."""
        processor = self._processor
        size = {"shortest_edge": processor.size.shortest_edge, "longest_edge": processor.size.longest_edge}
        return {"patch_size": processor.patch_size, "merge_size": processor.merge_size, "size": size}

    def encode(self, data: bytes, max_tokens: int) -> EncodedImage:
        key = hashlib.sha256(data).digest()
        image = self._recent[key] = self._recent.get(key) or self._run_tower(_open(data), max_tokens)
        self._recent.move_to_end(key)
        while sum(each.features.nbytes for each in self._recent.values()) > CACHE_BYTES:
            self._recent.popitem(last=False)
        return image

    @torch.no_grad()
    def _run_tower(self, picture: Image.Image, max_tokens: int) -> EncodedImage:
        try:
            inputs = self._processor(images=[picture], return_tensors="pt").to(self._device)
        except ValueError as error:
            raise UserError(f"An image cannot be used: {error}") from None
        rows, columns = (side // self._processor.merge_size for side in inputs["image_grid_thw"][0, 1:].tolist())
        if rows * columns > max_tokens or max(rows, columns) >= SIDE:
            raise UserError(f"An image takes {rows * columns} tokens, more than the context length of {max_tokens}")
        pixels = inputs["pixel_values"].to(self._dtype)
        output = self._tower(pixels, grid_thw=inputs["image_grid_thw"], return_dict=True)
        features = torch.stack([output.pooler_output, *output.deepstack_features], 1).unflatten(0, (rows, columns))
        number = next(self._numbers)
        cells = itertools.product(range(rows), range(columns))
        image = EncodedImage(tuple(-1 - (number * SIDE + row) * SIDE - column for row, column in cells), features)
        self._live[number] = image
        return image

    def features(self, tokens: Tensor) -> tuple[Tensor, Tensor] | None:
        """The places of the image tokens and their features, [place, depth, hidden]; None for plain text."""
        ids = tokens.cpu().numpy()
        numbers, rows, columns = _cells(ids)
        groups = {
            int(number): np.flatnonzero((ids < 0) & (numbers == number)) for number in np.unique(numbers[ids < 0])
        }
        if not groups:
            return None
        features = [self._live[number].features[rows[at], columns[at]] for number, at in groups.items()]
        return torch.from_numpy(np.concatenate(list(groups.values()))).to(self._device), torch.cat(features).float()
