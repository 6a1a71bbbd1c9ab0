import json
import shutil
import subprocess

import numpy as np
import pytest
import torch

from gaterl.core import InputError
from gaterl.envs.generators.presets import PRESETS
from gaterl.formats import read_scenario
from gaterl.runners import assign, evaluate, generate
from tests.conftest import ROOT
from tests.days import day

SHIPPED = ROOT / "checkpoints"


@pytest.fixture
def copy(tmp_path):
    for suffix in (".json", ".safetensors"):
        shutil.copy(SHIPPED / f"contact{suffix}", tmp_path / f"best{suffix}")
    return tmp_path


def test_a_folder_and_either_file_name_the_same_checkpoint(copy):
    scenario = generate("small")[0]
    plan = assign(scenario, "policy").plan
    for name in (copy, copy / "best.json", copy / "best.safetensors", copy / "best"):
        assert assign(scenario, name).plan == plan


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 2}, "later release"), ({"hidden": 10**6}, "damaged"), ({"agent": "?"}, "damaged")],
)
def test_a_description_that_does_not_fit_is_refused(copy, change, message):
    path = copy / "best.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        assign(day([(0, 5)]), copy)


def test_a_pickle_is_never_loaded(copy):
    torch.save({"weight": torch.zeros(1)}, copy / "best.safetensors")
    with pytest.raises(InputError, match="damaged"):
        assign(day([(0, 5)]), copy)


def test_shipped_checkpoints_are_small_and_trained_on_made_up_days():
    assert sum(path.stat().st_size for path in SHIPPED.glob("*.*")) < 5e6
    for name in ("contact", "passengers", "image", "cost"):
        record = json.loads((SHIPPED / f"{name}.json").read_text())["training"]
        assert record["scenarios"][0] in PRESETS
        assert record["objective"] == {"image": "contact"}.get(name, name)
        recipe = subprocess.check_output(["make", "-n", f"checkpoint-{name}"], cwd=ROOT, text=True)
        assert record["command"] in " ".join(recipe.replace("\\\n", "").split())


@pytest.mark.parametrize("objective", ["contact", "passengers"])
def test_the_policy_beats_best_fit_on_new_airports(objective):
    evaluation = evaluate(generate("mixed", 12), ["policy", "best-fit"], objective=objective)
    policy, best_fit = (np.array(evaluation.values(method)) for method in evaluation.outcomes)
    assert policy.sum() > 1.03 * best_fit.sum()
    assert (policy >= best_fit).sum() >= 11


def test_the_policy_beats_the_reference_re_optimisation_at_jfk(data):
    days = [read_scenario(folder) for folder in (data / "jfk").iterdir()]
    assert sum(evaluate(days, ["policy"]).values("policy")) > 1054
