from anchorrep.config import parse_config
from anchorrep.tables.catalog import wanted_tables


def names(**config):
    return {table.name for table in wanted_tables(parse_config(config))}


def test_each_analysis_has_its_own_tables():
    network, lists = names(targets=0), names(network=False)
    assert {"network", "network_counts", "network.graphml"} <= network - lists
    assert {"replication", "fits", "pairs.xlsx"} <= lists - network
    assert "samples" in network & lists
    assert network | lists == names()


def test_tables_that_need_a_reference_wait_for_it():
    given = {"truth": "truth.tsv", "known": {"sets": "sets.gmt"}}
    assert {"recovery", "known"} <= names(input=given) - names()
    assert not {"recovery", "known"} & names(input=given, targets=0)
