"""Runs workloads side by side, and prints each comparison as a Markdown table."""

import sys
from dataclasses import dataclass, field, replace
from statistics import geometric_mean

from checkers import Checker, Result, Verdict, check
from workloads import Workload

BLANK = "–"


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |", flush=True)


def print_heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    print_row("workload", *columns)
    print("|---|" + "--:|" * len(columns), flush=True)


def time_cell(result: Result) -> str:
    if result.verdict is Verdict.NONE:
        return "no verdict"
    bound = "> " if result.verdict is Verdict.CAPPED else ""
    finding = ", violation" if result.verdict is Verdict.VIOLATION else ""
    return f"{bound}{result.usage.seconds:.2f} s{finding}"


def size_cells(result: Result) -> list[str]:
    if not result.verdict.is_answer:
        return [BLANK, BLANK]
    unit = "" if result.unit == "executions" else f" {result.unit}"
    return [f"{result.usage.megabytes:.0f} MB",
            BLANK if result.count is None else f"{result.count:,}{unit}"]


@dataclass(frozen=True)
class Ratio:
    value: float
    lower_bound: bool

    def __str__(self) -> str:
        return f"{'> ' if self.lower_bound else ''}{self.value:.2f}"


def ratio_of(ours: Result, theirs: Result) -> Ratio | None:
    capped = theirs.verdict is Verdict.CAPPED
    if ours.verdict.is_answer and (capped or theirs.verdict is ours.verdict):
        return Ratio(theirs.usage.seconds / ours.usage.seconds, capped)
    return None


@dataclass
class Benchmark:
    cap: float
    repeat: int
    faults: list[str] = field(default_factory=list)
    """Why the tables cannot be trusted."""

    def run(self, name: str, checker: Checker, workload: Workload, needed: bool) -> Result:
        result = check(checker, workload, self.cap, self.repeat)
        if result.verdict is Verdict.NONE:
            print(f"{name} on {workload.label} ended with:\n{result.usage.output[-2000:]}",
                  file=sys.stderr)
        if needed and not result.verdict.is_answer:
            self.faults.append(f"{workload.label}: {name} gave no verdict")
        return result

    def compare(self, title: str, workloads: list[Workload], first: tuple[str, Checker],
                second: tuple[str, Checker], same_counts: bool = False) -> None:
        """The ratio is the second's time over the first's."""
        if not workloads:
            return
        print_heading(title, first[0], "memory", "explored", second[0], "memory", "explored",
                      "ratio")
        counted = []
        for workload in workloads:
            ours = self.run(*first, workload, needed=True)
            theirs = self.run(*second, workload, needed=same_counts)
            if ours.verdict.is_answer and theirs.verdict.is_answer:
                if ours.verdict is not theirs.verdict:
                    self.faults.append(f"{workload.label}: {first[0]} says {ours.verdict.value}, "
                                       f"but {second[0]} says {theirs.verdict.value}")
                elif same_counts and ours.count != theirs.count:
                    self.faults.append(f"{workload.label}: the counts of {first[0]} and "
                                       f"{second[0]} differ")
            ratio = ratio_of(ours, theirs)
            print_row(workload.label, time_cell(ours), *size_cells(ours),
                      time_cell(theirs), *size_cells(theirs), str(ratio or BLANK))
            if ratio and workload.in_mean:
                counted.append((workload.name, ratio))
        if counted:
            mean = Ratio(geometric_mean(ratio.value for _, ratio in counted),
                         any(ratio.lower_bound for _, ratio in counted))
            print(f"\nGeometric mean of {', '.join(name for name, _ in counted)}: {mean}")

    def weigh(self, title: str, workloads: list[Workload], search: Checker) -> None:
        if workloads:
            print_heading(title, "time", "memory", "explored")
        for workload in workloads:
            result = self.run("Fencepost", search, workload, needed=True)
            print_row(workload.label, time_cell(result), *size_cells(result))
            if result.unit == "executions" and workload.executions not in (None, result.count):
                self.faults.append(f"{workload.label}: not the {workload.executions} executions "
                                   "that are known")

    def most_threads(self, checker: Checker, workload: Workload, seconds: float,
                     limit: int) -> str:
        """Doubles the threads until there is no proof in time, and then bisects."""
        def proves(count: int) -> bool:
            sized = replace(workload, cflags=(*workload.cflags, f"-DTHREADS={count}"))
            return check(checker, sized, seconds, 1).verdict is Verdict.VERIFIED

        proved, failed = 1, limit + 1
        while failed - proved > 1:
            # Without symmetry each thread multiplies the time, so small counts go up by one.
            count = (proved + failed) // 2 if failed <= limit else \
                min(proved + 1 if proved < 8 else 2 * proved, limit)
            proved, failed = (count, failed) if proves(count) else (proved, count)
        return BLANK if proved == 1 else f"{'≥ ' if proved == limit else ''}{proved}"

    def scale(self, workloads: list[Workload], checkers: dict[str, Checker], seconds: float,
              limit: int) -> None:
        if workloads:
            print_heading(f"The most threads that are proved in {seconds:g} s, under rc11",
                          *checkers)
        for workload in workloads:
            print_row(workload.label, *(self.most_threads(checker, workload, seconds, limit)
                                        for checker in checkers.values()))
