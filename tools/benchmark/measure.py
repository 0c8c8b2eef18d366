"""Runs a command, and measures its time and memory."""

import os
import signal
import subprocess
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence


@dataclass(frozen=True)
class Usage:
    status: int | None
    """None if the command was stopped at the cap."""
    output: str
    seconds: float
    megabytes: float | None
    """The peak resident memory of its largest process."""


def measure(command: Sequence[str | Path], folder: Path, cap: float) -> Usage:
    # A child of Python starts with Python's peak memory; one of GNU time does not.
    peak, log = folder / "peak-memory", folder / "output"
    capped = threading.Event()
    with log.open("wb") as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            ["time", "--quiet", "--format=%M", f"--output={peak}", *command],
            cwd=folder, env={**os.environ, "TMPDIR": str(folder), "FENCEPOST_OPTIONS": ""},
            stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True)

    def stop() -> None:
        capped.set()
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    # Popen.wait with a timeout would poll, and so blur short times.
    timer = threading.Timer(cap, stop)
    timer.start()
    try:
        status = child.wait()
        seconds = time.perf_counter() - start
    except KeyboardInterrupt:
        stop()
        raise
    finally:
        timer.cancel()

    text = log.read_text(errors="replace")
    if capped.is_set():
        return Usage(None, text, cap, None)
    return Usage(status, text, seconds, int(peak.read_text().split()[-1]) / 1024)
