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
    # Checksums by file name: of this study, of the one simulated here before, and of what is there now.
    new = _checksums_under(staging)
    old = _read_manifest(directory / MANIFEST)
    present = {}
    for name in old | new:
        if os.path.lexists(directory / name):
            present[name] = _checksum(directory / name)

    kept = []
    clashes = []
    for name in sorted(present):
        if present[name] in (old.get(name), new.get(name)):
            continue
        if name in editable and old.get(name) == new[name]:
            kept.append(name)
        else:
            clashes.append(name)
    if clashes:
        others = f" (and {len(clashes) - 1} more)" if len(clashes) > 1 else ""
        raise AnchorrepError(
            f"{directory / clashes[0]}{others} is in the way: the simulator did not write it, or it has been "
            "edited since. Nothing was changed. Move it, or simulate into another directory."
        )

    to_write = [name for name in new if name not in kept and present.get(name) != new[name]]
    to_remove = [name for name in present if name not in kept and present[name] != new.get(name)]
    for name in to_write:
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
    # In this order, an interruption leaves files missing, but none that the manifest would disown.
    for name in to_remove:
        (directory / name).unlink()
    if new != old:
        with atomic(directory / MANIFEST) as scratch:
            scratch.write_text(json.dumps(new, indent=1, sort_keys=True) + "\n")
    for name in to_write:
        (staging / name).replace(directory / name)
    return kept


def _checksums_under(folder: Path) -> dict[str, str]:
    checksums = {}
    for path in folder.rglob("*"):
        if path.is_file():
            checksums[path.relative_to(folder).as_posix()] = _checksum(path)
    return checksums


def _checksum(path: Path) -> str:
    return sha256(path) if path.is_file() else "not a file"


def _read_manifest(path: Path) -> dict[str, str]:
    """The checksums of the files that the simulator last wrote, by name; none if it never ran here."""
    if not os.path.lexists(path):
        return {}
    try:
        manifest = json.loads(path.read_bytes())
    except ValueError:
        manifest = None
    if not isinstance(manifest, dict) or any(_leaves_folder(name) for name in manifest):
        raise AnchorrepError(f"{path} is damaged. Delete it, or simulate into another directory.")
    return manifest


def _leaves_folder(name: str) -> bool:
    return Path(name).is_absolute() or ".." in Path(name).parts
