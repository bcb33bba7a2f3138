"""Receipts, which say that a step finished and which files it rested on.

A receipt is the last thing that a step writes, and its name holds a checksum of the step's settings. So
what is out of date follows from the results folder alone. Snakemake's own records would not do: they
stay behind in the working directory, are written only after a job has ended, and miss a file that was
replaced by an older one.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.documents import read_document, write_document


class Receipt:
    """What a step has to say beyond its inputs: the files that it made, and notes for later steps."""

    def __init__(self) -> None:
        self.products: list[Path] = []
        self.notes: dict[str, Any] = {}


def _states(paths: Iterable[Path | str]) -> dict[str, list[int] | None]:
    def state(path: Path) -> list[int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return [status.st_size, status.st_mtime_ns]

    return {str(path): state(Path(path)) for path in paths}


def _sizes(paths: Iterable[Path | str]) -> dict[str, int | None]:
    """All that is known of a step's products, since Snakemake touches them after the job."""
    return {name: state[0] if state else None for name, state in _states(paths).items()}


@contextmanager
def issuing(path: Path, inputs: Iterable[Path]) -> Iterator[Receipt]:
    """Withdraw the step's receipts for any settings, and issue this one if the block ends well."""
    for earlier in path.parent.glob(f"{path.name.partition('.')[0]}.*.json"):
        earlier.unlink(missing_ok=True)
    before = _states(inputs)
    receipt = Receipt()
    yield receipt
    write_document(path, {"inputs": before, "products": _sizes(receipt.products), "notes": receipt.notes})


def notes(path: Path) -> dict[str, Any]:
    return dict(read_document(path)["notes"])


def listed_sizes(path: Path) -> dict[Path, int]:
    """The size that each of a step's inputs and products had."""
    receipt = read_document(path)
    sizes = {name: state and state[0] for name, state in receipt["inputs"].items()} | receipt["products"]
    return {Path(name): size for name, size in sizes.items() if size is not None}


def why_void(path: Path, inputs: Iterable[Path] | None = None) -> list[str] | None:
    """None if the receipt holds, or else its products that were damaged. It changes nothing.

    Without `inputs`, those that it lists are checked.
    """
    try:
        receipt = read_document(path)
    except AnchorrepError:
        return []
    if _states(receipt["inputs"] if inputs is None else inputs) != receipt["inputs"]:
        return []
    made, found = receipt["products"], _sizes(receipt["products"])
    return None if found == made else [name for name in made if found[name] not in (None, made[name])]
