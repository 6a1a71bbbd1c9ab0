"""A checkpoint is NAME.safetensors, the weights, beside NAME.json. Nothing is ever unpickled."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import safetensors.torch
import torch
from safetensors import SafetensorError

from gaterl.agents.network import Network
from gaterl.agents.networks import NETWORKS
from gaterl.core import InputError, Objective
from gaterl.core.files import whole_file, write_text
from gaterl.envs.days import ObservationSpec

FORMAT = 1
SHIPPED, SHIPPED_IMAGE = "policy", "image-policy"
SPEC_SETTINGS = {
    "image": ("horizon", "step_minutes", "lookahead"),
    "profile": ("always_priced",),
    "forecast": (),
}


@dataclass(frozen=True)
class NetworkConfig:
    """All that is needed to rebuild a network and show it days as it was trained to see them."""

    agent: str
    objective: Objective
    hidden: int
    spec: ObservationSpec
    padded: bool  # trained on airports of several sizes, up to `spec.max_gates`

    def build(self) -> Network:
        return NETWORKS[self.agent](self.spec, self.hidden)

    def shape_settings(self) -> dict[str, int]:
        """The agent's settings that its weights depend on."""
        names = SPEC_SETTINGS[self.spec.observation]
        return {"hidden": self.hidden} | {name: getattr(self.spec, name) for name in names}

    def require_game(self, objective: Objective, name: str) -> None:
        """A network plays only the game that it was trained for."""
        if (objective == Objective.COST) != (self.objective == Objective.COST):
            raise InputError(
                f"{name} was trained for {self.objective}, and cannot pursue {objective}. "
                f"Give --objective {self.objective}, or use --method policy."
            )

    def require_fit(self, gates: int, name: str) -> None:
        """The paper's network has weights for each gate, so it fits one number of them."""
        own = self.spec.max_gates
        if self.agent == "reinforce" and (gates > own or (gates < own and not self.padded)):
            raise InputError(
                f"{name} is a reinforce checkpoint tied to {own} gates, and this airport has "
                f"{gates}. Train one on this airport, or use --method policy, which fits any."
            )


def save_checkpoint(
    stem: Path, config: NetworkConfig, network: Network, record: Mapping[str, Any]
) -> None:
    save_tensors(stem.with_suffix(".safetensors"), network.state_dict())
    # Format 1 has the observation's spec under the key "lens".
    described = {"lens" if key == "spec" else key: value for key, value in asdict(config).items()}
    write_json(stem.with_suffix(".json"), {**described, "training": record})


def load_checkpoint(name: str | Path, objective: Objective) -> tuple[NetworkConfig, Network]:
    """Load a shipped policy, a training folder's best, or either file of a checkpoint."""
    path = description_path(name, objective)
    saved = read_json(path)
    try:
        config = NetworkConfig(
            saved["agent"],
            Objective(saved["objective"]),
            saved["hidden"],
            ObservationSpec(**saved["lens"]),
            saved["padded"],
        )
        # On the meta device no memory is taken, whatever sizes the description claims.
        with torch.device("meta"):
            network = config.build()
        weights = safetensors.torch.load_file(path.with_suffix(".safetensors"))
        network.load_state_dict({key: w.float() for key, w in weights.items()}, assign=True)
    except (KeyError, TypeError, RuntimeError, OSError, SafetensorError) as error:
        raise InputError(
            f"{path.with_suffix('')} is damaged, or its .json and .safetensors files do not belong "
            f"together ({type(error).__name__}: {str(error).splitlines()[0]}). "
            "Copy both again, or train again."
        ) from None
    return config, network


def save_tensors(path: Path, tensors: Mapping[str, torch.Tensor], **metadata: str) -> None:
    plain = {key: tensor.detach().cpu().contiguous() for key, tensor in tensors.items()}
    with whole_file(path) as draft:
        draft.write_bytes(safetensors.torch.save(plain, metadata or None))


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format": FORMAT, **content}, indent=2) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
        version = int(content["format"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is missing or is not gaterl's. Give a training folder, or a checkpoint's "
            ".safetensors file with its .json beside it."
        ) from None
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, from a later release. Upgrade gaterl.")
    return content


def description_path(name: str | Path, objective: Objective) -> Path:
    if name in (SHIPPED, SHIPPED_IMAGE):
        stem = objective if name == SHIPPED else "image"
        return Path(str(files("gaterl.checkpoints"))) / f"{stem}.json"
    path = Path(name)
    return path / "best.json" if path.is_dir() else path.with_suffix(".json")
