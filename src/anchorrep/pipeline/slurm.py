"""Make sure that Snakemake's Slurm plugin will learn when a job has ended.

The plugin asks `sacct`, and waits for ever on a cluster that keeps no accounts. It can ask `squeue` instead,
but goes back to `sacct` unless Slurm remembers an ended job for three times the plugin's first pause.
"""

import re
import shutil
import subprocess

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say

FIRST_PAUSE = 40  # seconds before the plugin first asks, by default
_PAUSES_REMEMBERED = 3
_LONGEST_PAUSE = 180  # seconds, to which the plugin's pauses grow while no job ends


def require_sbatch() -> None:
    if not shutil.which("sbatch"):
        raise AnchorrepError(
            "there is no sbatch here, so jobs cannot be sent to Slurm. "
            "Run this on the cluster's login node, with Slurm's module loaded if it has one."
        )


def watching_options(first_pause: int) -> dict[str, object]:
    """The plugin's options that this cluster needs. `first_pause` is in seconds."""
    # The plugin's query names all clusters, which only Slurm's database can answer.
    if _ask("sacct", "--clusters=all", "--starttime=now") is not None:
        return {}
    options: dict[str, object] = {"--slurm-status-command": "squeue"}
    remembered = _min_job_age()
    if shutil.which("sacct"):
        if remembered is None or remembered < _PAUSES_REMEMBERED:
            raise AnchorrepError(
                "Snakemake would never learn that a job has ended: sacct fails here, and it uses squeue "
                f"only if `scontrol show config` gives a MinJobAge of {_PAUSES_REMEMBERED} seconds or more. "
                "Ask the cluster's administrator, or run without --slurm inside one large job."
            )
        pause = min(first_pause, remembered // _PAUSES_REMEMBERED)
        options["--slurm-init-seconds-before-status-checks"] = pause
    if remembered and remembered <= _LONGEST_PAUSE:
        say(
            f"warning: sacct fails here, and Slurm forgets an ended job after {remembered} s (MinJobAge), so "
            "Snakemake may miss the end of a long one. If it waits while squeue is empty, start it again."
        )
    return options


def _min_job_age() -> int | None:
    """The seconds for which `squeue` shows an ended job, where 0 is for ever. None if Slurm does not say."""
    settings = _ask("scontrol", "show", "config") or ""
    found = re.search(r"^\s*MinJobAge\s*=\s*(\d+)", settings, re.MULTILINE)
    return int(found[1]) if found else None


def _ask(*command: str) -> str | None:
    """The command's output, or None if it fails."""
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return None
