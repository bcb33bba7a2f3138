#!/usr/bin/env bash
# Install a wheel built here, and the last commit by its git URL, each into a new environment outside the
# checkout, and run the demo from each. Run it as `make test-install`.
set -euo pipefail
repo=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH

# By way of the source archive, so that a file which that leaves out is missed here too.
python -m build --outdir "$scratch/dist" "$repo" >"$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }

check() {
    local name=$1 requirement=$2
    echo "== installing from $name"
    python -m venv "$scratch/$name/env"
    cd "$scratch/$name"
    env/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
        --constraint "$repo/requirements.txt" "$requirement"
    # Not activated, and with no other Python on the path: the jobs must find their own.
    PATH=/usr/bin:/bin env/bin/anchorrep demo
    PATH=/usr/bin:/bin env/bin/anchorrep run demo/config.yaml -- --workflow-profile slurm --dry-run --quiet
    env/bin/python - <<'PYTHON'
import sys
from pathlib import Path

import anchorrep

snakefile = Path(anchorrep.snakefile())
assert snakefile.is_relative_to(sys.prefix), snakefile
assert (snakefile.parents[1] / "envs/anchorrep.yaml").is_file()
assert Path("demo/results/plots/replication.png").stat().st_size > 0
assert anchorrep.load_results("demo/results").replication["overlap"].max() > 0
PYTHON
    rm -rf env
}

check wheel "$(echo "$scratch"/dist/*.whl)"
check git "git+$(python -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$repo")"
cmp "$scratch"/{wheel,git}/demo/results/tables/replication.tsv
echo "Both installs ran the demo, with the same result."
