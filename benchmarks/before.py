"""The solver and the ridge lists beside those of another checkout, in turn and on one thread.

    python benchmarks/before.py CHECKOUT [--only brca samples ridge]

Each side runs its own source and its own `workloads.py` or `ridge.py`, on the same data and targets.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
from pathlib import Path

from workloads import DATA

HERE = Path(__file__).resolve().parents[1]
SAMPLES = ("3600", "360")

# Sets up, and then prints the CPU seconds a target for each range of targets that it is sent.
SOLVER = """
import sys, time
from pathlib import Path
import workloads
from anchorrep.solver.batched import BatchedSolver

data, name, settings = sys.argv[1:]
workload = workloads.panel(Path(data)) if name == "brca" else workloads.simulated(int(name))
solver = BatchedSolver(workload.problem(settings))
for line in sys.stdin:
    first, end = map(int, line.split())
    start = time.process_time()
    solver.fit(workload.targets(end)[first:])
    print((time.process_time() - start) / (end - first), flush=True)
"""


def environment(checkout: Path) -> dict[str, str]:
    path = os.pathsep.join(str(checkout / folder) for folder in ("src", "benchmarks"))
    return os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def solve_in_turn(sides: dict[str, tuple[Path, str, str]], options: argparse.Namespace) -> dict[str, list]:
    """Each round's CPU seconds a target, without set-up. A side is a checkout, data and settings."""
    workers = {}
    for side, (checkout, name, settings) in sides.items():
        workers[side] = subprocess.Popen(
            [sys.executable, "-c", SOLVER, options.data, name, settings],
            env=environment(checkout),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def solve(side: str, first: int, end: int) -> float:
        print(first, end, file=workers[side].stdin, flush=True)
        return float(workers[side].stdout.readline())

    for side in sides:
        solve(side, 0, 1)  # so that no timing overlaps the other side's set-up
    seconds = {side: [] for side in sides}
    for first in range(0, options.rounds * options.targets, options.targets):
        for side in sides:
            seconds[side].append(solve(side, first, first + options.targets))
    for worker in workers.values():
        worker.communicate()
    return seconds


def rank_in_turn(options: argparse.Namespace) -> dict[str, list]:
    """Each round's CPU seconds for the ridge lists of a tissue. The peak memory is printed."""
    seconds = {"before": [], "now": []}
    for _ in range(options.rounds):
        for side, checkout in {"before": options.checkout, "now": HERE}.items():
            command = [sys.executable, checkout / "benchmarks/ridge.py", "--tissues", str(options.tissues)]
            printed = subprocess.check_output(command, env=environment(checkout), text=True)
            print(f"{side}: {printed.splitlines()[0]}", flush=True)
            seconds[side].append(float(re.search(r"([\d.]+) CPU s", printed)[1]) / options.tissues)
    return seconds


def report(title: str, seconds: dict[str, list]) -> None:
    (first_name, first), (second_name, second) = seconds.items()
    ratios = [a / b for a, b in zip(first, second, strict=True)]
    print(
        f"{title}, CPU seconds: {first_name} {statistics.mean(first):.3g}, "
        f"{second_name} {statistics.mean(second):.3g}; "
        f"ratio {sum(first) / sum(second):.2f} ({min(ratios):.2f}–{max(ratios):.2f})",
        flush=True,
    )


def main() -> None:
    rows = ["brca", "samples", "ridge"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkout", type=lambda path: Path(path).resolve())
    parser.add_argument("--only", nargs="+", choices=rows, default=rows)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--targets", type=int, default=16, help="in each round of the solver")
    parser.add_argument("--tissues", type=int, default=2, help="in each round of the ridge")
    parser.add_argument("--data", type=Path, default=DATA)
    options = parser.parse_args()
    if "brca" in options.only:
        sides = {"before": (options.checkout, "brca", "published"), "now": (HERE, "brca", "published")}
        report("a target of the BRCA panel, published settings", solve_in_turn(sides, options))
    if "samples" in options.only:
        checkouts = {"before": options.checkout, "now": HERE}
        sides = {}
        for when, checkout in checkouts.items():
            sides |= {f"{when} at {n}": (checkout, n, "default") for n in SAMPLES}
        seconds = solve_in_turn(sides, options)
        for when in checkouts:
            report("a simulated target", {f"{when} at {n}": seconds[f"{when} at {n}"] for n in SAMPLES})
    if "ridge" in options.only:
        report("the ridge lists of a tissue", rank_in_turn(options))


if __name__ == "__main__":
    main()
