"""How little we ask of Snakemake."""

import os
from types import SimpleNamespace

from anchorrep.pipeline.engine.workflow import Workflow


def test_a_snakemake_with_none_of_the_attributes_that_we_read_counts_as_a_local_listing():
    workflow = Workflow(SimpleNamespace())
    workflow.refuse_unknown_profile(["--workflow-profile", "unknown"])
    assert workflow.config({"targets": 7}).targets == 7
    assert (workflow.runs_jobs, workflow.schedules, workflow.is_module) == (False, True, False)
    assert (workflow.local_cores, workflow.latency, workflow.awaited) == (1, 0, [])


def test_a_run_that_cannot_be_told_from_a_listing_still_gets_the_right_results(finished, repo):
    """Nothing is then cleared beforehand, and the markers alone must bring the outdated jobs about."""
    (finished.root / "Snakefile").write_text(
        "from anchorrep.pipeline.engine.workflow import Workflow\n"
        "Workflow.runs_jobs = False\n"
        f"include: {str(repo / 'workflow' / 'Snakefile')!r}\n"
    )
    before = finished.tables()
    covariates = finished.root / "data" / "Artery_Tibial.covariates.txt"
    covariates.write_text("".join(covariates.read_text().splitlines(keepends=True)[:-1]))
    os.utime(covariates, (1e9, 1e9))  # older, which Snakemake alone would miss
    refitted = finished.refits(lambda: finished.snakemake("conclude", "--configfile", "config.yaml"))
    assert refitted == {"Artery_Tibial"} and finished.tables()["fits.tsv"] != before["fits.tsv"]


def test_a_module_leaves_the_handlers_of_its_user_alone(finished, repo):
    (finished.root / "Snakefile").write_text(f"""
configfile: "config.yaml"

onsuccess:
    print("the user's own handler")

module anchorrep:
    snakefile: {str(repo / "workflow" / "Snakefile")!r}
    config: config

use rule * from anchorrep as anchorrep_*

rule mine:
    output: touch("mine")
""")
    assert "the user's own handler" in finished.snakemake("mine").output
