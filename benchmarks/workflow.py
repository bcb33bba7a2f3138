"""What the workflow itself costs, and whether its jobs ask for enough.

    python benchmarks/workflow.py planning    # 13 tissues × 12,948 targets, up to the first fit
    python benchmarks/workflow.py requests    # each rule's use beside its request, at the paper's size

Both simulate their data in a temporary folder.
"""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, suppress
from types import SimpleNamespace

import psutil

from anchorrep.pipeline import resources
from anchorrep.pipeline.run import Run
from anchorrep.prepare.cost import prepare_cost
from anchorrep.read.config_file import load_config
from anchorrep.simulate import simulate_study
from anchorrep.solver.kernels.compile import ensure_compiled

GENES = 12_948
RUN = [sys.executable, "-m", "anchorrep", "run", "config.yaml"]


def timed(label, *arguments):
    def cpu():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    wall, used = time.perf_counter(), cpu()
    done = subprocess.run([*RUN, "--", *arguments], check=True, capture_output=True, text=True)
    print(f"{label}: {time.perf_counter() - wall:.1f} s, {cpu() - used:.1f} CPU s", flush=True)
    return done.stdout + done.stderr


def planning():
    # Planning reads no expression values, so few samples will do.
    simulate_study(".", tissues=13, samples=40, genes=GENES, anchors=2)
    timed("preparing 13 tissues and planning", "plan")
    for per_job in (1000, 100):
        settings = ["--config", "targets=all", f"targets_per_job={per_job}"]
        timed(f"planning again, for all genes at {per_job} a job", "plan", *settings)
        said = timed("  listing the jobs", "--dry-run", *settings)
        print("  fit jobs:", re.findall(r"^fit +(\d+)", said, re.MULTILINE)[0])


def watch_run():
    """Run on one core. Return each job's seconds, peak memory and, for a fit, seconds until it fits."""
    jobs = {}
    with subprocess.Popen([*RUN, "--cores", "1"], stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.Error, OSError):
                for process in psutil.Process(run.pid).children():
                    words = process.cmdline()
                    if "-P" not in words:
                        continue
                    step = next(word for word in words[6:] if not word.startswith("--"))
                    new = SimpleNamespace(step=step, born=time.monotonic(), peak=0, ready=None)
                    job = jobs.setdefault(process.pid, new)
                    job.seconds, job.cpu = time.monotonic() - job.born, sum(process.cpu_times()[:2])
                    job.peak = max(job.peak, process.memory_info().rss / 1e6)
                    with open(words[-1].removeprefix("--log=")) as log:
                        if job.ready is None and "fitting" in log.read():
                            job.ready = (job.seconds, job.cpu)
            time.sleep(0.02)
    if run.returncode:
        sys.exit(run.returncode)
    return jobs.values()


def requests():
    ensure_compiled()
    files = Run(load_config(simulate_study(".", tissues=2, samples=360, genes=GENES, anchors=65)))
    jobs = watch_run()
    config, plan, (tissue, source) = files.config, files.read_plan(), next(iter(files.sources.items()))
    costs = {
        "prepare": resources.Cost(*prepare_cost(config, source)),
        "plan": resources.PLAN_COST,
        "fit": resources.fit_cost(config, plan, tissue, 0, 1),
        "rank": resources.rank_cost(config, plan, tissue, 1),
        "tally": resources.tally_cost(config, plan),
        "report": resources.report_cost(plan, None),
    }
    print("rule     used: s  CPU s     MB   expected: s     MB   asks: min     MB")
    for job in jobs:
        if not (cost := costs.get(job.step)):
            continue
        ready = "   fitting after {:.1f} s, {:.1f} CPU s".format(*job.ready) if job.step == "fit" else ""
        print(
            f"{job.step:8} {job.seconds:7.1f} {job.cpu:6.1f} {job.peak:6.0f} {cost.seconds:13.0f} "
            f"{cost.megabytes:6.0f} {cost.runtime(1):11} {cost.mem_mb(1):6}{ready}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["planning", "requests"])
    what = {"planning": planning, "requests": requests}[parser.parse_args().what]
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        what()
    print(f"load average at the end: {os.getloadavg()[0]:.1f}")
