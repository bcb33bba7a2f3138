"""The version of the stored formats."""

from pathlib import Path

from anchorrep._version import __version__
from anchorrep.errors import AnchorrepError

FORMAT_VERSION = 1


def refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise AnchorrepError(
            f"{path} has format version {version}, but anchorrep {__version__} reads versions "
            f"up to {FORMAT_VERSION}. Upgrade anchorrep."
        )
