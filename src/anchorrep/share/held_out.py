"""Which tissues find the network, and which are held out to test it."""

from collections.abc import Mapping, Sequence

from anchorrep.config import Config
from anchorrep.helpers.progress import Warn
from anchorrep.join.tissues import held_out_tissues
from anchorrep.study.tissue import TissueInfo


def discovery_tissues(config: Config, infos: Sequence[TissueInfo]) -> list[TissueInfo]:
    """The tissues that `network.held_out` does not name, in order of name. Fewer than two are refused."""
    held_out = held_out_tissues(config, sorted(info.name for info in infos), dropped={})
    return sorted((info for info in infos if info.name not in held_out), key=lambda info: info.name)


def count_shared_donors(
    donors: Mapping[str, Sequence[str]], discovery: Sequence[str], warn: Warn
) -> dict[str, int]:
    """For each held-out tissue, how many of its donors also helped to find the network. Any get a warning.

    `donors` has those of every tissue's samples, spelt alike in all.
    """
    used = {donor for name in discovery for donor in donors[name]}
    counts = {name: len(used.intersection(donors[name])) for name in donors if name not in discovery}
    for name, count in counts.items():
        if count:
            warn(
                f"network.held_out: {name} shares {count} of its {len(set(donors[name]))} donors with the "
                "tissues that find the network, so it is no independent test. It may confirm pairs that hold "
                "only in these people. If the IDs are alike but the people are not, give each its own."
            )
    return counts
