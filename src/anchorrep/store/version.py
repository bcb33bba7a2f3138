"""The version of the stored formats."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from anchorrep._version import __version__
from anchorrep.helpers.errors import AnchorrepError

FORMAT_VERSION = 1

Record = TypeVar("Record")


def refuse_newer(path: Path, version: int) -> None:
    """Refuse a file whose format `version` is later than the one that this release writes."""
    if version > FORMAT_VERSION:
        raise AnchorrepError(
            f"{path} has format version {version}, but anchorrep {__version__} reads versions "
            f"up to {FORMAT_VERSION}. Upgrade anchorrep."
        )


def restore(path: Path, kind: type[Record], stored: Mapping[str, Any]) -> Record:
    """A dataclass from a file's fields. One that was added since it was written takes its default."""
    names = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    try:
        return kind(**{name: value for name, value in stored.items() if name in names})
    except TypeError as error:
        raise AnchorrepError(f"{path} is damaged ({error}). Delete it and run the workflow again.") from None
