"""The programs that the benchmark runs, and their sizes."""

import csv
import shlex
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


class BenchmarkError(Exception):
    """Something that the user must mend before anything can be measured."""


@dataclass(frozen=True)
class Workload:
    source: Path
    cflags: tuple[str, ...]
    genmc_options: tuple[str, ...] = ()
    nidhugg_options: tuple[str, ...] = ()
    executions: int | None = None
    """The known number of executions under rc11."""
    in_mean: bool = True

    @property
    def name(self) -> str:
        return self.source.stem

    @property
    def label(self) -> str:
        return f"{self.name} `{' '.join(self.cflags)}`" if self.cflags else self.name


@dataclass(frozen=True)
class Suite:
    finite: list[Workload]
    endless: list[Workload]
    """Each has a Promela version beside it."""
    parallel: list[Workload]
    growing: list[Workload]
    """The second has at least ten times the executions of the first."""
    libraries: list[Workload]
    """They use futexes or the C++ library, which the peers lack."""
    growing_states: list[Workload]
    """The second has at least ten times the states of the first."""
    examples: list[Workload]
    """They take any number of threads."""


def read_table(table: Path, nidhugg_defaults: dict[str, tuple[str, ...]]) -> list[Workload]:
    """Reads rows whose files are relative to the table."""
    def workload(row: dict[str, str]) -> Workload:
        source = (table.parent / row["file"]).resolve()
        if not source.is_file():
            raise ValueError(f"there is no file '{source}'")
        return Workload(
            source,
            cflags=tuple(shlex.split(row.get("cflags", ""))),
            genmc_options=tuple(shlex.split(row.get("genmc_options", ""))),
            nidhugg_options=(tuple(shlex.split(row.get("nidhugg_options", "")))
                             or nidhugg_defaults.get(source.stem, ())),
            executions=int(row["executions"]) if row.get("executions") else None)

    try:
        with table.open(encoding="utf-8-sig", newline="") as lines:
            rows = csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE)
            if "file" not in (rows.fieldnames or []):
                raise ValueError("its first line names no column 'file'")
            return [workload(row) for row in rows]
    except (OSError, ValueError, csv.Error) as error:
        raise BenchmarkError(f"cannot use the workloads in '{table}': {error}") from error


def program(name: str, *cflags: str) -> Workload:
    return Workload(HERE / "programs" / f"{name}.c", cflags)


def load_suite(table: Path | None, small: bool) -> Suite:
    def threads(full: int, few: int) -> str:
        return f"-DTHREADS={few if small else full}"

    own = read_table(HERE / "workloads.tsv", {})
    finite = read_table(table or HERE / ("small.tsv" if small else "workloads.tsv"),
                        {row.name: row.nidhugg_options for row in own})
    finite.append(Workload(HERE / "programs/treiber.c", (threads(4, 2),),
                           nidhugg_options=("-O1",), in_mean=False))
    return Suite(
        finite,
        endless=[program("filter", "-DENDLESS", threads(4, 3)),
                 program("tas_bounded", "-DENDLESS", threads(5, 3))],
        parallel=[program("cas", threads(10, 8), "-DDISTINCT"),
                  program("bakery", "-DTHREADS=2", f"-DROUNDS={3 if small else 5}")],
        growing=[program("cas", threads(9, 4)), program("cas", threads(10, 6))],
        libraries=[Workload(HERE / "programs/pool.cpp",
                            (threads(2, 1), f"-DJOBS={1 if small else 3}")),
                   program("futex", threads(4, 2))],
        growing_states=[program("tas_bounded", "-DENDLESS", threads(count, count - 3))
                        for count in (6, 8)],
        examples=[Workload(HERE.parents[1] / "examples" / f"{name}.c", ())
                  for name in ("tas", "tas_bounded", "bakery")])
