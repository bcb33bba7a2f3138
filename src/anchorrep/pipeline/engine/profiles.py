"""Workflow profiles. Snakemake ignores one that it cannot find, and would run a cluster's jobs here."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError


def named_profile(words: Sequence[str]) -> str | None:
    """The value of `--workflow-profile` among these arguments of Snakemake."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--workflow-profile", nargs="?")
    known, _ = parser.parse_known_args(words)
    return known.workflow_profile


def find_profile(name: str, start: Path, snakefile: Path) -> str:
    """The path of a profile, looked for where Snakemake looks. `start` is where the command was given."""
    if name == "none":
        return name
    places = [start / name, start / "profiles" / name, snakefile.parent / "profiles" / name]
    for place in places:
        if _holds_profile(place):
            return str(place)
    for place in places:
        if place.is_file():
            return str(place)
    raise AnchorrepError(
        f"there is no workflow profile {name}, so nothing was run. "
        "For a Slurm cluster, use `anchorrep run CONFIG --slurm`."
    )


def _holds_profile(folder: Path) -> bool:
    patterns = ["config.yaml", "config.v*+.yaml", "profile.yaml", "profile.v*+.yaml"]
    return any(any(folder.glob(pattern)) for pattern in patterns)
