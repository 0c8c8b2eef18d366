"""How each checker is run on a workload, and how its answer is read."""

import json
import re
import shutil
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Callable

from measure import Usage, measure
from workloads import BenchmarkError, Workload


class Verdict(Enum):
    VERIFIED = "verified"
    VIOLATION = "violation"
    CAPPED = "capped"
    NONE = "no verdict"

    @property
    def is_answer(self) -> bool:
        return self in (Verdict.VERIFIED, Verdict.VIOLATION)


@dataclass(frozen=True)
class Result:
    verdict: Verdict
    usage: Usage
    count: int | None = None
    unit: str = "executions"


Checker = Callable[[Workload, Path, float], Result]
"""Takes a workload, an empty folder and a cap in seconds."""


def check(checker: Checker, workload: Workload, cap: float, repeat: int) -> Result:
    """The run of median time, or the first that gave no answer."""
    results = []
    for _ in range(repeat):
        with TemporaryDirectory(prefix="fencepost-benchmark-") as folder:
            result = checker(workload, Path(folder), cap)
        if not result.verdict.is_answer:
            return result
        results.append(result)
    return sorted(results, key=lambda result: result.usage.seconds)[repeat // 2]


def find_program(name: str) -> Path:
    found = shutil.which(name)
    if not found:
        raise BenchmarkError(f"cannot run '{name}': there is no such program")
    return Path(found).absolute()


def read_answer(usage: Usage, verified: str, violation: str, count: str) -> Result:
    """Reads a peer's output by three patterns."""
    if usage.status is None:
        return Result(Verdict.CAPPED, usage)
    verdict = Verdict.NONE
    if re.search(violation, usage.output):
        verdict = Verdict.VIOLATION
    elif usage.status == 0 and re.search(verified, usage.output):
        verdict = Verdict.VERIFIED
    number = re.search(count, usage.output)
    return Result(verdict, usage, int(float(number[1])) if number else None)


def read_report(usage: Usage, folder: Path) -> Result:
    if usage.status is None:
        return Result(Verdict.CAPPED, usage)
    if usage.status not in (0, 1):
        return Result(Verdict.NONE, usage)
    [answer] = json.loads((folder / "report.json").read_text())["results"]
    unit = "states" if answer["engine"] == "states" else "executions"
    return Result(Verdict(answer["verdict"]), usage, answer[unit], unit)


def fencepost(program: Path, *options: str) -> Checker:
    def run(workload: Workload, folder: Path, cap: float) -> Result:
        return read_report(measure([program, "check", "--json=report.json", *options,
                                    workload.source, "--", *workload.cflags], folder, cap), folder)
    return run


def fencepost_search(program: Path, *options: str) -> Checker:
    """Measures the search without the compiler, whose memory would hide it."""
    def run(workload: Workload, folder: Path, cap: float) -> Result:
        built = measure([program.resolve().with_name("fencepost-cc"), "-O2", *workload.cflags,
                         workload.source, "-o", "program"], folder, cap)
        if built.status != 0:
            return Result(Verdict.NONE, built)
        settings = " ".join(["FENCEPOST_OPTIONS=--json=report.json", *options])
        return read_report(measure(["env", settings, "./program"], folder, cap), folder)
    return run


def genmc(program: Path) -> Checker:
    def run(workload: Workload, folder: Path, cap: float) -> Result:
        # Fencepost always looks for waits that cannot end, and makes no estimate.
        usage = measure([program, "--rc11", "--check-liveness", "--disable-estimation",
                         *workload.genmc_options, "--", *workload.cflags, workload.source],
                        folder, cap)
        return read_answer(usage, "No errors were detected", "Verification unsucces",
                           r"complete executions explored: (\d+)")
    return run


def nidhugg(program: Path, clang: Path) -> Checker:
    """Program is nidhuggc, or the nidhugg that lies beside it."""
    driver = find_program(str(program.with_name("nidhuggc")))

    def run(workload: Workload, folder: Path, cap: float) -> Result:
        own = [word for word in workload.nidhugg_options if word.startswith("--")]
        compiler = [word for word in workload.nidhugg_options if word not in own]
        usage = measure([driver, *compiler, *workload.cflags, "--", f"--clang={clang}", "--tso",
                         "--no-check-mutex-init", *own, workload.source], folder, cap)
        return read_answer(usage, "No errors were detected", "Error detected",
                           r"Trace count: (\d+)")
    return run


def spin(program: Path) -> Checker:
    """Checks the Promela version for safety, compiled in the faster of two ways."""
    script = ('"$0" -a "$@" && cc {} -w -DSAFETY -DNOBOUNDCHECK -o pan pan.c '
              "&& ./pan -n -m200000 -w20")

    def run_at(level: str, workload: Workload, folder: Path, cap: float) -> Result:
        usage = measure(["sh", "-c", script.format(level), program, *workload.cflags,
                         workload.source.with_suffix(".pml")], folder, cap)
        result = read_answer(usage, "errors: 0", "errors: [1-9]", r"([\d.e+]+) states, stored")
        if result.verdict is Verdict.VERIFIED and re.search(
                "depth too small|Search not completed", usage.output):
            result = replace(result, verdict=Verdict.NONE)
        return replace(result, unit="states")

    def run(workload: Workload, folder: Path, cap: float) -> Result:
        return min((run_at(level, workload, folder, cap) for level in ("-O0", "-O2")),
                   key=lambda result: (not result.verdict.is_answer, result.usage.seconds))
    return run
