"""A tiny simulated study that is analysed once, and copies of it for tests to change and run again."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

from anchorrep.simulate import simulate_study
from anchorrep.tables.catalog import TABLES

SETTINGS = {
    "input": {
        "expression": "data/{tissue}.normalized_expression.bed.gz",
        "covariates": "data/{tissue}.covariates.txt",
    },
    "tissues": {"exclude": ["Lung"]},
    "targets": 6,
    "top_k": 5,
    "cv": {"folds": 4},
    "gamma": {"points": 5},
}


class Project:
    """A working directory with data/ and config.yaml, which real processes are run in."""

    tissues = ("Adipose_Subcutaneous", "Artery_Tibial")  # and Lung, which the config excludes

    def __init__(self, root, python=sys.executable):
        self.root, self.python = root, python
        self.results = root / "results"

    @property
    def anchorrep(self):
        return self.python, "-m", "anchorrep"

    def configure(self, **settings):
        (self.root / "config.yaml").write_text(yaml.safe_dump(SETTINGS | settings))

    def call(self, *command, ok=True, **options):
        done = subprocess.run(
            list(map(str, command)), cwd=self.root, capture_output=True, text=True, timeout=600, **options
        )
        done.output = done.stdout + done.stderr
        assert (done.returncode == 0) == ok, done.output
        assert "Traceback" not in done.output, done.output
        return done

    def run(self, *arguments, **options):
        return self.call(*self.anchorrep, "run", "config.yaml", "--cores", "2", *arguments, **options)

    def snakemake(self, *arguments, **options):
        return self.call(self.python, "-m", "snakemake", "--cores", "2", *arguments, **options)

    def bare(self, *arguments, **options):
        snakefile = Path(__file__).parents[2] / "Snakefile"
        return self.snakemake(*arguments, "--snakefile", snakefile, "--configfile", "config.yaml", **options)

    def files(self, pattern):
        """When each matching file under results was written."""
        found = self.results.glob(pattern)
        return {
            str(path.relative_to(self.results)): path.stat().st_mtime_ns for path in found if path.is_file()
        }

    def refits(self, action):
        """The tissues of which `action` wrote any chunk."""
        before = self.files("fits/*/*.h5")
        self.last = action()
        return {Path(name).parent.name for name, _ in self.files("fits/*/*.h5").items() - before.items()}

    def tally(self, *arguments, **options):
        """Run up to the tables: drawing the figures takes longer than all the rest."""
        return self.run(*arguments, "--", "conclude", **options)

    def tables(self):
        return {path.name: path.read_bytes() for path in self.results.glob("tables/*.tsv*")}

    def writers(self):
        """The steps whose tables are in the results."""
        return {table.step for table in TABLES if (self.results / "tables" / table.file).exists()}


@pytest.fixture(scope="session")
def python():
    """An interpreter that starts at once; see warm.py."""
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        command = [sys.executable, "-P", Path(__file__).with_name("warm.py"), folder]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        ) as server:
            assert server.stdout.readline() == b"ready\n"
            yield f"{folder}/python"


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    root = tmp_path_factory.mktemp("study")
    simulate_study(root, tissues=3, samples=50, genes=40, anchors=3)
    Project(root).configure()
    return root


@pytest.fixture(scope="session")
def analysed(simulated, python, tmp_path_factory):
    project = Project(shutil.copytree(simulated, tmp_path_factory.mktemp("analysed") / "a study"), python)
    project.first = project.run()
    return project


@pytest.fixture
def fresh(simulated, python, tmp_path):
    return Project(shutil.copytree(simulated, tmp_path / "a study"), python)


@pytest.fixture
def finished(analysed, python, tmp_path):
    return Project(shutil.copytree(analysed.root, tmp_path / "a study"), python)


@pytest.fixture
def empty(python, tmp_path):
    return Project(tmp_path, python)


@pytest.fixture(autouse=True)
def no_snakemake_profile(monkeypatch):
    """A developer's own profile would send these tests to their cluster."""
    if "SNAKEMAKE_PROFILE" in os.environ:
        monkeypatch.delenv("SNAKEMAKE_PROFILE")
