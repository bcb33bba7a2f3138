import numpy as np
import pytest

from anchorrep.study.shared import SharedGenes
from anchorrep.tally.recovery import recovery_table

SHARED = SharedGenes(["A", "B", "C", "D", "NA"], [0], [1, 2, 4])


def edges(*rows):
    places = [
        ("XY".index(t), SHARED.genes.index(a), SHARED.genes.index(b)) for t, a, b in map(str.split, rows)
    ]
    return np.array(places, dtype=np.int64).reshape(-1, 3)


def test_recovery_by_eye(ranking, tally_of):
    truth = edges(
        "X B A",  # found at K = 1
        "X NA A",  # missed
        "X A C",  # found at K = 2, but against the arrow
        "Y C A",  # missed: Y lists B, which is true in X only
        "X D A",  # D is no predictor and B no target, so no list could hold these
        "X C B",
    )
    table = recovery_table(tally_of({"lasso": ranking(2, [[1, 2]], [[1]])}, SHARED, truth=truth))
    assert table["precision"].tolist() == pytest.approx([1 / 2, 1 / 3])
    assert table["recall"].tolist() == pytest.approx([1 / 3, 1 / 3])
    assert table["neighbour_precision"].tolist() == pytest.approx([1 / 2, 2 / 3])
    assert table["neighbour_recall"].tolist() == pytest.approx([1 / 4, 2 / 4])


def test_a_network_with_no_edges_gives_no_precision_and_no_recall(ranking, tally_of):
    table = recovery_table(tally_of({"lasso": ranking(1, [[1]], [[1]])}, SHARED, truth=edges()))
    assert table["precision"].tolist() == [0]
    assert table["recall"].isna().all()
