"""The simulated study that config/config.yaml reads, which is written when it is first needed."""

import sys
from pathlib import Path

from anchorrep.config import Config

FOLDER = Path("results/simulated")


def is_missing(config: Config) -> bool:
    wanted = Path(config.input.expression or "").is_relative_to(FOLDER)
    return wanted and not (FOLDER / "truth.tsv").exists()


def write_if_missing(config: Config) -> None:
    if is_missing(config):
        from anchorrep.simulate import simulate_study

        print(f"simulating a study in {FOLDER}", file=sys.stderr)
        simulate_study(FOLDER)
