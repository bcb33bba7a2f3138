"""How soon `anchorrep check` refuses input far beyond any study, with its memory capped at 4 GB.

    python benchmarks/oversized_input.py [CASE ...]

Each case spoils one file of a small sound study. It prints the CPU seconds, the peak memory and the message.
"""

import gzip
import io
import os
import resource
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import yaml

CAP_BYTES = 4 * 10**9
HEADER = b"gene\t" + b"\t".join(b"S%d" % i for i in range(40)) + b"\n"


def endless(start, unit, level=1):
    """A gzip file of 4 GB: `start`, and then `unit` over and over. Level 1 expands least, so is met last."""
    piece = unit * (10**7 // len(unit) + 1)
    return gzip.compress(start) + gzip.compress(piece, level) * (4 * 10**9 // len(piece))


def covariates(n_rows, n_columns):
    digits = np.random.default_rng(0).integers(0, 10, (10**6 // n_columns, n_columns))
    rows = "".join(f"S{i}\t" + "\t".join(map(str, row)) + "\n" for i, row in enumerate(digits.tolist()))
    header = "sample\t" + "\t".join(f"C{i}" for i in range(n_columns)) + "\n"
    return gzip.compress(header.encode()) + gzip.compress(rows.encode(), 1) * (n_rows // len(digits))


def gene_map(n_rows, n_aliases):
    rows = (f"G{i}\t" + "|".join(f"A{i}x{j}" for j in range(n_aliases)) + "\n" for i in range(n_rows))
    return gzip.compress(("symbol\talias\n" + "".join(rows)).encode(), 1)


def aliases():
    lines = ["k0: &k0 [a, a]"] + [f"k{i}: &k{i} [*k{i - 1}, *k{i - 1}]" for i in range(1, 60)]
    return "\n".join([*lines, "targets: *k59"]).encode()


def unwritten_anndata():
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.create_dataset("X", (30_000, 30_000), "f8", compression="gzip")
        for name in ("obs", "var"):
            file[f"{name}/i"] = [f"{name}{i}" for i in range(30_000)]
            file[name].attrs.update({"_index": "i", "column-order": []})
    return content.getvalue()


def r_vector(kind, length):
    """The start of an .rds file with one vector."""
    return b"X\n" + struct.pack(">5i", 2, 0x40202, 0x20300, kind, length)


# For each case, the file that it replaces and how to make that.
CASES = {
    "yaml-aliases": ("config.yaml", aliases),
    "yaml-values": ("config.yaml", lambda: b"targets: [" + b"a," * 2_000_000 + b"]"),
    "hdf5-in-gzip": ("A.expr", lambda: endless(unwritten_anndata(), b"\0")),
    "hdf5-unwritten": ("A.expr", unwritten_anndata),
    "covariates-wide": ("A.cov", lambda: covariates(10**4, 10**4)),
    "covariates-long": ("A.cov", lambda: covariates(5 * 10**7, 2)),
    "matrix-blank": ("A.expr", lambda: endless(HEADER, b"\n")),
    "matrix-comments": ("A.expr", lambda: endless(b"", b"# note\n")),
    "matrix-one-line": ("A.expr", lambda: endless(b"", b"ab\t")),
    "matrix-rows": ("A.expr", lambda: endless(HEADER, b"G" + b"\t1" * 40 + b"\n")),
    "matrix-columns": ("A.expr", lambda: endless(b"", b"ab\t" * 10**7 + b"\n")),
    "long-table": ("A.expr", lambda: endless(b"gene\tsample\ttpm\n", b"G\tS1\t1.5\n")),
    "r-strings": ("A.expr", lambda: endless(r_vector(16, 10**9), struct.pack(">2i", 0x40009, 0))),
    "r-lists": ("A.expr", lambda: endless(r_vector(19, 4 * 10**6), struct.pack(">2i", 19, 0))),
    "r-numbers": ("A.expr", lambda: endless(r_vector(14, 3 * 10**8), b"\0")),
    "annotation-blank": ("genes.gtf", lambda: endless(b"", b"\n")),
    "gene-map-rows": ("map.txt", lambda: endless(b"symbol\talias\n", b"G1\tA1\n")),
    "gene-map-names": ("map.txt", lambda: gene_map(n_rows=500_000, n_aliases=20)),
    "targets": ("targets.txt", lambda: endless(b"", b"G1\n")),
    "pairs-blank": ("known.txt", lambda: endless(b"G1\tG2\n" * 200, b"\n")),
    "pairs-repeated": ("known.txt", lambda: endless(b"", b"G1\tG2\n")),
}


def write_study(folder, spoilt):
    rng = np.random.default_rng(0)
    for tissue in "AB":
        rows = ["\t".join([f"G{i}", *map(str, rng.normal(size=40))]) + "\n" for i in range(20)]
        (folder / f"{tissue}.expr").write_bytes(HEADER + "".join(rows).encode())
        rows = [f"S{i}\t{rng.normal()}\n" for i in range(40)]
        (folder / f"{tissue}.cov").write_text("sample\tdose\n" + "".join(rows))
    given = {"expression": "{tissue}.expr", "covariates": "{tissue}.cov", "genes_in": "rows"}
    if spoilt == "genes.gtf":
        given["annotation"] = spoilt
    if spoilt == "map.txt":
        given["gene_map"] = spoilt
    if spoilt == "known.txt":
        given["known"] = {"pairs": spoilt}
    targets = spoilt if spoilt == "targets.txt" else 2
    (folder / "config.yaml").write_text(yaml.safe_dump({"input": given, "targets": targets}))


def measure(case):
    name, make = CASES[case]
    with tempfile.TemporaryDirectory() as scratch:
        write_study(Path(scratch), name)
        Path(scratch, name).write_bytes(make())
        with subprocess.Popen(
            [sys.executable, "-m", "anchorrep", "check", "config.yaml"],
            cwd=scratch,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES)),
        ) as child:
            message = child.stdout.read().decode().splitlines()[-1]
            _, _, usage = os.wait4(child.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{case:18} {seconds:5.1f} s {usage.ru_maxrss / 1e6:5.2f} GB  {message[:120]}", flush=True)


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        measure(case)
