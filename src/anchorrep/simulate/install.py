"""Move a finished study into its folder without harming anything of the user's."""

import json
import os
from collections.abc import Collection
from pathlib import Path

from anchorrep.helpers.atomic import atomic
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.errors import AnchorrepError

# The checksum of each file as the simulator wrote it: only a file that still has it may be replaced.
MANIFEST = ".simulated.json"


def install(staging: Path, directory: Path, editable: Collection[str]) -> list[str]:
    """Make `directory` hold the files under `staging`, and none left over from an earlier study.

    Files that are already right are not touched. An `editable` file that the user has changed stays, if the
    simulator has nothing new to put in it; such files are returned. Any other clash changes nothing.
    """
    new = {
        path.relative_to(staging).as_posix(): _checksum(path) for path in staging.rglob("*") if path.is_file()
    }
    old = _read_manifest(directory / MANIFEST)
    present = {name: _checksum(directory / name) for name in old | new if os.path.lexists(directory / name)}
    users = sorted(name for name, found in present.items() if found not in (old.get(name), new.get(name)))
    kept = [name for name in users if name in editable and old.get(name) == new[name]]
    if clashes := [name for name in users if name not in kept]:
        others = f" (and {len(clashes) - 1} more)" if len(clashes) > 1 else ""
        raise AnchorrepError(
            f"{directory / clashes[0]}{others} is in the way: the simulator did not write it, or it has been "
            "edited since. Nothing was changed. Move it, or simulate into another directory."
        )
    due = [name for name in new if name not in kept and present.get(name) != new[name]]
    for name in due:
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
    # In this order, an interruption leaves files missing, but none that the manifest would disown.
    for name, found in present.items():
        if name not in kept and found != new.get(name):
            (directory / name).unlink()
    if new != old:
        with atomic(directory / MANIFEST) as scratch:
            scratch.write_text(json.dumps(new, indent=1, sort_keys=True) + "\n")
    for name in due:
        (staging / name).replace(directory / name)
    return kept


def _checksum(path: Path) -> str:
    return sha256(path) if path.is_file() else "not a file"


def _read_manifest(path: Path) -> dict[str, str]:
    if not os.path.lexists(path):
        return {}
    try:
        manifest = json.loads(path.read_bytes())
    except ValueError:
        manifest = None
    if not isinstance(manifest, dict) or any(
        Path(name).is_absolute() or ".." in Path(name).parts for name in manifest
    ):
        raise AnchorrepError(f"{path} is damaged. Delete it, or simulate into another directory.")
    return manifest
