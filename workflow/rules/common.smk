import sys
from importlib.util import find_spec
from pathlib import Path

# In a clone, the dependencies are enough: the package itself need not be installed.
if find_spec("anchorrep") is None:
    sys.path.append(str(Path(str(workflow.current_basedir)).parents[1] / "src"))

try:
    from anchorrep.pipeline.run import safe_for_snakemake
    from anchorrep.pipeline.wiring import Wiring, one_message
except ModuleNotFoundError as error:
    if "--lint" not in sys.argv:
        sys.exit(f"error: the workflow needs {error.name}. Run `pip install .` in anchorrep's folder.")
    from anchorrep.pipeline.outline import Wiring, one_message

with one_message():
    wiring = Wiring(workflow, config)
files = wiring.run
layout = files.layout


wildcard_constraints:
    tissue=r"[\w-]+",
    chunk=r"0|[1-9][0-9]*",


def wait_for_inputs():
    """The tissues are known once their files are there."""
    if wiring.awaits_inputs():
        checkpoints.fetch.get()


def fetch_inputs(wildcards):
    return wiring.markers("fetch")


def split_inputs(wildcards):
    wait_for_inputs()
    return safe_for_snakemake(files.split_inputs()) + wiring.markers("split")


def prepare_inputs(wildcards):
    wait_for_inputs()
    inputs = files.prepare_inputs(wildcards.tissue)
    if files.part(wildcards.tissue):
        inputs.append(files.parts)
    return safe_for_snakemake(inputs) + wiring.markers("prepare", wildcards.tissue)


def survey_inputs(wildcards):
    wait_for_inputs()
    return safe_for_snakemake(files.survey_inputs()) + wiring.markers("survey")


def plan_inputs(wildcards):
    wait_for_inputs()
    return safe_for_snakemake(files.plan_inputs()) + wiring.markers("plan")


def fit_inputs(wildcards):
    """Planning has set the stale chunks aside, so a newer file is no reason to fit one again."""
    checkpoints.plan.get()
    return [ancient(str(path)) for path in (layout.plan, layout.genes, layout.tissue(wildcards.tissue))]


def tissue_chunks(wildcards):
    checkpoints.plan.get()
    with one_message():
        return files.rank_inputs(wildcards.tissue)


def rank_inputs(wildcards):
    return tissue_chunks(wildcards) + wiring.markers("rank", wildcards.tissue)


def tally_inputs(wildcards):
    checkpoints.plan.get()
    return files.tally_inputs() + wiring.markers("tally")


def plan_network_inputs(wildcards):
    wait_for_inputs()
    return safe_for_snakemake(files.plan_network_inputs()) + wiring.markers("plan_network")


def whiten_inputs(wildcards):
    checkpoints.plan_network.get()
    return [files.receipt("plan_network"), *wiring.markers("whiten", wildcards.tissue)]


def screen_inputs(wildcards):
    checkpoints.plan_network.get()
    return files.screen_inputs() + wiring.markers("screen", wildcards.chunk)


def network_inputs(wildcards):
    checkpoints.plan_network.get()
    return files.network_inputs() + wiring.markers("network")


def modules_inputs(wildcards):
    checkpoints.plan_network.get()
    return files.modules_inputs() + wiring.markers("modules")


def conclude_inputs(wildcards):
    return files.conclude_inputs() + wiring.markers("conclude")


def report_inputs(wildcards):
    return [files.receipt("conclude"), *wiring.markers("report")]
