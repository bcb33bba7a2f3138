"""Find the columns that `modules.traits` names, and refuse an unknown one before any expression is read."""

import difflib
from collections.abc import Iterable, Sequence
from typing import NoReturn

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.join.covariates import match_names
from anchorrep.join.link import with_distinct_id_header
from anchorrep.read.table import Table


def wanted_traits(config: Config) -> list[str]:
    """The names and globs under modules.traits, if the run has modules."""
    return list(config.modules.traits) if config.network and config.modules else []


def require_traits(config: Config, tables: Iterable[Table]) -> None:
    """Refuse a trait that none of the tables about the samples names. It takes no more of them than it needs.

    Only the expression tells which way round a table is, so a name in its header or in its first column
    passes here. `share.traits` judges the cells, once the tissues are prepared.
    """
    unknown = wanted_traits(config)
    if not unknown:
        return
    id_headers: set[str] = set()
    headers: set[str] = set()
    row_names: set[str] = set()
    try:
        for table in tables:
            id_headers.update([table.header[table.id_column], with_distinct_id_header(table).header[0]])
            headers.update(header for i, header in enumerate(table.header) if i != table.id_column)
            row_names.update(table.column(table.id_column))
            names = list(id_headers | headers | row_names)
            unknown = [pattern for pattern in unknown if not match_names(pattern, names)]
            if not unknown:
                return
    except AnchorrepError:
        return  # a table that cannot be read may have it, and is reported when its tissue is loaded

    # The other axis has the samples, whose IDs are no help.
    likelier_axis = max(headers, row_names, key=lambda axis: _best_likeness(unknown[0], axis))
    refuse_trait(unknown[0], sorted(likelier_axis - {""}))


def refuse_trait(pattern: str, columns: Sequence[str]) -> NoReturn:
    """Refuse an entry of `modules.traits` that matches none of the study's `columns`."""
    if not columns:
        raise AnchorrepError(
            f"modules.traits names {pattern}, but there is no table to read it from. Give input.covariates."
        )
    nearest = difflib.get_close_matches(pattern, columns, n=3, cutoff=0)
    raise AnchorrepError(
        f"modules.traits: no tissue has a covariate {pattern}. The nearest are {examples(nearest)}."
    )


def _best_likeness(pattern: str, names: Iterable[str]) -> float:
    """How like the pattern the nearest name is, up to 1. It is 0 if none comes close."""
    close = difflib.get_close_matches(pattern, names, n=1)
    return difflib.SequenceMatcher(a=close[0], b=pattern).ratio() if close else 0
