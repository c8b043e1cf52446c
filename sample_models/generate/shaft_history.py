"""The shaft's synthetic load history: `python -m sample_models.generate.shaft_history`.

It is seeded, band-limited noise. It was not measured, and stands for no real machine.
"""

from pathlib import Path

import numpy as np

SAMPLES, TIME_STEP = 2000, 0.005


def band_noise(random: np.random.Generator, low: float, high: float) -> np.ndarray:
    """Unit deviation between two frequencies in Hz. It is periodic, so the history repeats without a jump."""
    frequency = np.fft.rfftfreq(SAMPLES, TIME_STEP)
    phases = np.exp(2j * np.pi * random.random(len(frequency)))
    signal = np.fft.irfft(phases * ((frequency >= low) & (frequency <= high)), SAMPLES)
    return signal / signal.std()


def main() -> None:
    random = np.random.default_rng(1)
    time = np.arange(SAMPLES) * TIME_STEP
    roughness = 1 - 0.35 * np.cos(2 * np.pi * time / (SAMPLES * TIME_STEP))
    shared = band_noise(random, 1, 8)  # correlates the channels in part, as one excitation would
    bending = 40 + roughness * (70 * shared + 55 * band_noise(random, 4, 14))
    torque = 150 + roughness * (40 * shared + 100 * band_noise(random, 0.3, 5))
    axial = 8000 + 4000 * band_noise(random, 0.2, 3)
    np.savetxt(
        Path(__file__).parents[1] / "shaft" / "rough_road.csv",
        np.column_stack([time, bending, torque, axial]),
        fmt="%.3f,%.1f,%.1f,%.0f",
        header="# Synthetic loads: seeded noise and not a measurement\ntime [s],bending [N m],torque [N m],axial [N]",
        comments="",
    )


if __name__ == "__main__":
    main()
