"""Run `targets: all` through the workflow, on two simulated tissues of the paper's size."""

import argparse
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import yaml

from anchorrep.simulate import simulate_study
from anchorrep.solver.kernels.compile import ensure_compiled


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new folder, which will take about 1 GB")
    parser.add_argument("--cores", default="2")
    options = parser.parse_args()
    ensure_compiled()
    path = simulate_study(options.folder.resolve(), tissues=2, samples=360, genes=12_948, anchors=65)
    config = yaml.safe_load(path.read_text())
    config |= {"targets": "all", "anchors": {"covariates": ["C?", "sex", "platform"], "expression_pcs": 60}}
    path.write_text(yaml.safe_dump(config))

    peaks: dict[str, int] = {}
    start = time.monotonic()
    command = [sys.executable, "-m", "anchorrep", "run", str(path), "--cores", options.cores]
    with subprocess.Popen(command, cwd=path.parent) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                processes = [psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)]
                sizes = [(" ".join(process.cmdline()), process.memory_info().rss) for process in processes]
                jobs = [(re.search(r" (prepare|fit|tally|report) --", line), size) for line, size in sizes]
                together = ("all processes together", sum(size for _, size in sizes))
                for name, size in [together, *((job[1], size) for job, size in jobs if job)]:
                    peaks[name] = max(peaks.get(name, 0), size)
            time.sleep(0.25)
    if run.returncode:
        sys.exit(run.returncode)
    used = psutil.Process().cpu_times()
    print(f"\n{time.monotonic() - start:.0f} s, {used.children_user + used.children_system:.0f} CPU s")
    print("peak MB:", {name: round(size / 1e6) for name, size in peaks.items()})
    results = Path(config["results"])
    for part in (results, results / "tissues", results / "fits", results / "tables"):
        print(f"{part.name}: {sum(file.stat().st_size for file in part.rglob('*')) / 1e6:.0f} MB on disk")
    fits = pd.read_csv(results / "tables" / "fits.tsv", sep="\t")
    print(fits.status.value_counts().to_dict(), "worst KKT violation:", fits.kkt_violation.max())
    print("median genes selected:", fits.n_selected.median())


if __name__ == "__main__":
    main()
