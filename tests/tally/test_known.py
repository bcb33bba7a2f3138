import numpy as np
import pytest

from anchorrep.conclude.known import known_table
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import Known
from anchorrep.study.shared import SharedGenes

SHARED = SharedGenes([f"G{i}" for i in range(11)], [0, 1, 2], None)


def pairs(*written):
    return PairSet.of(11, [np.array(written).T])


def test_hits_and_chance_by_eye(ranking, tally_of):
    # Target 0 has four known partners, target 1 has one, and target 2 has none and does not count.
    known = {
        "x": Known(pairs((0, 5), (0, 6), (7, 0), (0, 8), (1, 9)), 20, 7),
        "y": Known(pairs((8, 9)), 2, 2),
    }
    lasso = ranking(2, [[5, 6], [3, 9], [5]], [[3, 7], [], [5]])
    table = known_table(tally_of({"lasso": lasso}, SHARED, known=known)).set_index("source")
    assert " ".join(table.columns) == "ranking k hits chance low high n_targets n_genes n_matched"
    assert table.loc["x", "hits"].tolist() == [1 / 4, 4 / 4]
    assert table.loc["x", "chance"].tolist() == pytest.approx([(0.4 + 0.05) / 2, (0.8 + 0.1) / 2])
    assert table.loc["x", ["n_targets", "n_genes", "n_matched"]].iloc[0].tolist() == [2, 20, 7]
    assert (table.loc["x", "low"] < table.loc["x", "hits"]).all()
    assert table.loc["y", "hits"].isna().all() and not table.loc["y", "n_targets"].any()


def test_a_partner_that_no_list_could_hold_does_not_count(ranking, tally_of):
    shared = SharedGenes(SHARED.genes, [0, 1, 2], [3, 4, 5, 6, 7])
    known = {"x": Known(pairs((0, 5), (0, 6), (1, 9), (2, 7)), 7, 7)}
    lasso = ranking(1, [[5], [3], [3]], [[3], [3], [3]])
    table = known_table(tally_of({"lasso": lasso}, shared, known=known, excluded=pairs((0, 6), (2, 7))))
    assert table[["hits", "chance", "n_targets"]].values.tolist() == [[0.5, 0.25, 1]]
