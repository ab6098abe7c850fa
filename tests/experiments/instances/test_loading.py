"""The public topologies and their traffic, and which snapshots a run takes."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hydra import compose, initialize_config_module
from scipy.sparse.csgraph import connected_components

import experiments
import ssdo
from experiments.config.planning import make_plan
from experiments.instances.loading import load_instance
from experiments.instances.traffic import family_matrix
from experiments.plan import Topology
from tests.samples import ROOT, complete

pytestmark = pytest.mark.usefixtures("no_figures")


def plan(*overrides, exp="compare"):
    with initialize_config_module("conf", version_base="1.3"):
        config = compose("config", [f"+exp={exp}", *overrides])
    return make_plan(config, exp, [], overrides, False)


def instance(name, *overrides):
    (topology,) = plan(f"topology={name}", *overrides).studies[0].topologies
    return load_instance(topology, 0)


@pytest.mark.parametrize(("racks", "cluster"), [(155, "a"), (324, "b"), (365, "c")])
def test_the_rack_matrices(data, racks, cluster):
    stored = json.loads((data / "parsimon" / f"cluster_{cluster}.json").read_text())
    counts = np.array(stored["matrix"]["inner"])
    four, every = (instance(f"meta_racks_{racks}_{paths}") for paths in (4, "all"))
    (matrix,) = four.traffic.test
    assert four.traffic.kind == every.traffic.kind == "measured"
    assert matrix.sum() == counts.sum() - counts.trace() and matrix[1, 2] == counts[1, 2]
    assert four.paths.network.n_links == racks * (racks - 1) and not matrix.diagonal().any()
    assert (four.paths.max_count, every.paths.max_count) == (4, racks - 1)


def test_varied_traffic_keeps_the_measured_mean(data):
    (measured,) = instance("meta_racks_155_4").traffic.test
    asked, named = (
        instance("meta_racks_155_4", "traffic=varied"),
        instance("meta_racks_155_4_varied"),
    )
    assert asked.traffic.kind == "measured-mean" and asked.key == named.key
    mean = sum(asked.traffic.test[::10]) / 1000
    assert mean == pytest.approx(measured, rel=0.1) and len(asked.traffic.training) == 180
    assert asked.traffic.test[0] != pytest.approx(measured, rel=0.1)


def test_varied_traffic_is_never_called_more_than_it_is(data):
    assert instance("repetita/synth50", "traffic=varied").traffic.kind == "synthetic"
    assert instance("k6_2_uniform", "traffic=varied").key == instance("k6_2_uniform").key
    with pytest.raises(ssdo.InputError, match="has a trace of its own"):
        instance("geant", "traffic=varied")


def test_abilene_trains_on_one_week_and_is_tested_on_the_other(data):
    traffic = instance("abilene").traffic
    assert (traffic.kind, len(traffic.history), len(traffic.test)) == ("measured", 2016, 2016)
    for trace, file in ((traffic.history, "AbileneTM"), (traffic.test, "AbileneTM2")):
        hundreds_of_bytes = np.loadtxt(data / "abilene" / file, max_rows=1).reshape(12, 12)
        assert trace[0][1, 2] == pytest.approx(hundreds_of_bytes[1, 2] * 100 * 8 / 300 / 1000)


def test_geant_has_the_published_optima(harness, data):
    rows = harness("+exp=compare", "topology=geant", "methods=[ssdo-plus]", "snapshots=20")
    published = np.loadtxt(data / "figret/GEANT/test/7.opt")[rows["snapshot"]]
    assert list(rows["reference"]) == pytest.approx(published, rel=1e-6)
    assert set(rows["traffic"]) == {"measured"} and rows["snapshot"].min() == 507


def test_the_repetita_suite(data):
    suite = plan("topology=repetita").studies[0].topologies
    assert len(suite) == len(list(data.glob("repetita/*.graph"))) == 10
    assert all(topology.synthetic for topology in suite)
    found = instance("repetita/rf6461")
    # Four shortest paths give 3.69 times the 0.698 that all routes allow.
    mlu = ssdo.solve(found.paths, found.traffic.test[0], gap=1e-4).mlu
    assert found.traffic.kind == "synthetic" and mlu == pytest.approx(3.69 * 0.698, rel=2e-3)


def test_the_short_speed_experiment_has_whole_sets_of_the_long_one():
    def sets(exp):
        found = {}
        for study in plan(exp=exp).studies:
            found.setdefault(study.view, set()).update(each.name for each in study.topologies)
        return found

    short, whole = sets("speed_short"), sets("speed")
    assert whole.pop("speed_waits") - short.pop("speed_waits") == {"grid_110_sparse"}
    assert short.items() <= whole.items()
    sizes = {
        name: len(short[f"speed_{name}"]) for name in ("hard", "public", "dense", "throughput")
    }
    assert sizes == {"hard": 11, "public": 9, "dense": 4, "throughput": 4}


def test_the_torus():
    network = instance("torus_12_uniform", "paths=1").paths.network
    assert (network.n_nodes, network.n_links) == (144, 576) and (network.capacity == 1).all()
    assert {head for tail, head in network.links if tail == 0} == {1, 11, 12, 132}


def test_the_synthetic_tor_names_and_a_users_own_geant_still_work(tmp_path, monkeypatch):
    found = instance("meta_tor_db_4")
    assert (found.traffic.kind, found.traffic.pattern) == ("synthetic", "skewed")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "geant").write_text("source,target,capacity\na,b,1\n")
    assert instance("geant").paths.network.nodes == ("a", "b")


def test_a_permutation_matrix_has_one_partner_for_each_node():
    sends = family_matrix("permutation", complete(9), 0) > 0
    assert set(sends.sum(axis=0)) == set(sends.sum(axis=1)) == {1}


def test_a_generated_trace_is_sampled_and_a_slow_method_skips_the_rest(harness):
    base = ("+exp=compare", "topology=k5_2", "methods=[ecmp]", "limits.total_seconds=1e-9")
    rows = harness(*base, "snapshots_by_size.small=5")
    assert list(rows["snapshot"]) == [0, 10, 20, 30, 40] and set(rows["reference_kind"]) > {"lp"}
    assert list(rows["status"]) == ["ok"] * 3 + ["skipped"] * 2
    assert "(3 of 5; skipped)" in (harness.out / "report.md").read_text("utf-8")
    asked = harness(*base, "snapshots=11")
    assert list(asked["snapshot"]) == list(range(11)) and set(asked["status"]) == {"ok"}


def test_an_lp_that_runs_out_of_time_is_a_row(harness):
    rows = harness(
        "+exp=compare",
        "topology=k8_3",
        "methods=[lp-lazy,highs-simplex]",
        "snapshots=1",
        "limits.seconds=1e-6",
    )
    assert list(rows["status"]) == ["timeout"] * 2


def test_the_readers_choices_reach_the_files_and_the_key(tmp_path):
    (tmp_path / "n.csv").write_text("source,target,Capacity (Gbps)\na,b,2\n")
    (tmp_path / "d.csv").write_text("src,dst,peak,mean\na,b,800,500\n")
    given = tmp_path / "n.csv", f"demands={tmp_path / 'd.csv'}", "+reading.demand_unit=Mbps"
    peak, mean = (instance(*given, f"+reading.demand_column={name}") for name in ("peak", "mean"))
    assert [each.traffic.test[0][0, 1] for each in (peak, mean)] == [0.8, 0.5]
    assert peak.key != mean.key and "converted to Gbps" in " ".join(peak.notices)
    with pytest.raises(ssdo.InputError, match="did you mean 'demand_column'"):
        instance(*given, "+reading.demand_colum=peak")


@pytest.mark.parametrize("name", ["k8_3", "regular_128_uniform"])
def test_the_seed_changes_the_traffic_and_neither_the_network_nor_its_paths(name):
    one, other = (experiments.load(name, seed, paths=2) for seed in (0, 1))
    assert one.paths.same_as(other.paths)
    assert not np.array_equal(one.traffic.test[0], other.traffic.test[0])
    assert not one.paths.same_as(experiments.load(name, paths=2, tie_seed=1).paths)


def test_one_call_loads_a_named_instance(data):
    geant = experiments.load("geant")
    assert geant.key == instance("geant").key and geant.traffic.kind == "measured"
    assert (geant.network.n_nodes, len(geant.traffic.test)) == (22, 170)


@pytest.mark.parametrize(("name", "settings"), [("gaent", {}), ("k5_2", {"pahts": 3})])
def test_a_misspelt_name_or_setting_gets_the_nearest(name, settings):
    with pytest.raises(ssdo.InputError, match=r"did you mean '(geant|paths)'"):
        experiments.load(name, **settings)


def test_each_job_is_a_ring_or_all_to_all_among_sixteen_nodes():
    matrix = family_matrix("jobs", complete(160), 0)
    count, job_of = connected_components(matrix)
    partners, sent = (matrix > 0).sum(axis=1), matrix.sum(axis=1)
    assert count == 10 and set(np.bincount(job_of)) == {16} and set(partners) == {1, 15}
    assert sent == pytest.approx(matrix.sum(axis=0)) and sent.min() >= 0.7 * sent.max()


def test_a_ring_with_chords_has_its_cables_speeds_and_demands():
    topology = Topology("t", chords=(50, 25), speeds=(10, 40), paths="all", extra_hops=2)
    instance = load_instance(replace(topology, traffic="sparse", draws=True), 0)
    network, capacity = instance.network, instance.network.matrix(instance.network.capacity)
    assert network.n_links == 150 and set(network.capacity) == {10, 40}
    assert (capacity == capacity.T).all() and capacity.diagonal(1).all()
    assert np.count_nonzero(instance.traffic.test[0]) == 50 and instance.paths.extra_hops == 2


def test_traces_that_we_do_not_generate_keep_the_key_of_their_checkpoints(data):
    own = experiments.load(ROOT / "examples/network.csv", demands=ROOT / "examples/demands.csv")
    assert own.data_key == "1106785e2c3ddacac2b0406e"
    assert experiments.load("geant").data_key == "f42a87100d8709b8ecc6265f"


def test_a_grid_with_demands_among_its_zones():
    found = instance("grid_50_sparse", "+draws=true")
    demand = found.traffic.test[0]
    assert found.network.n_links == 4 * 50 * 49 and np.count_nonzero(demand) == 20_000
    assert np.count_nonzero(demand.sum(axis=0) + demand.sum(axis=1)) == 400


def test_noise_multiplies_each_demand():
    noisy = instance("k155_noisy_jobs", "+draws=true").traffic
    plain = instance("k155_all_jobs", "+draws=true").traffic.test[1]
    factors = noisy.test[1][plain > 0] / plain[plain > 0]
    assert np.log(factors).std() == pytest.approx(0.25, rel=0.1) and noisy.kind == "synthetic"
    step = noisy.previous(1)[plain > 0] / noisy.test[1][plain > 0]
    assert np.log(step).std() == pytest.approx(0.1, rel=0.1)
