"""The kernels' cache, and their code for other CPUs, in real processes."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from anchorrep.config import parse_config
from anchorrep.fit.cost import fit_megabytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.solver.kernels import compile as compiling
from anchorrep.solver.kernels.simd import jit
from anchorrep.solver.kernels.simd.integers import integer_lanes

PROGRAM = """
import dataclasses, hashlib, json, pathlib
import numpy as np
import anchorrep.fit.job, anchorrep.store.chunk  # what a job loads, for its memory
from anchorrep.projection import anchor_basis
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.kernels.simd.integers import integer_lanes
from anchorrep.solver.lasso import lasso_path
from anchorrep.solver.problem import Problem
from anchorrep.solver.run import fit_targets

def peak_megabytes():
    status = pathlib.Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1000 if status.exists() else 0

rng = np.random.default_rng(0)
X, y = rng.normal(size=(41, 300)), rng.normal(size=41)
coef = lasso_path(X, y, [0.02])[0][0]
ratio = X.T @ (y - X @ coef) / (41 * 0.02)
assert np.where(coef != 0, abs(ratio - np.sign(coef)), abs(ratio) - 1).max() < 1e-7

bits = hashlib.sha256(coef.tobytes())
for p, cv in [(200, "per_fold"), (200, "global"), (1500, "per_fold"), (1500, "global")]:
    X = rng.normal(size=(101, p)) + rng.normal(size=(101, 20)) @ rng.normal(scale=0.3, size=(20, p))
    basis, gammas = anchor_basis(rng.normal(size=(101, 9))), np.linspace(0, 1, 4)
    problem = Problem(X, basis, np.arange(101) % 7, np.ones(p, bool), gammas, cv_anchors=cv, patience=0)
    fits = fit_targets(problem, range(5))
    assert fits.kkt_violation.max() < 1e-7
    for values in vars(fits).values():
        bits.update(values.tobytes())
megabytes = peak_megabytes()

fits = fit_targets(dataclasses.replace(problem, exact_ranges=((0.0, 1.0),)), range(5))
assert fits.kkt_violation.max() <= 1e-5 and fits.n_minima.sum() > 0
bits.update(fits.minimum_gammas.tobytes() + fits.minimum_coef.tobytes())

print(json.dumps({
    "compiled": not ensure_compiled().stats.cache_hits,
    "lanes": integer_lanes(),
    "bits": bits.hexdigest(),
    "megabytes": megabytes,
    "megabytes with exact": peak_megabytes(),
}))
"""


def start(**environment):
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM], env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def outcome(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return json.loads(output)


@pytest.mark.cold
def test_a_damaged_cache_is_mended_within_a_jobs_memory_and_then_serves_many_jobs_at_once(tmp_path):
    compiling.ensure_compiled()
    assert compiling.is_cached()
    working = next(compiling._cache_folders([]))
    copy = shutil.copytree(working, tmp_path / "anchorrep" / working.name)
    for file in copy.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:1000])
    mending = outcome(start(NUMBA_CACHE_DIR=str(tmp_path)))
    assert mending["compiled"]
    assert mending["megabytes"] < fit_megabytes(parse_config({}), 101, 1500, 5, 1)
    exact = parse_config({"gamma": {"exact": True}})
    assert mending["megabytes with exact"] < fit_megabytes(exact, 101, 1500, 5, 1)
    jobs = [start(NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(3)]
    assert [outcome(job)["compiled"] for job in jobs] == [False] * 3


@pytest.mark.cold
@pytest.mark.skipif(
    not (jit.processor().has("avx2") and jit.processor().has("fma")), reason="this CPU has no AVX2"
)
def test_avx2_gives_the_same_bits_as_this_cpus_widest_vectors(tmp_path):
    forced = start(NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx2,+fma", NUMBA_CACHE_DIR=str(tmp_path))
    avx2, native = outcome(forced), outcome(start())
    assert (avx2["lanes"], native["lanes"]) == (8, integer_lanes())
    assert avx2["bits"] == native["bits"]


@pytest.mark.cold
def test_a_cpu_without_wide_vectors_and_with_nowhere_to_cache(tmp_path):
    nowhere = tmp_path / "file"
    nowhere.touch()
    generic = outcome(
        start(NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(nowhere), XDG_CACHE_HOME=str(nowhere))
    )
    assert (generic["compiled"], generic["lanes"]) == (True, 4)


def test_a_cache_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert [folder.parent for folder in compiling._cache_folders([])] == [tmp_path / "home" / "anchorrep"]
    assert not compiling.is_cached()


def test_kernels_that_do_not_compile_give_one_error_that_names_the_pinned_versions(tmp_path, monkeypatch):
    attempts = []

    def fail(*arguments):
        attempts.append(arguments)
        raise RuntimeError("LLVM IR parsing error\n<string>:1: a page of IR")

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "compile_entry", fail)
    monkeypatch.setattr(compiling, "_compiled", compiling._compiled.__wrapped__)
    with pytest.raises(AnchorrepError, match=r"\(RuntimeError: LLVM IR parsing error\)\. Install") as raised:
        compiling.ensure_compiled()
    assert len(attempts) == 1
    pins = (Path(__file__).parents[2] / "requirements.txt").read_text().split()
    numba, llvmlite = (
        next(pin for pin in pins if pin.startswith(name)) for name in ("numba==", "llvmlite==")
    )
    assert f"pip install {numba} {llvmlite}" in str(raised.value)


def test_a_numba_that_cannot_be_imported_gives_the_same_error():
    program = """
import sys
sys.modules["numba"] = None
import numpy as np
from anchorrep.solver.lasso import lasso_path
lasso_path(np.eye(3), np.ones(3), [0.1])
"""
    last = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True
    ).stderr.splitlines()[-1]
    assert "AnchorrepError: the solver could not be compiled (ModuleNotFoundError" in last


def test_one_package_alone_imports_numba_and_llvmlite():
    source = Path(compiling.__file__).parents[2]
    imports = re.compile(r"^\s*(from|import) (numba|llvmlite)\b", re.MULTILINE)
    importers = [path for path in source.rglob("*.py") if imports.search(path.read_text())]
    assert {path.parent for path in importers} == {Path(jit.__file__).parent}
