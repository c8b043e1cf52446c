"""Wall time of whole commands on the samples: start-up, the first demo, and the gain of screening.

python -m tests.benchmarks.commands
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fepost.samples import copy_sample


def seconds(folder, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    start = time.perf_counter()
    command = [sys.executable, "-m", "fepost", *map(str, arguments)]
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def evaluation(folder, job, text):
    """Seconds, the worst damage, and the nodes of each status."""
    job.write_text(text, encoding="utf-8")
    seconds(folder, "run", job)
    summary = json.loads((job.with_name(f"{job.stem}_results") / "summary.json").read_text(encoding="utf-8"))
    (worst,) = summary["criteria"].values()
    return f"{summary['seconds']['evaluate']:.1f} s, worst damage {worst['damage']:.5g}, {worst['status_counts']}"


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(f"--help: {min(seconds(folder, '--help') for _ in range(10)):.2f} s")
        print(f"First demo: {seconds(folder, 'demo'):.1f} s; second: {seconds(folder, 'demo'):.1f} s", flush=True)
        job, _ = copy_sample("shaft_duty_cycle", folder / "duty")
        sample = job.read_text(encoding="utf-8")
        for criterion in ("normal_plane", "findley"):
            text = sample.replace('["normal_plane", "signed_von_mises"]', f'["{criterion}"]')
            print(f"{criterion}, screened: {evaluation(folder, job, text)}")
            print(f"{criterion}, not: {evaluation(folder, job, text.replace('screening =', '#'))}", flush=True)


if __name__ == "__main__":
    main()
