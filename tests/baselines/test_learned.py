import importlib
import json
import shutil
from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
import pytest
from hydra.utils import instantiate
from omegaconf import OmegaConf

import ssdo
from baselines import Setting, Unavailable
from baselines.floors import Ecmp, FixedRouting, ShortestPath
from baselines.method import as_routing
from experiments.instances.networks import regular_graph
from experiments.instances.traffic import family_matrix, varying_trace
from tests.old_noise import old_trace
from tests.samples import ROOT, complete, optimum, pod, random_instance

torch = pytest.importorskip("torch", reason="needs the extra 'learned'")

from baselines.learned.coma import Counterfactual  # noqa: E402
from baselines.learned.dote import DoteM  # noqa: E402
from baselines.learned.harp import Harp  # noqa: E402
from baselines.learned.teal import Teal  # noqa: E402
from baselines.learned.tensors import PathTensors  # noqa: E402
from baselines.learned.training import train  # noqa: E402

torch.set_num_threads(1)


@pytest.fixture(scope="module")
def small():
    paths = ssdo.k_shortest_paths(complete(6), 3)
    trace = varying_trace(family_matrix("skewed", paths.network, 0), 130, 0)
    return Setting(paths, trace[:100], trace[100:120], "small"), trace[120:]


def score(method, setting, test):
    method.prepare(setting)
    paths = setting.paths
    ratios = [as_routing(method.route(paths, d), paths).mlu(d) / optimum(paths, d) for d in test]
    assert min(ratios) > 1 - 1e-6
    return np.mean(ratios)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (DoteM, {}),
        (Teal, {"learning_rate": 1e-3}),
        (Teal, {"training": "direct", "learning_rate": 3e-3}),
        (DoteM, {"head_start": 0.6}),
        (Teal, {"head_start": 0.8, "training": "soft", "learning_rate": 1e-6}),
    ],
)
def test_training_beats_the_untrained_network_and_shortest_path(small, kind, options):
    trained = score(kind(epochs=30, **options), *small)
    assert trained < score(kind(trained=False), *small)
    assert trained < score(ShortestPath(), *small)


def configured(name, **changes):
    settings = OmegaConf.load(ROOT / "conf" / "method" / f"{name}.yaml")
    usual = {"steps": "auto", "seconds": 600, "patience": 20, "device": "cpu"}
    return instantiate(settings, **usual | changes)


@pytest.mark.parametrize("name", ["dote-m", "teal"])
def test_training_by_steps_repeats_and_the_clock_is_only_a_guard(small, name):
    setting, test = replace(small[0], data_key=""), small[1][:2]
    methods = [configured(name, epochs=1000, steps=60, seconds=limit) for limit in (600, 300, 1e-9)]
    first, second, _ = (score(method, setting, test) for method in methods)
    assert first == second and methods[0].curve[-1].step == 60 > methods[2].curve[-1].step
    assert [method.training_cut_short for method in methods] == [False, False, True]


@pytest.fixture(scope="module")
def wan():
    """A sparse network whose capacities differ, on which shortest paths do badly."""
    shape = regular_graph(24, 3, 1.0, 5)
    capacity = shape.matrix(np.random.default_rng(5).choice([1, 4, 10], shape.n_links))
    paths = ssdo.k_shortest_paths(ssdo.Network.from_matrix(capacity), 4, cache=False)
    trace = varying_trace(family_matrix("gravity", paths.network, 5), 150, 5)
    return Setting(paths, trace[:80], trace[80:90]), trace[100::10]


@pytest.mark.parametrize("name", ["dote-m", "teal", "teal-direct"])
def test_the_configured_training_beats_the_floors_on_a_wan(wan, name):
    method = configured(name, epochs=30)
    trained = score(method, *wan)
    assert trained < 0.9 * min(score(Ecmp(), *wan), score(ShortestPath(), *wan))
    assert name != "dote-m" or trained < 1.03 * score(FixedRouting(), *wan)
    steps = [point.step for point in method.curve]
    assert steps == sorted(set(steps))


def test_a_head_start_is_kept_in_the_checkpoint(small, monkeypatch):
    first = score(configured("teal", epochs=2), *small)
    monkeypatch.setattr("baselines.learned.base.train", None)
    assert score(configured("teal", epochs=2), *small) == first


@pytest.mark.parametrize(
    ("name", "kind", "options"),
    [
        ("dote-m", DoteM, {"width": 8, "depth": 2}),
        ("teal", Teal, {"layers": 2, "spread": 1.0, "reward": "exact"}),
    ],
)
def test_checkpoints_of_version_1_load(name, kind, options, own_cache, monkeypatch):
    stored = ROOT / "tests" / "stored" / "checkpoints-1"
    shutil.copytree(stored / "models", own_cache / "models")
    monkeypatch.setattr("baselines.learned.base.train", None)
    paths = ssdo.k_shortest_paths(complete(4), 2)
    trace = old_trace(family_matrix("gravity", paths.network, 0), 31, 0)
    method = kind(
        epochs=40, learning_rate=0.01, head_start=0.0, steps=None, seconds=60.0, **options
    )
    method.prepare(Setting(paths, trace[:20], trace[20:30], "stored"))
    ratios = json.loads((stored / "ratios.json").read_text())[name]
    assert method.route(paths, trace[30]) == pytest.approx(ratios, abs=1e-5)


@pytest.mark.parametrize("name", "ab")
def test_dote_m_on_the_pods(data, name):
    network, folder, test, _ = pod(data, name)
    history = ssdo.read_demands(folder / "train", network)
    setting = Setting(ssdo.two_hop_paths(network), history[:6750], history[6750:])
    assert score(DoteM(epochs=10), setting, test[::5]) <= 1.05


def test_a_second_run_loads_the_checkpoint_and_other_settings_do_not(small, own_cache, monkeypatch):
    first = score(DoteM(epochs=2), *small)
    (file,) = own_cache.glob("models/*.pt")
    file.write_bytes(b"damaged")
    assert score(DoteM(epochs=2), *small) == first
    monkeypatch.setattr("baselines.learned.base.train", None)
    again = DoteM(epochs=2)
    assert score(again, *small) == first and again.curve[0].step == 0
    with pytest.raises(TypeError):
        DoteM(epochs=3).prepare(small[0])


@pytest.mark.parametrize("head_start", [0, 0.5])
@pytest.mark.parametrize("kind", [DoteM, Teal, partial(Teal, reward="busiest")])
def test_pairs_with_fewer_paths_and_failed_links(kind, head_start):
    paths, demand = random_instance(15, two_hop=False, decades=1)
    method = kind(epochs=1, head_start=head_start)
    method.prepare(Setting(paths, [demand] * 4, [demand]))
    rest = paths.surviving(paths.network.without([(0, 1)]))
    assert len(set(paths.counts[paths.counts > 0])) > 1 or rest.n_paths < paths.n_paths
    for each in (paths, rest):
        ratios = as_routing(method.route(each, demand), each).ratios
        assert ratios.sum() == pytest.approx(np.count_nonzero(each.counts))


@pytest.mark.parametrize("seed", [2, 4, 8])
def test_counterfactuals_equal_the_mlu_with_one_pair_changed(seed):
    paths, matrix = random_instance(seed, two_hop=False, decades=1)
    tensors = PathTensors(paths, torch.device("cpu"))
    demand = torch.tensor(matrix.ravel()[tensors.pairs], dtype=torch.float32)[None]
    scores = torch.randn(2, 1, *tensors.mask.shape, generator=torch.Generator().manual_seed(seed))
    ratios, other = tensors.softmax(scores)
    found = Counterfactual(tensors).mlus(ratios, other[None], demand)[0, 0]
    for pair in range(len(tensors.pairs)):
        changed = ratios.clone()
        changed[0, pair] = other[0, pair]
        assert float(found[pair]) == pytest.approx(float(tensors.mlu(changed, demand)), rel=1e-5)


def test_what_cannot_run_says_why(small):
    with pytest.raises(Unavailable, match="no snapshots to train on"):
        DoteM().prepare(Setting(small[0].paths))
    with pytest.raises(ssdo.TooLargeError, match="needs about 126"):
        DoteM().prepare(Setting(ssdo.two_hop_paths(complete(367)), memory_limit=16e9))


def trainings(method, setting):
    """Prepare `method`, and return how often it trained."""
    with mock.patch("baselines.learned.base.train", side_effect=train) as spy:
        method.prepare(setting)
    return spy.call_count


def test_weights_trained_on_a_gpu_are_not_taken_for_a_cpus(small, own_cache):
    with mock.patch("torch.serialization.location_tag", lambda _: "cuda:0"):
        assert trainings(DoteM(epochs=1), small[0])
    assert trainings(DoteM(epochs=1), small[0]) and not trainings(DoteM(epochs=1), small[0])
    assert len(list(own_cache.glob("models/*-cuda.pt"))) == 1


def test_a_users_subclass_trains_again_when_its_source_changes(small, tmp_path, monkeypatch):
    code = "from baselines.learned.dote import DoteM\nclass Own(DoteM): ...\n"
    (tmp_path / "own_dote.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    own = partial(importlib.import_module("own_dote").Own, epochs=1)
    assert trainings(own(), small[0]) and not trainings(own(), small[0])
    (tmp_path / "own_dote.py").write_text(code + "Own.hops_per_batch = 1\n")
    assert trainings(own(), small[0])


def test_a_checkpoint_with_a_changed_weight_is_not_used(small, own_cache):
    trainings(DoteM(epochs=1), small[0])
    (file,) = own_cache.glob("models/*.pt")
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 0x40
    file.write_bytes(content)
    assert trainings(DoteM(epochs=1), small[0])


def on_sources(paths, *sources, **further):
    return Setting(paths, elsewhere=[replace(each, **further) for each in sources], **further)


def test_harp_beats_the_floors_on_a_network_that_it_has_not_seen(small, wan):
    method, (tested, test) = Harp(steps=120, adjustments=4), wan
    paths = ssdo.k_shortest_paths(regular_graph(10, 3, 1.0, 1), 4)
    trace = varying_trace(family_matrix("gravity", paths.network, 1), 40, 1)
    setting = on_sources(tested.paths, small[0], Setting(paths, trace[:30], trace[30:]))
    assert score(method, setting, test) < 0.9 * score(Ecmp(), *wan)


def test_harp_is_blind_to_units_and_to_the_order_of_nodes_and_paths(wan):
    method, (setting, (demand, *_)) = Harp(trained=False), wan
    method.prepare(setting)
    paths, order = setting.paths, np.random.default_rng(0).permutation(24)
    routing = paths.routing(method.route(paths, demand))
    capacity = 1e9 * paths.network.matrix(paths.network.capacity)
    renamed = ssdo.Network.from_matrix(capacity[np.ix_(order, order)])
    backwards = (order.argsort()[list(paths.nodes_of(at))] for at in range(paths.n_paths)[::-1])
    method.adapt(other := ssdo.ExplicitPaths.from_nodes(renamed, (x.tolist() for x in backwards)))
    moved = 1e6 * demand[np.ix_(order, order)]
    found = other.routing(method.route(other, moved)).utilization(moved)
    assert np.sort(1e3 * found) == pytest.approx(np.sort(routing.utilization(demand)), rel=1e-3)


@pytest.mark.parametrize("objective", ["mlu", "throughput"])
def test_teal_trains_once_for_networks_with_fewer_paths_and_with_more(small, wan, objective):
    sources, demand = (small[0], replace(wan[0], data_key="wan")), np.ones((7, 7)) - np.eye(7)
    for count, expected in (2, 4), (6, 0):
        paths, method = ssdo.k_shortest_paths(complete(7), count), Teal(steps=10)
        assert trainings(method, on_sources(paths, *sources, objective=objective)) == expected
        answer = method.route(paths, demand / 100)
        ratios = np.reshape(getattr(answer, "ratios", answer), (42, count))
        assert (ratios.sum(axis=1) <= 1 + 1e-5).all() and ratios[:, :2].any()
        assert objective == "throughput" or not ratios[:, 4:].any()


def test_a_model_is_checked_against_the_gpus_memory_and_not_the_hosts(small, monkeypatch):
    with pytest.raises(ssdo.InputError, match="device=mps is not supported"):
        DoteM(device="mps")
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    monkeypatch.setattr(torch.cuda, "get_device_name", lambda _: "T4")
    with pytest.raises(Unavailable, match="finds 1 CUDA"):
        DoteM(device="cuda:1")
    large = Setting(ssdo.two_hop_paths(complete(367)), memory_limit=1e9)
    monkeypatch.setattr(torch.cuda, "mem_get_info", lambda _: (16e9, 16e9))
    with pytest.raises(ssdo.TooLargeError, match=r"16\.0 GB is free on the T4"):
        DoteM(device="cuda").prepare(large)
    monkeypatch.setattr(torch.cuda, "mem_get_info", lambda _: (140e9, 140e9))
    with pytest.raises(Unavailable, match="no snapshots to train on"):
        DoteM(device="cuda").prepare(large)
