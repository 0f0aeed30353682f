"""Turns a GGUF file into a model folder, which loads much faster: `python -m sparring_trainer.convert GGUF FOLDER`."""

import argparse
from pathlib import Path

from .model.export import plain_model, write_folder


def convert(gguf: Path, folder: Path) -> None:
    write_folder(plain_model(str(gguf)), str(gguf), folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gguf", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    convert(arguments.gguf, arguments.folder)
