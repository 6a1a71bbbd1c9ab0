"""`GateAssignment-v0` is frozen."""

import gymnasium
import numpy as np
import pytest

from tests.golden.days import digest, works_day

ID = "gaterl.envs:GateAssignment-v0"
DAYS = [works_day(0), works_day(1, 40, 7, buffer=0), works_day(2, 80, 14, buffer=20)]
CASES = {
    "image": {"scenarios": DAYS},
    "image-coarse": {"scenarios": DAYS, "horizon": 9, "step_minutes": 20, "lookahead": 5},
    "image-works": {"scenarios": "mixed-works", "objective": "passengers"},
    "profile": {"scenarios": DAYS, "observation": "profile"},
    "profile-delayed": {
        "scenarios": DAYS,
        "observation": "profile",
        "objective": "passengers",
        "fresh_delays": True,
    },
    "profile-works": {"scenarios": "mixed-works", "observation": "profile"},
    "profile-unpriced": {"scenarios": "small", "observation": "profile"},
    "profile-priced": {"scenarios": "small", "observation": "profile", "always_priced": True},
}


class Trace:
    """All that an agent is shown: whole numbers as hashes, and each feature as a weighted sum."""

    def __init__(self):
        self.rng, self.seen, self.features = np.random.default_rng(0), {}, np.zeros(112)

    def choose(self, mask):
        """Mostly a legal action, and now and then any."""
        wild = self.rng.random() < 0.1
        return int(self.rng.choice(len(mask) if wild else np.flatnonzero(mask)))

    def note(self, observation, info, **more):
        if isinstance(observation, dict):
            rows = observation["profile"].reshape(-1, 112)
            self.features += self.rng.uniform(0.5, 1.5, len(rows)) @ rows
            observation = observation["gate_class"]
        shown = {
            "observation": (observation.shape, str(observation.dtype), observation.tobytes().hex())
        }
        shown |= {"mask": info["action_mask"], "illegal": info["illegal_action"], **more}
        for name, value in shown.items():
            self.seen[name] = digest(self.seen.get(name), value)

    def figures(self):
        return self.seen | ({"features": self.features.tolist()} if self.features.any() else {})


@pytest.mark.parametrize("case", CASES)
def test_single(recorded, case):
    env, trace, rewards = gymnasium.make(ID, **CASES[case]), Trace(), []
    for seed in (3,) if "works" in case else (3, None, None, 0):
        observation, info = env.reset(seed=seed)
        trace.note(observation, info)
        rewards.append(0.0)
        over = False
        while not over:
            observation, reward, over, cut, info = env.step(trace.choose(info["action_mask"]))
            trace.note(observation, info, reward=float(reward), cut=cut)
            rewards[-1] += reward
    recorded(returns=rewards, actions=int(env.action_space.n), **trace.figures())


@pytest.mark.parametrize("case", ["image", "profile-delayed"])
def test_batched(recorded, case):
    env, trace = gymnasium.make_vec(ID, 3, **CASES[case]), Trace()
    observation, info = env.reset(seed=5)
    trace.note(observation, info)
    for _ in range(170):
        actions = [trace.choose(mask) for mask in info["action_mask"]]
        observation, reward, over, cut, info = env.step(actions)
        trace.note(observation, info, reward=reward, over=over, cut=cut)
    recorded(**trace.figures())


def test_rendering(recorded):
    env = gymnasium.make(ID, scenarios=DAYS, render_mode="rgb_array")
    _, info = env.reset(seed=0)
    for _ in range(20):
        *_, info = env.step(info["action_mask"].argmax())
    recorded(picture=digest(env.render()))
