"""The `anchorrep` command. Each subcommand imports what it needs, so that `--help` answers at once."""

import argparse
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from anchorrep._version import __version__
from anchorrep.helpers import garbage
from anchorrep.helpers.errors import AnchorrepError, Stopped

_STUDY_OPTIONS = {
    "tissues": "number of tissues",
    "samples": "samples in each tissue",
    "genes": "number of genes",
    "anchors": "covariates in each tissue",
    "seed": "seed of the random numbers",
}


def _demo(args: argparse.Namespace) -> None:
    from anchorrep.simulate import simulate_demo

    print(f"simulating a study in {args.directory}", file=sys.stderr)
    _launch(simulate_demo(args.directory), [], args)


def _simulate(args: argparse.Namespace) -> None:
    from anchorrep.simulate import simulate_study

    given = {name: getattr(args, name) for name in _STUDY_OPTIONS if getattr(args, name) is not None}
    config = simulate_study(args.directory, realistic=args.realistic, **given)
    print(f"Wrote the data, the true network and a config. Next: anchorrep run {shlex.quote(str(config))}")


def _init(args: argparse.Namespace) -> None:
    from anchorrep.config import template
    from anchorrep.helpers.atomic import write_bytes

    path = args.directory / "config.yaml"
    if path.exists() or path.is_symlink():
        raise AnchorrepError(
            f"{path} already exists, and is left as it is. Move it, or give another directory."
        )
    write_bytes(path, template().encode())
    print(f"Wrote {path}. Fill in `input`, then: anchorrep check {shlex.quote(str(path))}")


def _check(args: argparse.Namespace) -> None:
    from anchorrep.pipeline import example
    from anchorrep.pipeline.check import check
    from anchorrep.read.config_file import load_config

    config = load_config(args.config)
    example.write_if_missing(config)
    print(check(config))


def _run(args: argparse.Namespace) -> None:
    _launch(args.config, args.rerun, args)


def _launch(config: Path, rerun: list[str], args: argparse.Namespace) -> None:
    """Run the workflow on this config, for `run` and `demo`."""
    from anchorrep.pipeline import warm

    # If the jobs will run here, their libraries can load on another core while Snakemake does.
    may_use_cluster = args.slurm or args.snakemake or "SNAKEMAKE_PROFILE" in os.environ
    with nullcontext() if may_use_cluster else warm.serving():
        from anchorrep.pipeline.launch import launch

        launch(config, args.cores, rerun, args.snakemake, args.slurm)


def _cores(text: str) -> int | None:
    """The value of `--cores`, where None is all."""
    if text == "all":
        return None
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, or all, not {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="anchorrep",
        description="Gene associations that replicate across tissues, by anchor regression.",
        epilog="New here? Try `anchorrep demo`.",
    )
    parser.add_argument("--version", action="version", version=f"anchorrep {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(action: object, name: str, purpose: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        sub.set_defaults(action=action)
        return sub

    demo = command(_demo, "demo", "simulate a study in GTEx's file formats and analyse it")
    demo.add_argument("directory", metavar="DIR", type=Path, nargs="?", default="demo", help="default: demo")

    simulate = command(_simulate, "simulate", "write simulated data, the true network and DIR/config.yaml")
    simulate.add_argument("directory", metavar="DIR", type=Path)
    for name, meaning in _STUDY_OPTIONS.items():
        simulate.add_argument(f"--{name}", metavar="N", type=int, help=f"{meaning} (default: as in the demo)")
    simulate.add_argument(
        "--realistic",
        action="store_true",
        help="resemble real data, as the demo does: modules, hubs, donor effects and estimated anchors",
    )

    init = command(_init, "init", "write a commented config, DIR/config.yaml")
    init.add_argument("directory", metavar="DIR", type=Path, nargs="?", default=".", help="default: here")

    check = command(_check, "check", "read the inputs and say what a run would do, without fitting")
    check.add_argument("config", metavar="CONFIG", type=Path)

    run = command(_run, "run", "analyse a study, redoing only what is out of date")
    run.add_argument("config", metavar="CONFIG", type=Path)
    run.add_argument(
        "--rerun",
        metavar="TISSUE",
        action="append",
        default=[],
        help="fit this tissue again; may be repeated",
    )
    for sub in (demo, run):
        sub.add_argument("-c", "--cores", metavar="N", type=_cores, help="cores to use (default: all)")
        sub.add_argument("--slurm", action="store_true", help="send the jobs to this cluster's Slurm")
        sub.epilog = "Arguments after `--` go to Snakemake: `-- --dry-run` lists the jobs."
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or the process's own, and return its exit status."""
    if argv is None:  # the process is ours
        garbage.collect_seldom()
    words = list(sys.argv[1:] if argv is None else argv)
    for_snakemake = []
    if "--" in words and words[0] in ("run", "demo"):
        cut = words.index("--")
        words, for_snakemake = words[:cut], words[cut + 1 :]
    parser = _parser()
    args = parser.parse_args(words, argparse.Namespace(action=None, snakemake=for_snakemake))
    if args.action is None:
        parser.print_help(sys.stderr)
        return 2
    try:
        args.action(args)
    except (AnchorrepError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as stop:
        print("Stopped. The same command carries on from the finished jobs.", file=sys.stderr)
        return 128 + (stop.args[0] if isinstance(stop, Stopped) else signal.SIGINT)
    return 0
