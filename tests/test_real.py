"""Smaller runs of the two configs in shared/reference/real, held to frozen values.

The values are this code's own. At full size it gives the figures of an independent prototype to two decimals.
"""

import numpy as np
import pytest

from anchorrep import analyse
from anchorrep.read.config_file import read_config

RANKINGS = {
    "filled": {"gamma": [0, 1], "fill": True},
    "ridge_mean": {"gamma": [0, 1], "penalty": "ridge", "reduce": "mean"},
    "ridge_1": {"gamma": 1, "penalty": "ridge"},
}
SMALLER = {
    "tumours": {"tissues": {"include": ["READ", "UCEC"]}, "targets": 50, "network": False},
    "tcga_panel": {"tissues": {"include": ["KIRP", "PAAD", "SKCM"]}, "targets": 30},
}
# By ranking: the overlap at K = 1, 5 and 20, and the partners in Reactome among the top 20.
FROZEN = {
    "tumours": {
        "lasso": [0.06, 0.12, 0.28, 0.5323],
        "anchor": [0.08, 0.1, 0.2, 0.4194],
        "anchor_ridge": [0.06, 0.38, 1.82, 1.2097],
        "correlation": [0.06, 0.26, 1.22, 1.0645],
        "filled": [0.08, 0.2, 0.66, 0.629],
        "ridge_mean": [0.08, 0.46, 1.98, 1.2742],
        "ridge_1": [0.06, 0.38, 2.02, 1.4516],
    },
    "tcga_panel": {
        "lasso": [0.1333, 0.5556, 1.3556, 0.5758],
        "anchor": [0.2, 0.7556, 1.3111, 0.3939],
        "anchor_ridge": [0.2444, 1.2, 3.7556, 0.9394],
        "correlation": [0.1778, 0.9333, 2.5778, 0.8182],
        "filled": [0.2444, 0.9111, 2.7111, 0.8485],
        "ridge_mean": [0.3111, 1.6444, 5.3778, 0.9697],
        "ridge_1": [0.3556, 1.7556, 6.6, 0.8485],
    },
}


@pytest.mark.parametrize("name", SMALLER)
def test_replication_and_known_partners(name, shared, repo, monkeypatch):
    monkeypatch.chdir(repo)
    config = read_config(shared / "reference" / "real" / f"{name}.yaml") | SMALLER[name]
    config["rankings"] |= RANKINGS
    config["input"]["known"] = {"Reactome": shared / "data" / "known" / "reactome.gmt.gz"}
    results = analyse(None, cores=1, **config)
    curves = results.replication.query("discovery == validation and k in [1, 5, 20]")
    found = {
        row.ranking: [*curves.overlap[curves.discovery == row.ranking], row.hits]
        for row in results.table("known").query("k == 20 and ranking != 'network'").itertuples()
    }
    assert found == {ranking: pytest.approx(values, abs=1e-4) for ranking, values in FROZEN[name].items()}
    if name == "tcga_panel":
        assert np.sum(results.network.fdr_bh <= 0.05) == 494
        assert len(results.network) > 3 * 494
