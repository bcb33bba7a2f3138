import json
import os
from dataclasses import asdict, replace

import pytest

from anchorrep import AnchorrepError
from anchorrep.pipeline.lock import Owner, locked
from anchorrep.store.layout import Layout


@pytest.fixture
def layout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results" / ".lock").mkdir(parents=True)
    return Layout(tmp_path / "results")


def plant(layout, **changes):
    (layout.root / ".lock" / "owner").write_text(json.dumps(asdict(replace(Owner.this_process(), **changes))))


def test_a_reused_process_number_is_not_the_owner_and_only_its_snakemake_locks_go(layout, tmp_path):
    plant(layout, started=Owner.this_process().started - 100)
    locks = tmp_path / ".snakemake" / "locks"
    locks.mkdir(parents=True)
    (locks / "0.output.lock").write_text("results/plan.json\n")
    (locks / "1.output.lock").write_text("results2/plan.json\n")
    with locked(layout):
        assert os.listdir(locks) == ["1.output.lock"]
    assert os.listdir(layout.root) == []


@pytest.mark.parametrize("place", [{"host": "elsewhere"}, {"process_table": "another container"}])
def test_an_owner_out_of_sight_is_never_taken_for_dead(layout, place):
    plant(layout, started=-1, **place)
    with pytest.raises(AnchorrepError, match="cannot be seen from here"), locked(layout):
        pass
    assert os.listdir(layout.root) == [".lock"]


def test_an_unreadable_lock_stays(layout):
    (layout.root / ".lock" / "owner").write_text("")
    with pytest.raises(AnchorrepError, match="an unknown process"), locked(layout):
        pass
