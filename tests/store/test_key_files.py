from pathlib import Path

from anchorrep.config import parse_config
from anchorrep.pipeline.run import Run
from anchorrep.store.key_files import key_files


def named(**config):
    run = Run(parse_config(config))
    paths = [Path(line.split()[-1]) for line in key_files(run.layout, run.config).splitlines()]
    assert set(paths) <= {run.layout.report, *run.plot_files(), *run.table_files()}
    return {path.name for path in paths}


def test_the_files_named_are_written_by_the_analyses_that_ran():
    assert named(network=False) == {"report.html", "replication.png", "rankings.tsv.gz", "pairs.tsv"}
    assert {"report.html", "network.tsv.gz", "network.graphml"} <= named(targets=0)
    assert named(targets=0) & named(network=False) == {"report.html"}
