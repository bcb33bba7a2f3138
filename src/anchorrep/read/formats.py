"""The input formats. A new one is a module that reads it, and a line in `FORMATS`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.block import Block, Piece
from anchorrep.read.files import first_bytes, has_bytes, read_lines

if TYPE_CHECKING:
    import pyarrow as pa

PREVIEW_ROWS = 100


class Grid(Protocol):
    """A file as a header and rows, whatever its format."""

    path: Path
    header: list[str]
    preview: list[list[str]]  # the first rows, from which the layout is told
    unit: str = "row"  # what a message calls one
    gct_shape: tuple[int, int] | None = None  # the numbers of rows and columns that a GCT file declares
    gct_labels: int = 0  # how many leading columns it declares to be labels
    delimiter: str = "\t"
    by_row: bool = True  # whether a piece has some rows of all columns, or some columns of all rows

    def skip(self, count: int) -> None:
        """Leave out the first rows, which are no data."""

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and its trimmed cells, as many as the header has."""

    def text_columns(self, columns: Sequence[int]) -> Iterator[list["pa.Array"]]:
        """The trimmed cells of these columns, many rows at a time. It is for tables too long for `rows`."""

    def blocks(self, labels: Sequence[int], values: Sequence[int]) -> Iterator[Piece]:
        """The cells of the `labels` columns and the numbers of the `values` columns, a piece at a time."""


def _lazy(name: str) -> Callable[..., Any]:
    """A reader that loads its module, and so its library, only when a file needs it."""
    return lambda *given: resolve_name(f"anchorrep.read.{name}")(*given)


class Format(NamedTuple):
    """How to tell a format, how to read it, and what that costs."""

    signature: tuple[bytes, ...]  # how its files may start
    grid: Callable[[Path, Warn], Grid] = _lazy("delimited:Delimited")
    lines: Callable[[Path, Warn], Iterable[str]] | None = None  # if it is, or can be read as, text
    # For a format that knows its genes from its samples, and so needs no grid. It is given the `Hints`.
    blocks: Callable[[Path, Any, Warn], Iterable[Block]] | None = None
    samples: Callable[[Path, Warn], Any] | None = None  # the `Table` of samples that a matrix brings along
    signs_of_samples: tuple[bytes, ...] = ()  # if only some of its matrices do, the bytes that show it
    # These are for planning, and on the high side.
    density: float = 1.0  # values to a byte
    seconds: float = 2e-7  # to read a value
    held: float | None = None  # megabytes in use while reading, or None if they grow with the file


FORMATS = [
    Format((b"PAR1\x15",), grid=_lazy("parquet:Parquet")),
    Format((b"ARROW1",), grid=_lazy("feather:read_feather")),
    Format(
        (b"!Series_",), grid=_lazy("geo:series_grid"), samples=_lazy("geo:read_samples"), density=0.4, held=0
    ),
    Format(
        (b"\x89HDF\r\n\x1a\n",), blocks=_lazy("h5ad:read_blocks"), samples=_lazy("h5ad:read_obs"), held=300
    ),
    Format(
        (b"PK\x03\x04",),
        grid=_lazy("xlsx:sheet_grid"),
        lines=_lazy("xlsx:sheet_lines"),
        density=0.4,
        seconds=2e-5,
    ),
    Format(
        (b"X\n\0\0\0", b"RDX2\n", b"RDX3\n", b"A\n2\n", b"A\n3\n", b"RDA2\n", b"RDA3\n"),
        grid=_lazy("r_data:read_grid"),
        blocks=_lazy("r_data:read_blocks"),
        samples=_lazy("r_data:read_samples"),
        signs_of_samples=(b"phenoData", b"colData"),
        seconds=1e-6,
    ),
]
TEXT = Format((), lines=read_lines, density=0.4, held=0)


def file_format(path: Path) -> Format:
    """The format of a file, by its content. What has no signature is delimited text."""
    start = first_bytes(path)
    # An editor or a spreadsheet may have added a byte-order mark or quotes to text, or made it UTF-16.
    text = start.replace(b"\0", b"").lstrip(b'\xef\xbb\xbf\xff\xfe"\r\n')
    for candidate in FORMATS:
        if start.startswith(candidate.signature) or text.startswith(candidate.signature):
            return candidate
    return TEXT


def has_samples(path: Path) -> bool:
    """Whether a file of expression brings its table of samples along."""
    found = file_format(path)
    if not found.signs_of_samples:
        return found.samples is not None
    status = path.stat()
    return _has_signs(path.resolve(), (status.st_mtime_ns, status.st_size), found.signs_of_samples)


@lru_cache(maxsize=limits.TISSUES)
def _has_signs(path: Path, version: tuple[int, int], signs: tuple[bytes, ...]) -> bool:
    """The answer is kept, since planning asks many times. `version` tells when the file has changed."""
    return has_bytes(path, signs)


def read_grid(path: Path, warn: Warn) -> Grid:
    """A file of any format as a header and at least one row."""
    grid = file_format(path).grid(path, warn)
    if not grid.preview:
        raise AnchorrepError(f"{path} has no rows below its header. Download or export it again.")
    if max(map(len, grid.header), default=0) > limits.HEADER_LENGTH:
        limits.refuse(
            path, "characters in the name of a column", limits.HEADER_LENGTH, "Check its first row."
        )
    return grid
