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
from anchorrep.helpers.progress import say
from anchorrep.store.documents import read_document, write_document


class Receipt:
    """What a step has to say beyond its inputs: the files that it made, and notes for later steps."""

    def __init__(self) -> None:
        self.products: list[Path] = []
        self.notes: dict[str, Any] = {"warnings": []}

    def warn(self, text: str) -> None:
        """Tell the user now, and keep the warning for the provenance."""
        say(f"warning: {text}")
        self.notes["warnings"].append(text)


def _states(paths: Iterable[Path | str]) -> dict[str, list[int] | None]:
    """The size and the time of change of each file, or None for one that is missing."""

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
    name_without_stamp = path.name.partition(".")[0]
    for earlier in path.parent.glob(f"{name_without_stamp}.*.json"):
        earlier.unlink(missing_ok=True)
    before = _states(inputs)
    receipt = Receipt()
    yield receipt
    write_document(path, {"inputs": before, "products": _sizes(receipt.products), "notes": receipt.notes})


def notes(path: Path) -> dict[str, Any]:
    """What the step of this receipt has noted for later ones."""
    return dict(read_document(path)["notes"])


def listed_sizes(path: Path) -> dict[Path, int]:
    """The size that each of a step's inputs and products had."""
    receipt = read_document(path)
    sizes = {name: state[0] for name, state in receipt["inputs"].items() if state} | receipt["products"]
    return {Path(name): size for name, size in sizes.items() if size is not None}


def holds(path: Path, inputs: Iterable[Path] | None = None) -> bool:
    """Whether the receipt exists, and its inputs and products are as it lists them. It changes nothing.

    Without `inputs`, those that it lists are checked.
    """
    receipt = _with_unchanged_inputs(path, inputs)
    return receipt is not None and _sizes(receipt["products"]) == receipt["products"]


def damaged_products(path: Path) -> list[str]:
    """The products of an otherwise sound receipt that are there, but have another size."""
    receipt = _with_unchanged_inputs(path, None)
    if receipt is None:
        return []
    made = receipt["products"]
    return [name for name, size in _sizes(made).items() if size not in (None, made[name])]


def _with_unchanged_inputs(path: Path, inputs: Iterable[Path] | None) -> dict[str, Any] | None:
    """The receipt's content, or None if it cannot be read or if an input has changed."""
    try:
        receipt = read_document(path)
    except AnchorrepError:
        return None
    now = _states(receipt["inputs"] if inputs is None else inputs)
    return receipt if now == receipt["inputs"] else None
