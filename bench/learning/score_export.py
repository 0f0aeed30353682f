"""Prints the log-probs that an exported model gives some replies: score_export.py MODEL.zip FOLDER REPLIES_JSON"""

import json
import sys
import zipfile

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer


def main(archive: str, folder: str, replies: str) -> None:
    zipfile.ZipFile(archive).extractall(folder)
    AutoTokenizer.from_pretrained(folder)
    model = AutoModelForCausalLM.from_pretrained(folder, dtype=torch.float32)
    logprobs: list[float] = []
    with torch.no_grad():
        for prompt, sampled in json.loads(replies):
            logits = model(torch.tensor([prompt + sampled])).logits[0, len(prompt) - 1 : -1]
            logprobs += logits.log_softmax(-1)[range(len(sampled)), sampled].tolist()
    print(json.dumps(logprobs))


if __name__ == "__main__":
    main(*sys.argv[1:])
