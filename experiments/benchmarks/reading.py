"""The time and the peak memory of reading a large CSV file, each in a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

N_SAMPLES = 2_000
N_FEATURES = 20_000
#: How each file writes its numbers, and whether it has the genes in rows.
FILES = {
    "Four decimals": ("%.4f", False),
    "Four decimals, genes in rows": ("%.4f", True),
    "Whole numbers": ("%d", False),
    "17 digits": ("%.17g", False),
}
READERS = {
    "`read_table`": "from sparseclust_cli import read_table as read",
    "`pandas.read_csv`": "from pandas import read_csv as read",
}
# The kernel's own record of the peak, since `ru_maxrss` starts from the parent's.
MEASURE = """
import re, sys, time
started = time.process_time()
read(sys.argv[1])
print(time.process_time() - started, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def write_table(path: Path, number: str, genes_in_rows: bool) -> None:
    rng = np.random.default_rng(0)
    samples = [f"sample{i}" for i in range(N_SAMPLES)]
    genes = [f"ENSG{j:011d}" for j in range(N_FEATURES)]
    rows, columns = (genes, samples) if genes_in_rows else (samples, genes)
    line = ",".join(["%s", *[number] * len(columns)]) + "\n"
    with path.open("w") as file:
        file.write(",".join(["", *columns]) + "\n")
        for name in rows:
            file.write(line % (name, *rng.normal(8, 2, len(columns)).tolist()))


def print_reading() -> None:
    if sys.platform != "linux":
        print("The part `reading` needs Linux, to measure memory.\n")
        return
    print("| File | Size (GB) | Reader | Time (s) | Peak memory (GB) |\n|:--|--:|:--|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, form in FILES.items():
            write_table(path, *form)
            for reader, imports in READERS.items():
                printed = subprocess.check_output([sys.executable, "-c", imports + MEASURE, path])
                seconds, kibibytes = map(float, printed.split())
                print(
                    f"| {name} | {path.stat().st_size / 1e9:.2f} | {reader} | {seconds:.1f} "
                    f"| {kibibytes * 1024 / 1e9:.2f} |",
                    flush=True,
                )
    print()
