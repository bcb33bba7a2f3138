"""What reading and preparing cost, for planning. benchmarks/split_matrix.py measures both."""

from pathlib import Path

from anchorrep.config import Config
from anchorrep.join.sources import Source
from anchorrep.read.files import first_bytes, is_packed
from anchorrep.read.formats import Format, file_format

# For a table of input.gene_map as large as HGNC's complete set.
_MAP_SECONDS, _MAP_MEGABYTES = 10, 600


def _format(path: Path) -> Format:
    """Text in short lines is a long table, which is read a row at a time and held whole."""
    kind = file_format(path)
    whole_lines = first_bytes(path).split(b"\n")[1:-1]
    n_rows = sum(line[:1] not in b"#!" for line in whole_lines)
    if not kind.signature and n_rows > 2:
        return kind._replace(seconds=2e-6, held=None)
    return kind


def _n_values(path: Path) -> float:
    """The most that a file of this size holds. Counts compress best, to about 1 byte a value."""
    values_per_byte = 1.0 if is_packed(path) else file_format(path).density
    return path.stat().st_size * values_per_byte


def _read_seconds(path: Path) -> float:
    return _n_values(path) * _format(path).seconds


def split_cost(config: Config) -> tuple[float, float]:
    """Seconds and megabytes to split one matrix."""
    path = Path(config.input.expression or "")
    held_megabytes = _format(path).held
    if held_megabytes is None:
        held_megabytes = min(8000, 300 + 30e-6 * _n_values(path))
    return 10 + _read_seconds(path), 700 + held_megabytes


def prepare_cost(config: Config, source: Source, part: Path | None = None) -> tuple[float, float]:
    """Seconds and megabytes to prepare a tissue. Until its part exists, a tissue of GTEx's is assumed."""
    seconds = 10.0
    if not source.in_matrix:
        n_values = _n_values(source.expression)
        seconds += _read_seconds(source.expression)
    elif part is not None and part.exists():
        n_values = part.stat().st_size / 8
    else:
        n_values = min(_n_values(source.expression), 60_000 * 1000)
    if config.input.annotation:
        seconds += 20
    n_maps = len(config.input.gene_maps)
    seconds += 5e-7 * n_values + n_maps * _MAP_SECONDS
    return seconds, tissue_megabytes(n_values) + n_maps * _MAP_MEGABYTES


def tissue_megabytes(n_values: float) -> float:
    """The memory to prepare a matrix of so many values."""
    return 500 + 32e-6 * n_values
