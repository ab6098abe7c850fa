"""Synthetic traces vary as the measured ones do, and coflows become matrices."""

import numpy as np
import pytest

import experiments
import ssdo
from experiments.instances.datasets import coflow_trace
from experiments.instances.traffic import varying_trace

MEAN = 1 - np.eye(40)


def variation(trace):
    """Return the coefficient of variation of all traffic, and of each source's share of it."""
    sent = np.array([matrix.sum(axis=1) for matrix in trace])
    whole = sent.sum(axis=1)
    shares = sent / whole[:, None]
    return whole.std() / whole.mean(), shares.std(axis=0) / shares.mean(axis=0)


@pytest.mark.parametrize("name", ["abilene", "geant"])
def test_a_trace_varies_as_much_as_a_measured_one(data, name):
    whole, nodes = variation(varying_trace(MEAN, 2000, 0))
    measured_whole, measured_nodes = variation(experiments.load(name).traffic.test)
    assert whole == pytest.approx(measured_whole, rel=0.25)
    assert np.median(nodes) == pytest.approx(np.median(measured_nodes), rel=0.25)
    assert 2 * np.median(nodes) < nodes.max() < 0.8


def test_in_a_bursty_trace_every_node_is_as_wild_as_the_wildest_measured():
    trace = varying_trace(MEAN, 4000, 0, bursty=True)
    assert np.all(abs(variation(trace)[1] - 0.53) < 0.12)
    assert np.mean([matrix.sum() for matrix in trace]) == pytest.approx(MEAN.sum(), rel=0.03)


def test_bursty_needs_a_synthetic_trace():
    assert experiments.load("k5_2", bursty=True).key != experiments.load("k5_2").key
    with pytest.raises(ssdo.InputError, match="bursty is for a synthetic trace"):
        experiments.load("ring", bursty=True)


def test_a_shuffle_counts_in_each_window_that_holds_its_arrival(tmp_path):
    (file := tmp_path / "coflows.txt").write_text(
        "3 2\n1 0 2 0 1 2 1:4.0 2:6.0\n2 105000 1 2 1 0:7\n"
    )
    first, second = coflow_trace(file)
    assert first.tolist() == [[0, 2, 3], [0, 0, 3], [0, 0, 0]]
    assert second.tolist() == [[0, 0, 0], [0, 0, 0], [7, 0, 0]]


def test_no_coflow_is_both_trained_and_tested_on(data):
    traffic = experiments.load("coflow_150_4").traffic
    whole = coflow_trace(data / "coflow" / "FB2010-1Hr-150-0.txt")
    assert (traffic.kind, traffic.test[0].shape) == ("measured-derived", (150, 150))
    assert (traffic.test[0] == whole[traffic.first]).all()
    assert traffic.first - (len(traffic.history) - 1) == 10  # steps, which a window lasts


def test_the_racks_have_the_papers_paths_and_spread_ones_by_name(data):
    lowest, spread = (experiments.load(f"meta_racks_155_4{x}").paths for x in ("", "_spread"))
    assert lowest.between(7, 9) == [(7, 9), (7, 0, 9), (7, 1, 9), (7, 2, 9)]
    assert not lowest.same_as(spread)
