"""What reading and preparing cost, for planning. benchmarks/split_matrix.py measures both."""

from pathlib import Path

from anchorrep.config import Config
from anchorrep.prepare.sources import Source
from anchorrep.read.files import Format, file_format

# Each is on the high side. Counts compress best, to about 1 byte a value.
_VALUES_PER_BYTE = {"gzip": 1.0, Format.TEXT: 0.4, Format.PARQUET: 1.0, Format.H5AD: 1.0, Format.XLSX: 0.4}


def _values(path: Path) -> float:
    kind = file_format(path)
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    return path.stat().st_size * _VALUES_PER_BYTE["gzip" if packed else kind]


def _read_seconds(path: Path) -> float:
    return _values(path) * (2e-5 if file_format(path) is Format.XLSX else 2e-7)


def split_cost(config: Config) -> tuple[float, float]:
    """Seconds and megabytes to split one matrix."""
    path = Path(config.input.expression or "")
    held = {Format.TEXT: 0.0, Format.H5AD: 300.0}.get(
        file_format(path), min(8000, 300 + 30e-6 * _values(path))
    )
    return 10 + _read_seconds(path), 700 + held


def prepare_cost(config: Config, source: Source, part: Path | None = None) -> tuple[float, float]:
    """Seconds and megabytes to prepare a tissue. Until its part exists, a tissue of GTEx's is assumed."""
    if not source.in_matrix:
        values, seconds = _values(source.expression), _read_seconds(source.expression)
    elif part is not None and part.exists():
        values, seconds = part.stat().st_size / 8, 0.0
    else:
        values, seconds = min(_values(source.expression), 60_000 * 1000), 0.0
    return 10 + 20 * bool(config.input.annotation) + seconds + 5e-7 * values, tissue_megabytes(values)


def tissue_megabytes(values: float) -> float:
    return 500 + 32e-6 * values
