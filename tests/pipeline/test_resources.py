import psutil
import pytest

from anchorrep.config import Config
from anchorrep.helpers.memory import memory_bytes
from anchorrep.pipeline import resources
from anchorrep.store.plan import Plan

CONFIG = Config()


def plan(targets=12_948, samples=360, genes=12_948, per_job=1000):
    return Plan({"a": "", "b": ""}, {"a": samples, "b": samples}, genes, targets, "", per_job, [0.0], {})


@pytest.mark.parametrize(
    "cost",
    [
        lambda plan: resources.fit_cost(CONFIG, plan, "a", 0, 1),
        lambda plan: resources.tally_cost(CONFIG, plan),
        lambda plan: resources.report_cost(plan, None),
    ],
    ids=["fit", "tally", "report"],
)
def test_requests_grow_with_the_data_and_double_on_a_retry(cost):
    small, large = cost(plan(20, 100, 500)), cost(plan(60_000, 3600, 60_000))
    assert small.mem_mb(1) < large.mem_mb(1) and small.runtime(1) < large.runtime(1)
    assert large.runtime(2) == 2 * large.runtime(1)
    assert large.mem_mb(2) == pytest.approx(2 * large.mem_mb(1), abs=1)


@pytest.mark.parametrize(
    "cost",
    [
        lambda config, plan: resources.rank_cost(config, plan, "a", 1),
        resources.tally_cost,
        lambda config, plan: resources.conclude_cost(config, plan, None),
    ],
    ids=["rank", "tally", "conclude"],
)
def test_a_huge_top_k_asks_for_no_more_than_lists_of_all_genes(cost):
    small = plan(targets=200, genes=500)
    huge = cost(Config(top_k=10**9), small)
    assert huge == cost(Config(top_k=500), small) and huge.mem_mb(1) < 2000


@pytest.mark.parametrize(
    ("jobs", "cores", "threads"), [(1, 8, 8), (2, 8, 4), (8, 8, 1), (160, 8, 1), (3, 2, 2)]
)
def test_local_jobs_fill_the_cores(jobs, cores, threads):
    assert resources.local_threads(CONFIG, plan(), jobs, cores, megabytes=1e6) == threads


def test_local_jobs_widen_when_one_per_core_would_not_fit_in_memory():
    threads = resources.local_threads(CONFIG, plan(), jobs=169, cores=64, megabytes=16_000)
    assert (64 // threads) * resources.fit_cost(CONFIG, plan(), "a", 0, threads).megabytes <= 16_000


def test_on_a_cluster_only_long_jobs_get_more_threads():
    assert resources.cluster_threads(CONFIG, plan(20), "a", 0) == 1
    assert resources.cluster_threads(CONFIG, plan(60_000, 3600, 60_000), "a", 0) == 8


@pytest.mark.parametrize(
    ("groups", "files", "limit"),
    [
        ("0::/", {"memory.max": "5000"}, 5000),
        ("0::/job/step", {"job/memory.max": "5000", "job/step/memory.max": "max"}, 5000),
        ("4:memory:/docker/1\n3:cpu:/", {"memory/memory.limit_in_bytes": "5000"}, 5000),
        ("4:memory:/", {"memory/memory.limit_in_bytes": str(2**63 - 4096)}, None),
    ],
    ids=["container", "cluster job", "version 1", "no limit"],
)
def test_the_memory_is_the_containers(tmp_path, groups, files, limit):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": groups}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert memory_bytes(tmp_path) == (limit or psutil.virtual_memory().total)


def test_local_jobs_are_planned_by_that_memory(monkeypatch):
    monkeypatch.setattr(resources, "memory_bytes", lambda: 4e9)
    threads = resources.local_threads(CONFIG, plan(), jobs=169, cores=64)
    assert (64 // threads) * resources.fit_cost(CONFIG, plan(), "a", 0, threads).megabytes <= 4000
