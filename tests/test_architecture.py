"""docs/architecture.md is true: its example works, and it names every package."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter

from anchorrep.report import tables as old_place
from anchorrep.tables.finished import Tables

USE = """
import numpy as np, pandas as pd, anchorrep
from anchorrep.config import parse_config
from anchorrep.pipeline.run import Run
from anchorrep.report.figures import PLOTS

X = np.random.default_rng(0).normal(size=(2, 30, 12))
data = {name: pd.DataFrame(x).add_prefix("G") for name, x in zip("AB", X)}
# This copy of the source would compile the usual solver anew.
results = anchorrep.analyse(data, targets=["G0"], solver="sklearn", cores=1)
assert results.figure("model_sizes").axes[0].get_xlabel() == "Genes selected"
assert "model_sizes.pdf" in [path.name for path in Run(parse_config({})).plot_files()]
del PLOTS[:-1]  # other tests draw those
results.write_report("report.html")
"""


def test_the_example_adds_a_figure(repo, tmp_path):
    page = (repo / "docs" / "architecture.md").read_text()
    shutil.copytree(repo / "src", tmp_path / "src")
    for code, path in re.findall(r"```python\n(# (\S+)\n.*?)```", page, re.DOTALL):
        assert not (tmp_path / path).exists()
        (tmp_path / path).write_text(code)
    for line, name in re.findall(r"Add `(.*?)` to `(\w+)`", page):
        path = tmp_path / "src" / "anchorrep" / re.search(rf"`{name}`, `(.*?)`", page)[1]
        path.write_text(re.sub(rf"(?ms)^({name} = \[.*?)^\]", rf"\1    {line}\n]", path.read_text()))
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, env=environment, check=True)
    report = (tmp_path / "report.html").read_text()
    assert "Histogram of model sizes" in report


def test_the_example_of_version_0_2_finds_its_import():
    assert old_place.Tables is Tables


def test_the_page_names_every_package_and_the_tests_mirror_them(repo):
    page = (repo / "docs" / "architecture.md").read_text()
    packages = [path.parent.name for path in (repo / "src" / "anchorrep").glob("*/__init__.py")]
    assert len(packages) > 15
    assert [name for name in packages if f"`{name}/`" not in page] == []
    assert [name for name in packages if not any((repo / "tests" / name).glob("test_*.py"))] == []


def test_no_two_classes_have_one_name(repo):
    # outline.py stands in for Wiring where the dependencies are not installed.
    sources = [path for path in (repo / "src").rglob("*.py") if path.name != "outline.py"]
    names = Counter(
        name for path in sources for name in re.findall(r"^class ([A-Z]\w*)", path.read_text(), re.M)
    )
    assert [name for name, count in names.items() if count > 1] == []
