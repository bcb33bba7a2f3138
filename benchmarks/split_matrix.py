"""Time the split of one matrix of GTEx's size beside zcat, and the preparation of its largest tissue.

    python benchmarks/split_matrix.py SCRATCH [--genes 59000] [--samples 20000]

It needs 12 GB in SCRATCH at the default size, and removes what it wrote.
"""

import argparse
import os
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

import numpy as np

TISSUES = 54
DISTINCT_ROWS = 300

STEP = """
import sys
from pathlib import Path
from anchorrep.config import parse_config
from anchorrep.join.sources import find_tissues

step, folder = sys.argv[1], Path(sys.argv[2])
config = parse_config({
    "input": {"expression": folder / "tpm.gct.gz", "samples": folder / "samples.tsv"},
    "genes": {"min_value": 0.1}, "normalize": "inverse_normal", "anchors": {"expression_pcs": 60},
})
sources = find_tissues(config)
if step == "split":
    from anchorrep.join.split import split_matrix
    split_matrix(config, {name: folder / name for name in sources})
else:
    from anchorrep.join.load import load_tissue
    from anchorrep.prepare.tissue import prepare_tissue
    info = prepare_tissue(config, load_tissue(config, sources["Tissue_0"], folder / "Tissue_0")).info
    print(f"largest tissue: {len(info.samples)} samples, {len(info.genes)} genes kept")
"""


def deflate(text):
    """Deflate blocks that stand alone, so that pieces compressed once can be strung into one stream."""
    packer = zlib.compressobj(6, wbits=-15)
    return packer.compress(text) + packer.flush(zlib.Z_FULL_FLUSH)


def write_study(folder, genes, samples):
    """A GCT of TPM-like values: four significant digits, and about half of them 0.

    Rows recur, but each is longer than gzip's window, so the file compresses as if they did not.
    """
    rng = np.random.default_rng(1)
    ids = [f"GTEX-{i:05}-0001-SM-ABCDE" for i in range(samples)]
    shares = np.linspace(2.2, 0.1, TISSUES)
    tissues = rng.choice(TISSUES, samples, p=shares / shares.sum())
    table = "".join(f"{sample}\tTissue {tissue}\n" for sample, tissue in zip(ids, tissues, strict=True))
    (folder / "samples.tsv").write_text("SAMPID\tSMTSD\n" + table)
    rows = []
    for level in rng.normal(-3, 4, DISTINCT_ROWS):
        values = rng.lognormal(level, 1.2, samples)
        text = "".join(f"\t{value:.4g}" for value in values * (values > 0.03)).encode() + b"\n"
        rows.append((text, deflate(text)))
    head = f"#1.2\n{genes}\t{samples}\nName\tDescription\t".encode() + "\t".join(ids).encode() + b"\n"
    checksum, size = zlib.crc32(head), len(head)
    with (folder / "tpm.gct.gz").open("wb") as file:
        file.write(b"\x1f\x8b\x08\0\0\0\0\0\0\x03" + deflate(head))
        for gene in range(genes):
            label = f"ENSG{gene:011}.1\tGENE{gene}".encode()
            text, packed = rows[gene % DISTINCT_ROWS]
            file.write(deflate(label) + packed)
            checksum, size = zlib.crc32(text, zlib.crc32(label, checksum)), size + len(label) + len(text)
        file.write(b"\x03\0" + struct.pack("<II", checksum, size % 2**32))
        print(f"{genes} genes × {samples} samples: {size / 1e9:.2f} GB, {file.tell() / 1e9:.2f} GB as gzip")


def measure(label, command, **options):
    started = time.monotonic()
    process = subprocess.Popen(command, **options)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{label} failed")
    wall, cpu = time.monotonic() - started, usage.ru_utime + usage.ru_stime
    print(
        f"{label:8} {wall:6.1f} s wall {cpu:6.1f} s CPU ({usage.ru_stime:.1f} in the kernel) "
        f"{usage.ru_maxrss / 1e6:5.2f} GB",
        flush=True,
    )
    return np.array([wall, cpu])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scratch")
    parser.add_argument("--genes", type=int, default=59_000)
    parser.add_argument("--samples", type=int, default=20_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.scratch) as name:
        write_study(Path(name), args.genes, args.samples)
        zcat = measure("zcat", ["zcat", f"{name}/tpm.gct.gz"], stdout=subprocess.DEVNULL)
        split = measure("split", [sys.executable, "-c", STEP, "split", name])
        print("split / zcat: {:.1f}× wall, {:.1f}× CPU".format(*(split / zcat)), flush=True)
        measure("prepare", [sys.executable, "-c", STEP, "prepare", name])


if __name__ == "__main__":
    main()
