"""Time and peak memory of a whole `fepost run` against the model's size.

    python tests/benchmarks/scale.py [--nodes 200000 2000000] [--criterion findley] [--samples N]

The model is a block of bricks in one .vtu file, with six channels of smooth 3D stress. The load is harmonic with
phase shifts or, with --samples, a random history. Each run is a process of its own. Needs Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

CHANNELS = [f"load_{letter}" for letter in "abcdef"]
MATERIAL = """
[material]
tensile_strength = 900
axial = { amplitude = 240, cycles = 2e6, slope = 10 }
torsion = { amplitude = 160, cycles = 2e6, slope = 12 }
axial_repeated = { amplitude = 190, cycles = 2e6, slope = 10 }
"""


def write_job(folder, nodes, criterion, samples):
    import numpy as np

    from fepost.model.mesh import Mesh
    from fepost.results.vtu import write_vtu

    random, side = np.random.default_rng(0), round(nodes ** (1 / 3))
    index = np.arange(side**3).reshape(side, side, side)
    points = np.column_stack(np.unravel_index(index.ravel(), index.shape)) / side
    corners = np.array([0, side**2, side**2 + side, side])
    bricks = index[:-1, :-1, :-1].reshape(-1, 1) + np.concatenate([corners, corners + 1])
    mesh = Mesh.from_blocks(points, index.ravel() + 1, [(12, bricks)])
    stresses = {name: 70 * np.sin(points @ random.normal(0, 6, (3, 6)) + random.random(6)) for name in CHANNELS}
    write_vtu(folder / "block.vtu", mesh, stresses)

    if samples:
        np.savetxt(
            folder / "road.csv",
            random.normal(0, 0.4, (samples, 6)),
            "%.4f",
            ",",
            header=",".join(CHANNELS),
            comments="",
        )
        load = 'file = "road.csv"\n'
    else:
        load = "".join(f"harmonic.{name} = {{ amplitude = 1, phase = {25 * n} }}\n" for n, name in enumerate(CHANNELS))
    channels = "".join(f'[[channel]]\nname = "{name}"\n' for name in CHANNELS)
    text = f'[model]\nfile = "block.vtu"\n{channels}{MATERIAL}[load]\n{load}[analysis]\ncriteria = ["{criterion}"]\n'
    (folder / "job.toml").write_text(text, encoding="utf-8")


def measure(nodes, criterion, samples):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Elsewhere, because a child's peak memory starts from that of its parent.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            pool.submit(write_job, folder, nodes, criterion, samples).result()
        started = time.perf_counter()
        run = subprocess.Popen([sys.executable, "-m", "fepost", "run", folder / "job.toml"], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(run.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            raise SystemExit("The run failed.")
        summary = json.loads((folder / "job_results" / "summary.json").read_text(encoding="utf-8"))
        sizes = [(folder / "job_results" / file).stat().st_size / 1e6 for file in ("result.h5", "report.html")]
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    stages = (summary["seconds"][stage] for stage in ("read", "evaluate", "hotspots", "write"))
    return summary["nodes"], peak, seconds, usage.ru_utime + usage.ru_stime, *stages, *sizes


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--nodes", type=int, nargs="+", default=[200_000, 2_000_000])
    parser.add_argument("--criterion", default="findley")
    parser.add_argument("--samples", type=int, default=0)
    arguments = parser.parse_args()
    headings = (
        "nodes",
        "peak GB",
        "total s",
        "CPU s",
        "read s",
        "evaluate s",
        "hot spots s",
        "write s",
        "h5 MB",
        "report MB",
    )
    print(*(heading.rjust(11) for heading in headings))
    for nodes in arguments.nodes:
        count, *figures = measure(nodes, arguments.criterion, arguments.samples)
        print(f"{count:11,}", *(f"{figure:11.2f}" for figure in figures), flush=True)


if __name__ == "__main__":
    main()
