"""What one job leaves for the next under .work/. It is made again when needed, so it is no stored format."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path

from anchorrep.rank.lists import Lists
from anchorrep.store import hdf5
from anchorrep.store.documents import read_document, write_document
from anchorrep.study.donor_links import DonorLink
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import GeneSets, Known, References


def write_lists(path: Path, rankings: Mapping[str, Lists]) -> None:
    """Store one tissue's lists, given by the name of their ranking."""
    with hdf5.create(path, "lists", {"rankings": list(rankings)}) as file:
        for name, lists in rankings.items():
            for field in fields(Lists):
                hdf5.put(file, f"{name}/{field.name}", getattr(lists, field.name))


def read_lists(path: Path) -> dict[str, Lists]:
    with hdf5.read(path, "lists") as file:
        names = json.loads(hdf5.get_text(file, "settings"))["rankings"]
        rankings = {}
        for name in names:
            arrays = {field: values[:] for field, values in file[name].items()}
            rankings[name] = Lists(**arrays)
        return rankings


def write_donor_links(path: Path, links: Sequence[DonorLink]) -> None:
    write_document(path, {"links": links})


def read_donor_links(path: Path) -> list[DonorLink]:
    return [DonorLink(*row) for row in read_document(path)["links"]]


def write_references(path: Path, references: References) -> None:
    counts = [(name, known.n_listed, known.n_matched) for name, known in references.known.items()]
    set_names = {name: known.sets.names for name, known in references.known.items() if known.sets}
    about = {"n_genes": references.excluded.n_genes, "known": counts, "set_names": set_names}
    with hdf5.create(path, "references", about) as file:
        hdf5.put(file, "excluded", references.excluded.keys)
        for name, known in references.known.items():
            hdf5.put(file, f"known/{name}", known.pairs.keys)
            if known.sets:
                hdf5.put(file, f"sets/{name}/ends", known.sets.ends)
                hdf5.put(file, f"sets/{name}/genes", known.sets.genes)
        if references.truth is not None:
            hdf5.put(file, "truth", references.truth)


def open_references(path: Path) -> References:
    with hdf5.read(path, "references") as file:
        about = json.loads(hdf5.get_text(file, "settings"))

        def pairs(name: str) -> PairSet:
            return PairSet(about["n_genes"], file[name][:])

        known = {}
        for name, n_listed, n_matched in about["known"]:
            sets = None
            if f"sets/{name}" in file:
                arrays = file[f"sets/{name}"]
                sets = GeneSets(about["set_names"][name], arrays["ends"][:], arrays["genes"][:])
            known[name] = Known(pairs(f"known/{name}"), n_listed, n_matched, sets)
        truth = file["truth"][:] if "truth" in file else None
        return References(pairs("excluded"), known, truth)
