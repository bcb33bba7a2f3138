"""The modules' settings in the workflow."""


def test_an_unknown_trait_or_held_out_tissue_is_refused_before_any_job(fresh):
    fresh.configure(modules={"traits": ["InferedCov1"]})  # these covariates are in rows
    assert "no tissue has a covariate InferedCov1. The nearest are InferredCov1" in fresh.run(ok=False).output
    fresh.configure(network={"held_out": ["Artery_Tibal"]})
    assert "no tissue Artery_Tibal. The nearest are Artery_Tibial" in fresh.bare(ok=False).output
    assert not fresh.files("logs/**/*.log") and not fresh.files("tissues/*")
