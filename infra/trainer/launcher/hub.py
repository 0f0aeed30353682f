"""The launcher's way to the Hugging Face hub, through its own client, which knows tokens, mirrors and proxies.

`hub.py find ID` prints the current revision, or nothing if the hub answers that it does not serve the model.
`hub.py fetch ID REVISION FOLDER` downloads it, and prints "BYTES TOTAL" as it goes.
"""

import sys
from typing import Any

from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url, snapshot_download
from huggingface_hub.errors import HfHubHTTPError
from tqdm import tqdm

PATIENCE_SECONDS = 20
REFUSALS = (401, 403, 404, 410, 451)
WEIGHTS = "model.safetensors"
SMALL_FILES = ["*config.json", "tokenizer.json", "special_tokens_map.json", "vocab.json", "merges.txt", "*.jinja"]


class Progress(tqdm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **{**kwargs, "disable": True})

    def update(self, n: float | None = 1) -> None:
        self.n += n or 0
        print(int(self.n), int(self.total or 0), flush=True)


def find(model: str) -> None:
    try:
        revision = get_hf_file_metadata(hf_hub_url(model, "config.json"), timeout=PATIENCE_SECONDS).commit_hash
    except HfHubHTTPError as error:
        if error.response.status_code in REFUSALS:
            return
        raise
    if not revision:
        raise OSError("what answered is not the hub")
    print(revision)


def fetch(model: str, revision: str, folder: str) -> None:
    snapshot_download(model, revision=revision, local_dir=folder, allow_patterns=SMALL_FILES, ignore_patterns="*/*")
    hf_hub_download(model, WEIGHTS, revision=revision, local_dir=folder, tqdm_class=Progress)


if __name__ == "__main__":
    task, *arguments = sys.argv[1:]
    try:
        find(*arguments) if task == "find" else fetch(*arguments)
    except Exception as error:
        sys.exit(f"error: {next(iter(str(error).strip().splitlines()), type(error).__name__)}")
