"""The synthetic noise on which the stored checkpoints were trained."""

import runpy

import numpy as np

import ssdo
from experiments.instances import loading, traffic


def old_trace(mean, length, seed, bursty=False):
    def draw(*key):
        return np.random.default_rng([seed, *key]).standard_normal(mean.shape)

    def snapshot(time):
        period, angle = time // 10, np.pi / 2 * (time % 10) / 10
        drift = np.cos(angle) * draw(1, period) + np.sin(angle) * draw(1, period + 1)
        return mean * np.exp(0.25 * (0.9**0.5 * drift + 0.1**0.5 * draw(2, time)) - 0.25**2 / 2)

    return ssdo.Trace(length, snapshot)


def run_harness():
    traffic.varying_trace = old_trace
    loading.Traffic.is_generated_trace = property(lambda _: False, lambda *_: None)
    runpy.run_module("experiments.run", run_name="__main__", alter_sys=True)
