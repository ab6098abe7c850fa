import pytest
from hydra import compose, initialize_config_module

import ssdo
from experiments.config.planning import make_plan


def plan(*overrides, folders=()):
    with initialize_config_module("conf", version_base="1.3"):
        config = compose("config", ["+exp=compare", "topology=k5_2", "methods=[ecmp]", *overrides])
    return make_plan(config, "compare", list(folders), overrides, False)


@pytest.mark.parametrize(
    ("override", "nearest"),
    [
        ("+scenario.laod=0.8", "scenario.load"),
        ("+load=0.8", "scenario.load"),
        ("+snapshot=3", "snapshots"),
        ("+training.stpes=3", "training.steps"),
        ("+studies.compare.method=[pop]", "studies.compare.methods"),
        ("+method.ssdo-pluss.gap=0.01", "ssdo-plus"),
        ("+method.pop.group=3", "groups"),
        ("+topologies.gaent.paths=2", "geant"),
    ],
)
def test_a_key_that_nothing_reads_is_refused_with_the_nearest(override, nearest):
    with pytest.raises(ssdo.InputError, match=f"did you mean '{nearest}'"):
        plan(override)


def test_a_key_that_the_users_yaml_refers_to_is_read(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "method").mkdir()
    text = "_target_: baselines.lp.pop.Pop\ngroups: ${mine.groups}\n# ${mine.other}\n"
    (tmp_path / "method" / "own.yaml").write_text(text)
    (method,) = plan("+mine.groups=3", "methods=[own]", folders=[tmp_path]).studies[0].methods
    assert method.config["groups"] == 3
    with pytest.raises(ssdo.InputError, match=r"nothing reads the key 'mine\.other'"):
        plan("+mine.groups=3", "+mine.other=1", folders=[tmp_path])
