"""The largest miss of each plane search against a dense independent one, over random 3D states of each kind.

python -m tests.benchmarks.plane_search [STATES] [KIND ...]
"""

import sys

import numpy as np

from tests.engine.misses import misses
from tests.engine.setups import KINDS

STATES_A_LOAD = 100


def main():
    states = int(sys.argv[1]) if sys.argv[1:] else 10_000
    print("| Kind | Stress | Life | Safety factor | Misses above 0.1 % |\n|---|--:|--:|--:|---|")
    for kind in sys.argv[2:] or KINDS:
        runs = [misses(kind, seed, STATES_A_LOAD) for seed in range(states // STATES_A_LOAD)]
        errors = {key: np.concatenate([run[key] for run in runs]) for key in runs[0]}
        worst = [
            max(each.max() for (_, of), each in errors.items() if of == figure)
            for figure in ("stress", "life", "safety")
        ]
        failed = [
            f"{' '.join(key)}: states {np.flatnonzero(each > 1e-3)}"
            for key, each in errors.items()
            if each.max() > 1e-3
        ]
        print(f"| {kind} | {' | '.join(f'{each:.3%}' for each in worst)} | {'; '.join(failed) or 'none'} |", flush=True)


if __name__ == "__main__":
    main()
