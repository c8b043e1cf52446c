"""Damage counted on planes against a slow independent search, on random three-channel histories.

python -m tests.benchmarks.counted_search [STATES]
"""

import sys

import numpy as np

from fepost.loads.load import History
from tests.engine.counted_textbook import densest_damage
from tests.engine.setups import evaluate, random_history

CRITERIA = ("findley", "dang_van", "qcp", "pcrn", "matake")
LENGTHS = (100, 1000, 10_000)


def error(name, samples, seed):
    values, unit = random_history(samples, seed)
    ours = evaluate(History(values=values), unit, name)[f"{name}_damage"][0]
    return ours / densest_damage(name, [(values, 1.0)], unit[0], planes=300) - 1


def main():
    states = int(sys.argv[1]) if sys.argv[1:] else 20
    print(f"| Criterion | {' | '.join(f'{samples:,} samples' for samples in LENGTHS)} |\n|---|{'---|' * len(LENGTHS)}")
    for name in CRITERIA:
        errors = np.array([[error(name, samples, seed) for seed in range(states)] for samples in LENGTHS])
        print(f"| {name} | {' | '.join(f'{row.min():+.1%} to {row.max():+.1%}' for row in errors)} |", flush=True)


if __name__ == "__main__":
    main()
