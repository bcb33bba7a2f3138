"""What the workflow itself costs, and whether its jobs ask for enough.

    python benchmarks/workflow.py start STUDY --before CHECKOUT   # a small study, beside another version
    python benchmarks/workflow.py tests --before CHECKOUT         # `make test`, likewise
    python benchmarks/workflow.py planning    # 13 tissues × 12,948 targets, up to the first fit
    python benchmarks/workflow.py requests    # each rule's use beside its request, at the paper's size

STUDY is a folder with config.yaml and its inputs. `planning` and `requests` simulate their data. All work in
a temporary folder.
"""

import argparse
import compileall
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

from anchorrep.pipeline import job, resources
from anchorrep.pipeline.run import Run
from anchorrep.read.config_file import load_config
from anchorrep.simulate import simulate_study
from anchorrep.store.documents import write_document

GENES = 12_948
RUN = [sys.executable, "-m", "anchorrep", "run", "config.yaml"]
COMPILE = "from anchorrep.solver.kernels.compile import ensure_compiled; ensure_compiled()"
COMPILE_SEARCH = "from anchorrep.solver.kernels.compile import compiled_find_dips; compiled_find_dips()"


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(command, **options):
    """The command's seconds, its CPU seconds with those of all its jobs, and its output."""
    wall, cpu = time.perf_counter(), children_cpu()
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - wall, children_cpu() - cpu, done.stdout + done.stderr


def checkouts(before):
    """The versions to time, by name."""
    now = {"now": Path(__file__).resolve().parents[1]}
    return now | {"before": before} if before else now


def ready_environment(checkout):
    """Compile this version's modules and its solver, and return the variables with which it is run."""
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    compileall.compile_dir(checkout / "src", quiet=2)
    measure([sys.executable, "-c", COMPILE], env=environment)
    return environment


def tests(before):
    """Time each version's own tests, as `make test` runs them, in this Python."""
    command = [sys.executable, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=8", "--dist=worksteal"]
    for name, checkout in checkouts(before).items():
        environment = ready_environment(checkout) | {"OPENBLAS_NUM_THREADS": "1"}
        if name == "now":
            measure([sys.executable, "-c", COMPILE_SEARCH], env=environment)
        started = time.perf_counter()
        done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
        print(f"{name:6} {time.perf_counter() - started:5.0f} s", done.stdout.splitlines()[-1], flush=True)


def start(study, before, repeats):
    """Time whole runs of each version in turn."""
    environments = {name: ready_environment(checkout) for name, checkout in checkouts(before).items()}
    walls = {name: [] for name in environments}
    for repeat in range(repeats):
        for name, environment in environments.items():
            folder = shutil.copytree(study, f"{name}{repeat}")
            os.chmod(folder, 0o755)  # the study may be read-only
            wall, cpu, _ = measure(RUN, cwd=folder, env=environment)
            walls[name].append(wall)
            print(f"{name:6} {wall:5.1f} s, {cpu:5.1f} CPU s", flush=True)
    if before:
        share = statistics.median(walls["now"]) / statistics.median(walls["before"])
        print(f"the median run takes {share:.2f} of the time that it took before")


def timed(label, *arguments):
    wall, cpu, output = measure([*RUN, "--", *arguments])
    print(f"{label}: {wall:.1f} s, {cpu:.1f} CPU s", flush=True)
    return output


def planning():
    # Planning reads no expression values, so few samples will do.
    simulate_study(".", tissues=13, samples=40, genes=GENES, anchors=2)
    timed("preparing 13 tissues and planning", "plan", "plan_network")
    for per_job in (1000, 100):
        settings = ["--config", "targets=all", f"targets_per_job={per_job}"]
        timed(f"planning again, for all genes at {per_job} a job", "plan", *settings)
        said = timed("  listing the jobs", "--dry-run", *settings)
        print("  fit jobs:", re.findall(r"^fit +(\d+)", said, re.MULTILINE)[0])


def job_arguments(run):
    """Yield each job in an order in which they can run. The later ones are known once the plans are made."""
    for tissue in run.sources:
        yield ["prepare", f"--tissue={tissue}"]
    yield from (["survey"], ["plan"], ["plan_network"])
    plan, network_plan = run.read_plan(), run.read_network_plan()
    for tissue in plan.tissues:
        for chunk in range(plan.n_chunks):
            yield ["fit", f"--tissue={tissue}", f"--chunk={chunk}", "--threads=1"]
        yield ["rank", f"--tissue={tissue}", "--threads=1"]
    yield ["tally"]
    if network_plan.n_parts:
        for tissue in network_plan.tissues:
            yield ["whiten", f"--tissue={tissue}"]
    for part in range(network_plan.n_parts):
        yield ["screen", f"--chunk={part}"]
    yield from (["network"], ["modules"], ["conclude"], ["report"])


def requests(genes):
    """Run each job in a new process, as on a cluster, and print its use beside its request."""
    # In other processes, since a child's peak memory starts from its parent's.
    measure([sys.executable, "-c", COMPILE])
    size = ["--tissues=2", "--samples=360", f"--genes={genes}", "--anchors=65"]
    measure([sys.executable, "-m", "anchorrep", "simulate", ".", *size])
    run = Run(load_config(Path("config.yaml")))
    write_document(run.job_config, {"config": run.config.model_dump(mode="json")})
    used = []
    for arguments in job_arguments(run):
        words = [str(run.job_config), *arguments, "--log=job.log"]
        started = time.perf_counter()
        pid = os.posix_spawn(sys.executable, [*job.python_command(sys.executable), *words], os.environ)
        _, status, usage = os.wait4(pid, 0)
        if status:
            sys.exit(f"{arguments[0]} failed")
        used.append((job.parse_arguments(words), time.perf_counter() - started, usage))

    print("rule         used: s  CPU s     MB   expected: s     MB   asks: min     MB")
    for options, seconds, usage in used:
        cost = resources.job_cost(run, options.step, options.tissue, options.chunk)
        print(
            f"{options.step:12} {seconds:7.1f} {usage.ru_utime + usage.ru_stime:6.1f} "
            f"{usage.ru_maxrss * 1024 / 1e6:6.0f} {cost.seconds:13.0f} "
            f"{cost.megabytes:6.0f} {cost.runtime(1):11} {cost.mem_mb(1):6}"
        )


def absolute(text):
    return Path(text).resolve()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["start", "tests", "planning", "requests"])
    parser.add_argument("study", nargs="?", type=absolute, help="for start")
    parser.add_argument("--before", type=absolute, help="a checkout of the version to compare with")
    parser.add_argument("--repeats", type=int, default=3, help="for start")
    parser.add_argument("--genes", type=int, default=GENES, help="for requests")
    args = parser.parse_args()
    if args.what == "start" and args.study is None:
        parser.error("start needs a study")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        if args.what == "start":
            start(args.study, args.before, args.repeats)
        elif args.what == "tests":
            tests(args.before)
        elif args.what == "planning":
            planning()
        else:
            requests(args.genes)
    print(f"load average at the end: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
