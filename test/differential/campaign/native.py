"""Builds and runs a program without Fencepost, under the harness in ../native,
and holds what it did against Fencepost's answer for tso."""

import dataclasses
import functools
import os
import subprocess
from pathlib import Path

HARNESS = Path(__file__).resolve().parents[1] / "native"


@functools.cache
def configured(build, option):
    return subprocess.run([build / "bin/fencepost", "config", option], check=True,
                          stdout=subprocess.PIPE, text=True).stdout.strip()


def compile_natively(build, source, binary, flags=(), repeatable=False):
    """At -O0 unless `flags` say otherwise, so that the processor runs the accesses
    as they are written. A static binary is quicker to fork, and its C++
    library's threads are seen."""
    subprocess.run([
        configured(build, "--clang"),
        *["--driver-mode=g++"] * (source.suffix == ".cpp"), "-w", "-O0", *flags,
        # Fencepost checks this form of std::counting_semaphore; the other one can
        # lose a wake-up in libstdc++ 12.
        "-D_GLIBCXX_USE_POSIX_SEMAPHORE=1",
        "-DNATIVE_HARNESS", f"-I{configured(build, '--includedir')}",
        *["-include", HARNESS / "Repeatable.h"] * repeatable,
        "-fsanitize-coverage=func,trace-loads,trace-stores",
        "-fno-sanitize-link-runtime", "-static", source, "-Wl,--whole-archive",
        build / "test/libfencepost-native.a",
        "-Wl,--no-whole-archive,--wrap=pthread_create,--wrap=main", "-latomic", "-lm",
        "-o", binary], check=True)


@dataclasses.dataclass
class Observed:
    """What some native runs did. `ends` holds "hang", "undecided", "dropped" and
    the names of fatal signals."""
    runs: int = 0
    outcomes: set = dataclasses.field(default_factory=set)
    ends: set = dataclasses.field(default_factory=set)

    def signals(self):
        # The system may kill any process, whatever it does.
        return sorted(self.ends - {"hang", "undecided", "dropped", "KILL"})


def observe(command, runs):
    lines = subprocess.run(
        command, env={**os.environ, "NATIVE_RUNS": str(runs)}, check=True, text=True,
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL).stdout.splitlines()
    observed = Observed()
    for line in lines:
        end, _, detail = line.partition(" ")
        if end == "exit":
            outputs = bytes.fromhex(detail).decode("latin-1").split("\0")
            observed.outcomes.update(outputs)
            observed.runs += len(outputs)
        else:
            observed.ends.add(detail or end)
            observed.runs += 1
    return observed


def can_be_refuted(answer):
    """A failure of safety ends a search, and says nothing of other executions."""
    return answer.verdict == "verified" or answer.is_stuck() and not answer.was_cut


def unexplained(observed, answer):
    """Yields a sentence for each thing that the runs did and the answer denies."""
    if not can_be_refuted(answer):
        return
    for name in observed.signals():
        yield f"tso: {answer}, but a native run died of SIG{name}"
    if answer.verdict != "verified":
        return
    if "hang" in observed.ends:
        yield "tso: verified, but a native run hangs"
    if missed := observed.outcomes - answer.outcomes:
        yield f"tso: verified, but only native runs print {sorted(missed)[:3]}"
