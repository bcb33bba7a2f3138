"""Judge the study as a whole, once all its tissues are prepared and before either analysis starts."""

import difflib
from collections.abc import Mapping, Sequence

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.tissues import held_out_tissues
from anchorrep.quality.across import copies_across
from anchorrep.quality.lost_genes import find_losses, naming_warnings, spared_tissues
from anchorrep.quality.regional import regional_warnings
from anchorrep.study.tissue import TissueInfo


def survey_tissues(
    config: Config, infos: Sequence[TissueInfo], dropped: Mapping[str, str], warn: Warn
) -> None:
    """Refuse a study that neither analysis can use, and warn of what only all tissues together show.

    `infos` are the kept tissues, and `dropped` gives the reason for leaving out each of the others.
    """
    _require_two_tissues(infos, dropped)
    infos = sorted(infos, key=lambda info: info.name)
    held_out_tissues(config, [info.name for info in infos], dropped)  # of which some may now be gone
    _check_exclusions(config, infos, dropped, warn)
    _require_named_covariates(infos)
    for _, finding in copies_across(infos):
        warn(finding.text)
    spared = spared_tissues(config, [info.name for info in infos])
    for text in naming_warnings(find_losses(infos), spared):
        warn(text)
    for text in regional_warnings(config, infos):
        warn(text)


def _require_two_tissues(infos: Sequence[TissueInfo], dropped: Mapping[str, str]) -> None:
    if len(infos) >= 2:
        return
    left = "1 is" if infos else "0 are"
    reasons = examples((f"{name} ({reason})" for name, reason in dropped.items()), 5, width=300)
    raise AnchorrepError(f"replication needs at least two tissues, but {left} left. Dropped: {reasons}.")


def _require_named_covariates(infos: Sequence[TissueInfo]) -> None:
    """A covariate that the config names may be absent from some tissues, but not from all."""
    for name, message in infos[0].absent_covariates.items():
        if all(name in info.absent_covariates for info in infos):
            raise AnchorrepError(message)


def _check_exclusions(
    config: Config, infos: Sequence[TissueInfo], dropped: Mapping[str, str], warn: Warn
) -> None:
    """Check the entries of `samples.exclude`.

    A misspelt entry would keep a bad sample, and an ID that tissues share may cost them good ones.
    """
    matched_in = {
        entry: [info.name for info in infos if entry in info.exclusions] for entry in config.samples.exclude
    }
    unused = [entry for entry, tissues in matched_in.items() if not tissues]
    if unused:
        kept = dict.fromkeys(sample for info in infos for sample in info.samples)
        nearest = difflib.get_close_matches(unused[0].rpartition(":")[2], kept, n=3, cutoff=0)
        message = (
            f"samples.exclude: no tissue in use has a sample {examples(unused, 10)}. The nearest are "
            f"{examples(nearest)}. Correct or remove the entry."
        )
        some_are_left_out = dropped or config.tissues.include or config.tissues.exclude
        if not some_are_left_out:  # or else the entry may well belong to one of those
            raise AnchorrepError(message)
        warn(message)

    plain_ids = [entry for entry in matched_in if "*" not in entry and "?" not in entry]
    widespread = [entry for entry in plain_ids if len(matched_in[entry]) > 1]
    if widespread:
        first = widespread[0]
        warn(
            f"samples.exclude: {examples(widespread)} left out a sample in each of several tissues "
            f"({examples(matched_in[first])}). For one tissue only, write {matched_in[first][0]}:{first}."
        )
