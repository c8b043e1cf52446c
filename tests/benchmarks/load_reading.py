"""Time and peak memory of reading a long load history, beside numpy.loadtxt: python tests/benchmarks/load_reading.py"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from fepost.loads.history import read_history

CHANNELS = ["bending", "torque", "axial"]
ROWS_AT_ONCE = 100_000


def write_history(path, rows):
    random = np.random.default_rng(0)
    with path.open("w", encoding="ascii") as file:
        file.write(f"time,{','.join(CHANNELS)}\n")
        for start in range(0, rows, ROWS_AT_ONCE):
            block = np.column_stack(
                [np.arange(start, start + ROWS_AT_ONCE) / 1000, random.normal(0, 100, (ROWS_AT_ONCE, 3))]
            )
            file.write("%.3f,%.4f,%.4f,%.4f\n" * ROWS_AT_ONCE % tuple(block.ravel().tolist()))


def processor_seconds(read):
    start = time.process_time()
    read()
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.csv"
        write_history(path, arguments.rows)
        print(f"{arguments.rows:,} rows of time and 3 channels, {path.stat().st_size / 1e6:.0f} MB")
        print(f"fepost         {processor_seconds(lambda: read_history(path, CHANNELS)):.1f} s")
        if sys.platform == "linux":
            import resource

            print(f"peak memory    {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")
        print(f"numpy.loadtxt  {processor_seconds(lambda: np.loadtxt(path, delimiter=',', skiprows=1)):.1f} s")


if __name__ == "__main__":
    main()
