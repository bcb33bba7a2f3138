"""`regional_signal` in the workflow."""

import numpy as np

from anchorrep import load_results
from anchorrep.quality.regional import LIKE_A_TUMOUR
from anchorrep.store.tissue import read_tissue


def test_removal_is_tissue_by_tissue_and_refused_at_once_without_positions(empty, make_tumours):
    tumours = make_tumours(cohorts=2, samples=40, chromosomes=3, per_chromosome=100, pairs=2)
    expression, _ = tumours.draw(0)
    for name, frame in expression.items():
        frame.T.to_csv(empty.root / f"{name}.tsv", sep="\t")
    settings = {"tissues": {}, "targets": 0, "anchors": {"expression_pcs": 2}, "regional_signal": "remove"}
    empty.configure(input={"expression": "{tissue}.tsv"}, **settings)
    assert "input.annotation" in empty.run(ok=False).output
    assert not empty.files("logs/**/*.log")

    files = {"expression": "{tissue}.tsv", "annotation": tumours.write_annotation(empty.root).name}
    empty.configure(input=files, **settings)
    empty.tally()
    signals = load_results(empty.results).table("regional_signal")
    assert (signals["signal"] > LIKE_A_TUMOUR).all() and (signals["signal_after"].abs() < LIKE_A_TUMOUR).all()
    assert not np.allclose(read_tissue(empty.results / "tissues/T0.h5").expression, expression["T0"])

    before = empty.files("tissues/*.h5")
    tumours.draw(1)[0]["T1"].T.to_csv(empty.root / "T1.tsv", sep="\t")
    empty.tally()
    assert [name for name, _ in empty.files("tissues/*.h5").items() - before.items()] == ["tissues/T1.h5"]
