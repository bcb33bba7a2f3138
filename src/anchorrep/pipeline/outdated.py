"""Find what is out of date in the results folder, and clear it away before any job starts.

Receipts that no longer hold are removed, so that Snakemake runs their steps again. The tables, plots and
report of those steps are withdrawn: they move aside, so that a run which fails cannot leave them looking
current. The fits are not touched here, since the plan judges them by their content.
"""

import filecmp
import shutil
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from anchorrep.config import parse_config
from anchorrep.helpers.atomic import atomic
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say
from anchorrep.pipeline import receipts
from anchorrep.pipeline.run import Run
from anchorrep.report.figures import PLOTS
from anchorrep.store.documents import read_document
from anchorrep.store.layout import Layout
from anchorrep.tables.catalog import TABLES

STEPS_WITH_TABLES = list(dict.fromkeys(table.step for table in TABLES))


def void_receipts(run: Run) -> Iterator[Path]:
    """The receipts that are missing or that the files contradict.

    They are judged one by one, in the order of the steps. Each step lists the receipts before it among its
    inputs, so removing one as it comes voids the rest.
    """
    # Each receipt, with the inputs that it should list, or None where those that it does list will do.
    expected: dict[Path, list[Path] | None] = {}
    if any(source.in_matrix for source in run.sources.values()):
        expected[run.receipt("split")] = run.split_inputs()
    for tissue in run.sources:
        expected[run.receipt("prepare", tissue)] = run.prepare_inputs(tissue)
    expected[run.receipt("survey")] = run.survey_inputs()
    expected[run.receipt("plan")] = run.plan_inputs()
    expected[run.receipt("plan_network")] = run.plan_network_inputs()
    for tissue in run.sources:
        expected[run.receipt("rank", tissue)] = None
        expected[run.receipt("whiten", tissue)] = None
    any_part = run.receipt("screen", "*")  # only the network's plan knows how many there should be
    for receipt in any_part.parent.glob(any_part.name):
        expected[receipt] = None
    for step in ("tally", "network", "modules", "conclude", "report"):
        expected[run.receipt(step)] = None

    for receipt, inputs in expected.items():
        if not receipts.holds(receipt, inputs):
            yield receipt


def clear_outdated(run: Run) -> None:
    """Remove the void receipts, and withdraw what their steps made. Only a real run may do this."""
    for receipt in void_receipts(run):
        for product in receipts.damaged_products(receipt):
            say(f"warning: {product} was damaged or edited, and will be made again")
        receipt.unlink(missing_ok=True)

    if run.receipt("plan").exists():
        unfitted = {tissue for tissue, _ in run.read_plan().missing_chunks(run.layout)}
    else:
        unfitted = set(run.sources)
    for tissue in unfitted:
        run.fit_marker(tissue).unlink(missing_ok=True)

    if not run.receipt("conclude").exists():
        withdraw(run, _unfinished_steps(run))


def await_inputs(run: Run) -> None:
    """Make the run go by way of the fetch step, which clears the rest once the tissues are known."""
    run.fetch_marker.unlink(missing_ok=True)
    for step in ("plan", "plan_network", "report", *STEPS_WITH_TABLES):
        run.receipt(step).unlink(missing_ok=True)


def withdraw_other_results(run: Run) -> None:
    """Withdraw the tables of other settings or other data, even if this run cannot start.

    Results must outlive their inputs. So an input that is merely gone changes nothing, and tables that
    cannot be made again come back when their config does.
    """
    layout = run.layout
    place = layout if layout.provenance.exists() else layout.withdrawn
    with suppress(AnchorrepError):  # with no readable provenance, the last receipt is void too
        recorded = read_document(place.provenance)
        written = place.provenance.stat().st_mtime
        same_config = parse_config(recorded["config"] | {"results": run.config.results}) == run.config
        present = [file for file in recorded["inputs"] if Path(file["path"]).is_file()]
        changed = {Path(file["path"]) for file in present if _has_changed(file, written)}
        if changed or not same_config:
            withdraw(run, {*_unfinished_steps(run), *_steps_that_read(run, changed)})
        elif place is not layout and present != recorded["inputs"]:
            # The config of the withdrawn tables is back, and they cannot be made again.
            for path in _results_of(run, STEPS_WITH_TABLES):
                _move(_place_in(layout.withdrawn, run, path), path)


def withdraw(run: Run, steps: Collection[str] = ()) -> None:
    """Move aside the tables of these steps, and all that rests on a finished run."""
    layout = run.layout
    if layout.provenance.exists():
        say(f"the old tables and report wait in {layout.withdrawn.root} until replaced")
        _explain_new_network(run)
        shutil.rmtree(layout.withdrawn.root, ignore_errors=True)
    # The network's table has a column from the lists, so it is out of date when they are.
    lists_stand = "tally" not in steps and run.config.makes_lists
    for path in _results_of(run, {"conclude", *steps}):
        _set_aside(run, path)
    if "network" not in steps and not (lists_stand and run.network_table.exists()):
        _restore_plain_network(run)


def _explain_new_network(run: Run) -> None:
    """Version 0.2 gave the same study another network, which a user who reruns it should hear of."""
    with suppress(AnchorrepError):
        recorded = read_document(run.layout.provenance)
        is_of_old_rate = recorded["versions"]["anchorrep"].startswith("0.2.")
        if is_of_old_rate and run.network_table.name in recorded["tables"] and run.config.network:
            say(
                "the network will be found again, which needs no fit: its false discovery rate now comes "
                "from decoys, so more pairs may pass. The column fdr_bh keeps the rate of version 0.2."
            )


def _restore_plain_network(run: Run) -> None:
    """Put back the table as the network alone gave it, if the network itself still holds."""
    if not (run.receipt("network").exists() and run.plain_network_table.exists()):
        return
    if not is_same_file(run.plain_network_table, run.network_table):
        _set_aside(run, run.network_table)
        copy_file(run.plain_network_table, run.network_table)


def is_same_file(first: Path, second: Path) -> bool:
    """Whether the two have the same bytes. `second` may be missing."""
    return second.exists() and filecmp.cmp(first, second, shallow=False)


def copy_file(source: Path, target: Path) -> None:
    with atomic(target) as scratch:
        shutil.copyfile(source, scratch)


def _unfinished_steps(run: Run) -> list[str]:
    """The steps that write tables, and have no receipt under this config."""
    return [step for step in STEPS_WITH_TABLES if not run.receipt(step).exists()]


def _steps_that_read(run: Run, files: set[Path]) -> list[str]:
    """The steps whose tables depend on these input files."""
    if not files:
        return []
    if files <= set(run.files_of_lists()) - set(run.files_of_network()):
        return ["tally"]
    return STEPS_WITH_TABLES


def _results_of(run: Run, steps: Collection[str]) -> list[Path]:
    """Every table that these steps can write under any config, with the provenance, report and plots."""
    layout = run.layout
    tables = [layout.tables / table.file for table in TABLES if table.step in steps]
    return [layout.provenance, layout.report, *tables, *run.plot_files(PLOTS)]


def _set_aside(run: Run, path: Path) -> None:
    """What waits there already belongs to the last finished run, and outranks an unfinished one's."""
    waiting = _place_in(run.layout.withdrawn, run, path)
    if waiting.exists():
        path.unlink(missing_ok=True)
    else:
        _move(path, waiting)


def _place_in(other: Layout, run: Run, path: Path) -> Path:
    """Where this file of the run's results would lie in another folder."""
    return other.root / path.relative_to(run.layout.root)


def _move(source: Path, target: Path) -> None:
    if source.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(source, target)


def _has_changed(file: dict[str, Any], since: float) -> bool:
    """Whether an input differs from its entry in the provenance, which was written at the time `since`."""
    path = Path(file["path"])
    status = path.stat()
    if status.st_size != file["bytes"]:
        return True
    return status.st_mtime > since and sha256(path) != file["sha256"]
