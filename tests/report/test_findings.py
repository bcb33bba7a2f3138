import pandas as pd
import pytest

from anchorrep.report.comparisons import comparisons
from anchorrep.report.words import listing, number, percent
from anchorrep.study.fits import Status


@pytest.fixture
def summarise(make_run):
    def build(edit=None, **options):
        results = make_run(**({"targets": 30} | options)).results
        for name, (query, values) in (edit or {}).items():
            table = results._tables[name]
            table.update(pd.DataFrame(values, index=table.query(query).index))
        return " ".join(" ".join([results.summary(), *comparisons(results._tables)]).split())

    return build


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (0.1, 0.5, "replicates more often than"),
        (-0.5, -0.1, "replicates less often than"),
        (-0.1, 0.5, "does not"),
    ],
)
def test_the_verdict_follows_the_interval_either_way(summarise, low, high, verdict):
    text = summarise({"differences": ("discovery == validation and k == 5", {"low": low, "high": high})})
    assert f"at K = 5 it {verdict}" in text
    assert f"95% interval {number(low, True)} to {number(high, True)}" in text
    assert text.count("Warning") == 4  # only those about the inputs, and that they are too few for decoys


def test_short_lists_are_named(summarise):
    text = summarise({"replication": ("discovery == 'anchor'", {"list_length": 1.5})})
    assert (
        "Short lists limit the overlap of the anchor ranking: at K = 5, the anchor ranking lists 1.50" in text
    )
    assert "fill: true" in text


def test_noise_gets_no_verdict(summarise):
    text = summarise(signal=0)
    assert "do not clearly replicate beyond chance" in text
    assert "no gene pair replicates" in text


def test_few_targets_get_no_verdict(summarise):
    text = summarise(targets=1)
    assert "too few for a verdict" in text
    assert "Warning: With only 1 target," in text


@pytest.mark.parametrize(
    ("overlap", "chance", "low", "line"),
    [
        (
            9,
            1,
            2,
            "Beyond chance, the top 5 of the anchor_ridge ranking replicate 1.6 times "
            "as often as the Lasso's.",
        ),
        (9, 1, -0.1, "No ranking's top 5 clearly replicates more than the Lasso's, beyond chance."),
        (19, 17, 12, "No ranking's top 5 clearly replicates more than the Lasso's, beyond chance."),
        (6, 1, 0, "No ranking's top 5 clearly replicates more than the Lasso's, beyond chance."),
    ],
    ids=["better", "unsure", "only by chance", "tied"],
)
def test_the_terminal_names_a_better_ranking_only_as_surely_as_it_is_known(
    make_run, overlap, chance, low, line
):
    results = make_run(targets=30).results
    curves, gaps = results._tables["replication"], results._tables["differences"]
    for name, (value, luck) in {"lasso": (6, 1), "anchor": (2, 1), "anchor_ridge": (overlap, chance)}.items():
        curves.loc[curves.discovery == name, ["overlap", "low", "chance"]] = value, value - 0.5, luck
    gaps["low"] = gaps.discovery.map({"anchor_ridge": low}).fillna(-5)
    assert line in results.summary().splitlines()


def test_fill_is_not_advised_where_it_is_in_use(summarise):
    short = {"replication": ("discovery == 'anchor'", {"list_length": 1.5})}
    assert "fill: true" not in summarise(short, rankings={"filled": {"gamma": [0, 1], "fill": True}})


def test_warnings(summarise):
    status = {("Lung", i): Status.NO_VARIANCE for i in range(30)} | {("Skin", 3): Status.NOT_CONVERGED}
    text = summarise(status=status, cv={"anchors": "global"})
    assert "Warning: 1 of 90 fits" in text
    assert "in Skin) did not converge" in text
    assert "Warning: 30 of 90 fits" in text
    assert "Warning: 1 tissue left out: Kidney (4 samples)." in text
    assert "Warning: 3 samples dropped (no covariates: 3)." in text
    assert "two of them share 56% of the smaller one's donors" in text
    assert "Warning: cv.anchors: global leaks" in text
    assert "Warning: Many lists are empty: 33.7% for Lasso" in text


def test_words():
    assert [number(x) for x in (0, 0.0075, 0.954, -14.46, 1234.5)] == [
        "0",
        "0.0075",
        "0.95",
        "−14.5",
        "1,234.5",
    ]
    assert [percent(x) for x in (0, 0.0002, 0.132, 1)] == ["0%", "under 0.1%", "13.2%", "100%"]
    assert [listing("a"), listing("ab"), listing("abcde")] == ["a", "a and b", "a, b, c and 2 more"]
