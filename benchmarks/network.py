"""Time and memory of the network, beside what its jobs ask for.

python benchmarks/network.py                                    in one process, as `analyse` does it
python benchmarks/network.py --tissues 50 --genes 20000 --jobs  by way of files, as the workflow does it
"""

import argparse
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from network_studies import Setting

from anchorrep.config import Config
from anchorrep.evidence.tissue import whiten_tissue
from anchorrep.network import cost
from anchorrep.network.find import find_network, screen_part
from anchorrep.store.screened import open_screened, open_white, write_candidates, write_white


def whiten(setting, keep):
    """The seconds of making up the data do not count."""
    seconds, shared = 0.0, setting.shared()
    for tissue in setting.tissues_of(0):
        seconds -= time.process_time()
        keep(whiten_tissue(tissue, shared, 0.5, 1))
        seconds += time.process_time()
    return seconds


def store(folder, white):
    write_white(folder / f"{white.name}.white", white)


def screen(setting, folder, part, n_parts):
    tissues = list(map(open_white, folder.glob("*.white")))
    write_candidates(folder / f"{part}.part", screen_part(tissues, setting.shared(), 0.05, part, n_parts))


def finish(setting, folder):
    tissues, candidates = open_screened(list(folder.glob("*.white")), list(folder.glob("*.part")))
    print(f"{len(find_network(tissues, setting.shared(), 0.05, candidates).z):,} pairs")


def measured(work, *arguments):
    started = time.process_time()
    seconds = work(*arguments) or time.process_time() - started
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def job(name, expected, *work):
    with ProcessPoolExecutor(1) as process:
        seconds, megabytes = process.submit(measured, *work).result()
    print(
        f"{name}: {seconds:.0f} CPU s, {megabytes:.0f} MB; expected {expected[0]:.0f} s, {expected[1]:.0f} MB"
    )


def as_jobs(setting):
    sizes, n_parts = [setting.samples] * setting.tissues, max(cost.count_parts(Config(), setting.genes), 1)
    with tempfile.TemporaryDirectory() as name:
        folder, (seconds, megabytes) = Path(name), cost.whiten_cost(setting.samples, setting.genes)
        job(
            "whitening all tissues",
            (seconds * len(sizes), megabytes),
            whiten,
            setting,
            partial(store, folder),
        )
        expected = cost.screen_cost(Config(), sizes, setting.genes, n_parts)
        for part in range(n_parts):
            job(f"part {part}", expected, screen, setting, folder, part, n_parts)
        job("finishing", cost.finish_cost(Config(), sizes, setting.genes), finish, setting, folder)


def in_memory(setting):
    tissues = []
    whitening = whiten(setting, tissues.append)
    seconds, megabytes = measured(
        lambda: print(f"{len(find_network(tissues, setting.shared(), 0.05).z):,} pairs")
    )
    print(f"whitening {whitening:.0f} CPU s, testing {seconds:.0f} CPU s; peak {megabytes:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"tissues": 13, "samples": 360, "genes": 12_948}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--jobs", action="store_true")
    size = vars(parser.parse_args())
    run = as_jobs if size.pop("jobs") else in_memory
    # Modules, so that the network is large: with these, about one pair in 200 passes.
    run(
        Setting(
            **size, donors=size["samples"] * 3 // 2, donor_share=0.2, anchors=size["samples"] // 6, module=64
        )
    )
