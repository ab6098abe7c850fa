"""The direction of SNDlib's demands, and what counts as measured."""

from pathlib import Path

import numpy as np
import pytest
import topohub

import ssdo
from tests.experiments.instances.test_loading import instance
from tests.samples import optimum


@pytest.mark.parametrize(
    ("overrides", "demands", "mlu", "said"),
    [([], 132, 1682, "both ways"), (["demand_model=directed"], 66, 994.5, "one way")],
)
def test_polska_lists_each_demand_once(overrides, demands, mlu, said):
    found = instance("sndlib/polska", *overrides)
    (matrix,) = found.traffic.test
    assert np.count_nonzero(matrix) == demands
    assert optimum(found.paths, matrix) == pytest.approx(mlu, rel=5e-4)
    assert f"routed {said}" in found.notices[0]


def test_a_matrix_that_lists_both_directions_is_left_as_it_is():
    found = instance("sndlib/abilene")
    assert found.key == instance("sndlib/abilene", "demand_model=directed").key
    assert (found.traffic.test[0] != found.traffic.test[0].T).any()


def test_the_model_is_refused_where_it_would_be_ignored():
    with pytest.raises(ssdo.InputError, match="for SNDlib's demands"):
        instance("k5_2", "demand_model=undirected")


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("germany50", "undirected"),
        ("brain", "published"),
        ("abilene", "published"),
        ("geant", "peak"),
    ],
)
def test_no_static_matrix_is_called_measured(name, pattern):
    traffic = instance(f"sndlib/{name}", "paths=1").traffic
    assert (traffic.kind, traffic.pattern) == ("synthetic", pattern)


def test_repetitas_demands_are_synthetic_when_given_as_files(data):
    graph, demands = (next(data.glob(f"repetita/synth50*.{end}")) for end in ("graph", "demands"))
    assert instance(graph, f"demands={demands}").traffic.kind == "synthetic"


def test_sndlibs_demands_are_the_same_when_given_as_a_file():
    file = Path(topohub.__file__).parent / "data" / "sndlib" / "polska.json"
    own, public = instance(file, f"demands={file}", "capacity=1"), instance("sndlib/polska")
    assert own.traffic.kind == "synthetic" and (own.traffic.test[0] == public.traffic.test[0]).all()
