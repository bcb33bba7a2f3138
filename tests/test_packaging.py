"""The files that repeat a fact stay in step with its source."""

import ast
import sys
import tomllib
from collections import defaultdict
from functools import cache
from importlib.metadata import packages_distributions

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from anchorrep import __version__
from anchorrep.config import json_schema

CONDA_NAMES = {"isal": "python-isal", "matplotlib": "matplotlib-base", "snakemake": "snakemake-minimal"}
OPTIONAL = {"hdf5plugin"}  # used if it is there


@pytest.fixture(scope="module")
def project(repo):
    return tomllib.loads((repo / "pyproject.toml").read_text())["project"]


def by_name(lines):
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, lines)}


def test_the_conda_environment_has_the_same_dependencies(repo, project):
    *listed, from_pip = yaml.safe_load((repo / "envs" / "anchorrep.yaml").read_text())["dependencies"]
    conda = by_name(listed + from_pip["pip"])
    wanted = by_name([*project["dependencies"], f"python{project['requires-python']}", "pip"])
    assert conda == {CONDA_NAMES.get(name, name): versions for name, versions in wanted.items()}


def test_every_dependency_is_pinned_to_an_allowed_version(repo, project):
    lines = (repo / "requirements.txt").read_text().splitlines()
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    assert not any("/" in line for line in lines)
    for name, allowed in by_name(project["dependencies"] + project["optional-dependencies"]["dev"]).items():
        assert pins[name] in allowed, name


@cache
def importers(repo):
    """The source files that import each top-level module."""
    found = defaultdict(set)
    for path in (repo / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for name in (
                    [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                ):
                    found[name.partition(".")[0]].add(path)
    return found


def test_one_package_imports_snakemake(repo):
    users = [files for name, files in importers(repo).items() if name.startswith("snakemake")]
    assert {path.parent for path in set.union(*users)} == {repo / "src/anchorrep/pipeline/engine"}


def test_what_we_use_the_internals_of_ends_at_the_tested_release(repo, project):
    pins = dict(line.split("==") for line in (repo / "requirements.txt").read_text().splitlines())
    for name in ("numba", "llvmlite"):
        major, minor = Version(pins[name]).release[:2]
        assert f"{major}.{minor + 1}" not in by_name(project["dependencies"])[name]


def test_every_import_of_the_source_is_a_dependency(repo, project):
    imported = importers(repo).keys()
    providers = packages_distributions()
    needed = {
        canonicalize_name(providers[name][0])
        for name in imported - sys.stdlib_module_names - {"anchorrep", *OPTIONAL}
    }
    # pydantic and Snakemake choose the versions of their own parts.
    assert (
        needed - {"pydantic-core", "snakemake-interface-logger-plugins"}
        <= by_name(project["dependencies"]).keys()
    )


def test_the_workflows_schema_is_the_configs(repo):
    stored = yaml.safe_load((repo / "workflow" / "schemas" / "config.schema.yaml").read_text())
    assert stored == json_schema(), "run `make schema`"


def test_the_citation_names_this_version(repo):
    assert yaml.safe_load((repo / "CITATION.cff").read_text())["version"] == __version__
