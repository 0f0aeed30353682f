"""Serves one base model over the Tinker API. The API key is read from SPARRING_TRAINER_API_KEY."""

import argparse
import asyncio
import ctypes
import logging
import os
import signal
import sys
import threading
from pathlib import Path
from typing import NoReturn

from aiohttp import web

from .api.routes import Routes
from .auxiliary.catalogue import DEFAULTS, flag_of, variable_of
from .errors import UserError
from .service import Service
from .settings import Settings


def _positive(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m sparring_trainer", description=__doc__)
    flag = parser.add_argument
    flag("--model", required=True, help="a Hugging Face id, a model folder or a GGUF file")
    flag("--state-dir", required=True, type=Path, help="where checkpoints are kept")
    flag("--served-name", help="the name that clients ask for (default: --model)")
    flag("--host", default="127.0.0.1")
    flag("--port", type=int, default=8000, help="0 picks a free one")
    for task, default in DEFAULTS.items():
        flag(flag_of(task), default=os.environ.get(variable_of(task)), help=f"a hub id or folder to replace {default}")
    flag("--device", default=Settings.device, help="auto, cpu, mps, cuda or cuda:N")
    flag("--dtype", default=Settings.dtype, choices=["auto", "float32", "bfloat16"])
    flag("--threads", type=_positive, help="CPU threads (default: PyTorch's choice)")
    flag("--max-context-length", type=_positive, help="a limit below the model's own")
    flag("--pack-tokens", type=_positive, default=Settings.pack_tokens, help="distinct tokens computed at once")
    flag("--kv-cache-mb", type=_positive, help="sampling waits rather than exceed this (default: by free memory)")
    flag("--keep-snapshots", type=_positive, default=Settings.keep_snapshots, help="temporary snapshots per model")
    flag("--keep-full-snapshots", type=_positive, default=Settings.keep_full_snapshots, help="the same, for rank 0")
    flag("--session-timeout", type=_positive, default=Settings.session_timeout, help="seconds of silence allowed")
    flag("--exit-with-parent", action="store_true", help="exit when standard input closes")
    return parser


def _exit(code: int, message: str = "") -> NoReturn:
    """Checkpoints are atomic and nothing else is kept, so there is no need to wait for a pass to finish."""
    if message:
        print(f"error: {message}", file=sys.stderr, flush=True)
    os._exit(code)


def _exit_with_parent() -> None:
    while os.read(0, 4096):
        pass
    _exit(0)


def _tune_process() -> None:
    # Spinning threads are several times slower than sleeping ones when the cores are shared.
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
    os.environ.setdefault("TOKENIZERS_PARALLELISM", "false")
    # A cache that grows leaves CUDA's fixed segments too fragmented to reuse.
    if sys.platform == "linux" and "PYTORCH_ALLOC_CONF" not in os.environ:
        os.environ.setdefault("PYTORCH_CUDA_ALLOC_CONF", "expandable_segments:True")
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if mallopt:
        # glibc hands big blocks back to the kernel at once, so each new tensor would be faulted in page by page.
        trim_threshold, mmap_threshold, arena_max = -1, -3, -8
        for option, value in ((trim_threshold, 2**31 - 1), (mmap_threshold, 2**27), (arena_max, 1)):
            mallopt(option, value)


def _resolve(model: str) -> str:
    path = Path(model).expanduser()
    if path.exists():
        return str(path.absolute())
    if path.is_absolute() or model.startswith(".") or model.lower().endswith(".gguf"):
        raise UserError(f"There is no model at {model}")
    return model


async def _serve(settings: Settings, host: str, port: int) -> None:
    service = Service(settings)
    runner = web.AppRunner(Routes(service).application(), access_log=None)
    await runner.setup()
    await web.TCPSite(runner, host, port, backlog=1024).start()
    print(f"Listening on http://{host}:{runner.addresses[0][1]}", flush=True)
    try:
        await service.compute.loaded()
    except UserError:
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("Loading failed")
        raise UserError(f"Cannot load {settings.model}: {' '.join(str(error).split())}") from error
    await service.sweep_forever()


def main() -> None:
    flags = vars(_parser().parse_args())
    host, port = flags.pop("host"), flags.pop("port")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("sparring_trainer").setLevel(logging.INFO)
    _tune_process()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: _exit(0))
    if flags.pop("exit_with_parent"):
        threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        api_key = os.environ.get("SPARRING_TRAINER_API_KEY")
        if not api_key:
            raise UserError("Set SPARRING_TRAINER_API_KEY to the key that clients must send")
        flags |= {"served_name": flags["served_name"] or flags["model"], "model": _resolve(flags["model"])}
        asyncio.run(_serve(Settings(api_key=api_key, **flags), host, port))
    except (UserError, OSError) as error:
        _exit(1, str(error))


if __name__ == "__main__":
    main()
