"""The simulated study that config/config.yaml reads, which is written when it is first needed."""

import sys
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.documents import read_document
from anchorrep.store.layout import Layout

FOLDER = Path("results/simulated")


def _is_example(expression: str | None) -> bool:
    return Path(expression or "").is_relative_to(FOLDER)


def is_missing(config: Config) -> bool:
    """Whether the config reads the example, and that has yet to be simulated."""
    return _is_example(config.input.expression) and not (FOLDER / "truth.tsv").exists()


def spare_other_results(config: Config) -> None:
    """Refuse to run the example over a user's results, as forgetting `--configfile` would."""
    layout = Layout(Path(config.results))
    if not _is_example(config.input.expression):
        return
    if layout.provenance.exists():
        foreign = not _is_example(read_document(layout.provenance)["config"]["input"]["expression"])
    else:
        foreign = is_missing(config) and layout.plan.exists()
    if foreign:
        raise AnchorrepError(
            f"{layout.root} holds the results of another study, which the simulated example would replace. "
            "Give that study's --configfile, or run the example with --config results=FOLDER."
        )


def write_if_missing(config: Config) -> None:
    """Simulate the example, if the config reads it and it is not there."""
    if is_missing(config):
        from anchorrep.simulate import simulate_study

        print(f"simulating a study in {FOLDER}", file=sys.stderr)
        simulate_study(FOLDER)
