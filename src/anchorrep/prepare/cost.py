"""What reading and preparing cost, for planning. benchmarks/split_matrix.py measures both."""

from pathlib import Path

from anchorrep.config import Config
from anchorrep.join.sources import Source
from anchorrep.read.files import first_bytes, is_packed
from anchorrep.read.formats import Format, file_format


def _format(path: Path) -> Format:
    """Text in short lines is a long table, which is read a row at a time and held whole."""
    kind, lines = file_format(path), first_bytes(path).split(b"\n")[1:-1]
    is_long = not kind.signature and sum(line[:1] not in b"#!" for line in lines) > 2
    return kind._replace(seconds=2e-6, held=None) if is_long else kind


def _values(path: Path) -> float:
    # Counts compress best, to about 1 byte a value.
    return path.stat().st_size * (1.0 if is_packed(path) else file_format(path).density)


def _read_seconds(path: Path) -> float:
    return _values(path) * _format(path).seconds


def split_cost(config: Config) -> tuple[float, float]:
    """Seconds and megabytes to split one matrix."""
    path = Path(config.input.expression or "")
    if (held := _format(path).held) is None:
        held = min(8000, 300 + 30e-6 * _values(path))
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
