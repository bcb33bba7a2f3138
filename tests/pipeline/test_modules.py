"""The modules' settings in the workflow."""

from anchorrep.config import parse_config
from anchorrep.network.cost import whiten_cost
from anchorrep.pipeline import resources
from anchorrep.pipeline.run import Run
from anchorrep.store.plan import NetworkPlan


def test_an_unknown_trait_or_held_out_tissue_is_refused_before_any_job(fresh):
    fresh.configure(modules={"traits": ["InferedCov1"]})  # these covariates are in rows
    assert "no tissue has a covariate InferedCov1. The nearest are InferredCov1" in fresh.run(ok=False).output
    fresh.configure(network={"held_out": ["Artery_Tibal"]})
    assert "no tissue Artery_Tibal. The nearest are Artery_Tibial" in fresh.bare(ok=False).output
    assert not fresh.files("logs/**/*.log") and not fresh.files("tissues/*")


def test_a_large_held_out_tissue_counts_in_the_memory_of_the_modules(tmp_path, monkeypatch):
    monkeypatch.setattr(Run, "read_network_plan", lambda _: NetworkPlan({"A": 100, "B": 100}, 20_000, 0))
    run = Run(parse_config({"results": str(tmp_path), "network": {"held_out": ["C"]}}))
    monkeypatch.setattr(resources, "notes", lambda _: {"n_samples": {"A": 100, "B": 100, "C": 5000}})
    assert resources.job_cost(run, "modules").megabytes > whiten_cost(5000, 20_000)[1]
