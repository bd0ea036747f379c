"""Noise with one sequence in it."""

from typing import NamedTuple

import numpy as np

ORDER = [7, 2, 11, 5, 0, 9, 14, 3, 12, 6]


class Planted(NamedTuple):
    times_s: np.ndarray
    neurons: np.ndarray
    starts_s: np.ndarray

    def trains(self) -> list[np.ndarray]:
        return [self.times_s[self.neurons == neuron] for neuron in range(20)]


def plant(seed: int) -> Planted:
    random = np.random.default_rng(seed)
    starts_s = 2 * np.arange(20) + random.uniform(0.1, 1.5, 20)
    own_s = random.normal(starts_s[:, None] + 0.02 * np.arange(10), 0.001).ravel()
    times_s = np.round(np.append(random.uniform(0, 40, 600), own_s), 4)
    neurons = np.append(random.integers(0, 20, 600), np.tile(ORDER, 20))
    order = np.argsort(times_s)
    return Planted(times_s[order], neurons[order], starts_s)
