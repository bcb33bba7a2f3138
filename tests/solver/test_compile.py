"""The kernels' cache, and their code for other CPUs, in real processes."""

import os
import shutil
import subprocess
import sys

import pytest

from anchorrep.solver.kernels import compile as compiling

PROGRAM = """
import numpy as np
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.lasso import lasso_path

rng = np.random.default_rng(0)
X, y = rng.normal(size=(41, 300)), rng.normal(size=41)
coef = lasso_path(X, y, [0.02])[0][0]
ratio = X.T @ (y - X @ coef) / (41 * 0.02)
assert np.where(coef != 0, abs(ratio - np.sign(coef)), abs(ratio) - 1).max() < 1e-7
print("loaded" if ensure_compiled().stats.cache_hits else "compiled")
"""


def start(**environment):
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM], env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def outcome(process):
    output = process.communicate()[0].strip()
    assert process.returncode == 0
    return output


def test_a_damaged_cache_is_mended_and_then_serves_many_jobs_at_once(tmp_path):
    compiling.ensure_compiled()
    assert compiling.is_cached()
    working = next(compiling._cache_folders())
    copy = shutil.copytree(working, tmp_path / "anchorrep" / working.name)
    for file in copy.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:1000])
    assert outcome(start(NUMBA_CACHE_DIR=str(tmp_path))) == "compiled"
    jobs = [start(NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(3)]
    assert [outcome(job) for job in jobs] == ["loaded"] * 3


def test_a_cache_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert [folder.parent for folder in compiling._cache_folders()] == [tmp_path / "home" / "anchorrep"]
    assert not compiling.is_cached()


@pytest.mark.skipif(not os.environ.get("CI"), reason="compiles the kernels afresh, so it runs in CI only")
def test_a_cpu_without_wide_vectors_and_with_nowhere_to_cache(tmp_path):
    (nowhere := tmp_path / "file").touch()
    process = start(NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(nowhere), XDG_CACHE_HOME=str(nowhere))
    assert outcome(process) == "compiled"
