"""Our JSON files, which like the HDF5 files are versioned and appear only when complete."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.version import FORMAT_VERSION, refuse_newer


def write_document(path: Path, content: Mapping[str, Any]) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION, **content}, indent=1)
    write_bytes(path, text.encode() + b"\n")


def read_document(path: Path) -> dict[str, Any]:
    """The content that `write_document` was given."""
    try:
        content = dict(json.loads(path.read_bytes()))
        refuse_newer(path, content.pop("format_version"))
    except FileNotFoundError:
        raise AnchorrepError(f"{path} is missing. Run the workflow again to remake it.") from None
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise AnchorrepError(f"{path} is damaged ({error}). Delete it and run the workflow again.") from None
    return content
