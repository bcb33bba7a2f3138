"""The lists and the network need nothing of each other."""

import os

import pandas as pd

from anchorrep import load_results

LISTS = {"plan", "fit", "rank", "tally"}
NETWORK = {"plan_network", "network", "modules"}
WIDE = {"fdr": 0.9}  # so that the tiny study has pairs


def steps_run(project, action):
    """The steps whose logs `action` wrote."""
    before = project.files("logs/**/*.log")
    action()
    written = project.files("logs/**/*.log").items() - before.items()
    return {name.split("/")[1].removesuffix(".log") for name, _ in written}


def network_table(project):
    return pd.read_csv(project.results / "tables/network.tsv.gz", sep="\t")


def test_the_network_alone_fits_nothing_and_raising_targets_redoes_none_of_it(fresh, tmp_path):
    fresh.configure(targets=0, network=WIDE)
    no_kernels = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    assert not steps_run(fresh, lambda: fresh.tally(env=no_kernels)) & LISTS
    assert not (tmp_path / "kernels").exists() and not fresh.files("fits/**/*")
    alone = load_results(fresh.results).network
    assert len(alone) > 3 and alone.anchor_tissues.isna().all()

    fresh.configure(network=WIDE)
    assert steps_run(fresh, fresh.tally) == LISTS | {"conclude"}
    full = load_results(fresh.results).network
    assert full.anchor_tissues.notna().any()
    assert full.drop(columns="anchor_tissues").equals(alone.drop(columns="anchor_tissues"))

    fits = fresh.files("fits/*/*.h5")
    fresh.configure(targets=0, network=WIDE)
    assert steps_run(fresh, fresh.tally) == {"conclude"}
    assert load_results(fresh.results).network.equals(alone)
    assert fresh.files("fits/*/*.h5") == fits and not fresh.files("tables/replication.tsv")


def test_a_setting_of_one_analysis_redoes_nothing_of_the_other(finished):
    of_the_lists = finished.files("tables/r*")
    finished.configure(network=WIDE)
    assert steps_run(finished, finished.tally) == NETWORK | {"conclude"}
    assert finished.files("tables/r*") == of_the_lists

    finished.configure(network=WIDE, top_k=3)
    assert steps_run(finished, finished.tally) == {"plan", "rank", "tally", "conclude"}

    finished.configure(network=WIDE, top_k=3, modules={"min_size": 2, "min_firmness": 0})
    assert steps_run(finished, finished.tally) == {"modules", "conclude"}
    assert load_results(finished.results).table("module_summary")["size"].min() in (2, 3, 4)


def test_a_failed_fit_leaves_the_network_finished(fresh):
    fresh.configure(network=WIDE)
    fresh.run("--", "plan")
    blocked = fresh.results / "fits" / fresh.tissues[0]
    blocked.parent.mkdir()
    blocked.symlink_to("/proc/self")  # a folder in which nobody can write
    fresh.run("--", "--keep-going", ok=False)
    early = network_table(fresh)
    assert len(early) > 3 and not fresh.files("provenance.json")

    blocked.unlink()
    assert not steps_run(fresh, fresh.tally) & NETWORK
    assert network_table(fresh).drop(columns="anchor_tissues").equals(early.drop(columns="anchor_tissues"))

    # The lists of other settings fail in their turn, and the old lists' column goes with them.
    fresh.configure(network=WIDE, targets=["no such gene"])
    fresh.run(ok=False)
    assert network_table(fresh).equals(early)
