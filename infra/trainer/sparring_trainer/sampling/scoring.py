"""The log-probs of a prompt's own tokens."""

import numpy as np
import torch
from torch import Tensor

from ..api.samples import TopLogprobs
from ..model.network import Network
from .job import Job

HEAD_ROWS = 128


def score_prompt(network: Network, job: Job, hidden: Tensor) -> None:
    """Entry i belongs to prompt token i; nothing predicts the first."""
    length, k = len(job.prompt), job.request.topk_prompt_logprobs
    logprobs = np.full(length, np.nan, dtype=np.float32)
    top = TopLogprobs(np.zeros((length, k), dtype=np.int32), np.full((length, k), -99999, dtype=np.float32))
    for start in range(1, length, HEAD_ROWS):
        end = min(start + HEAD_ROWS, length)
        table = network.logits(job.weights, hidden[start - 1 : end - 1]).log_softmax(-1, dtype=torch.float32)
        targets = network.tensor(list(job.prompt[start:end]))
        if network.vision:
            targets[targets < 0] = network.vision.placeholder
        logprobs[start:end] = table.gather(1, targets.unsqueeze(1)).squeeze(1).cpu().numpy()
        if k:
            top.logprobs[start:end], top.tokens[start:end] = (part.cpu().numpy() for part in table.topk(k))
    job.result.prompt_logprobs = logprobs
    job.result.top_prompt_logprobs = top if k else None
