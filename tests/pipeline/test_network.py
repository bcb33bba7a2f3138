import pytest

from anchorrep import AnchorrepError, load_results


def test_a_small_study_finds_its_network_in_one_job(analysed):
    assert load_results(analysed.results).table("network_counts")["n_tests"].item() == 40 * 39 // 2
    assert not analysed.files("logs/whiten/*") | analysed.files("logs/screen/*")


def test_jobs_give_the_same_bytes_and_mend_their_scratch_files(finished):
    finished.configure(network={"fdr": 0.9})
    finished.tally()
    assert len(load_results(finished.results).network) > 3
    before = finished.tables()
    finished.configure(network={"fdr": 0.9, "pairs_per_job": 400})
    assert not finished.refits(finished.tally)
    assert finished.tables() == before
    screened = finished.files(".work/network/candidates/*")
    assert len(screened) == 2

    (finished.results / ".work/network/candidates/1.h5").write_bytes(b"cut short")
    finished.tally()
    assert finished.tables() == before
    assert len(finished.files(".work/network/candidates/*").items() & screened.items()) == 1

    finished.configure(network=False)
    assert not finished.refits(finished.tally)
    of_the_network = ("network", "module")
    assert finished.tables() == {
        name: text for name, text in before.items() if not name.startswith(of_the_network)
    }
    assert not any(
        map(finished.files, ["network*", "tables/network*", "plots/network*", ".work/network/**/*"])
    )
    with pytest.raises(AnchorrepError, match="Remove network: false"):
        _ = load_results(finished.results).network
