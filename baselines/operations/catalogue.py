"""The paper's acronyms, read as the settings of three operators and two replacement strategies."""

import math
import re
from typing import NamedTuple

import numpy as np

from gaterl.core import InputError
from gaterl.core.arrays import Floats, Ints

EXCHANGE, DUMMY, CROSSOVER = range(3)

# Options, as bits: of an exchange, of a dummy move, and of a crossover.
IMPROVED, RANGE, BY_PIER = 1, 2, 4
PARKING, EVICTS, EVERY = 1, 2, 4
TO_THE_END = 1

NAMED = {
    "DSMMO": (DUMMY, 0),
    "DSEMO": (DUMMY, EVICTS),
    "RDSEMO": (DUMMY, PARKING | EVICTS),
    "RDMAMO": (DUMMY, PARKING | EVERY),
    "RDEAMO": (DUMMY, PARKING | EVICTS | EVERY),
    "C1P": (CROSSOVER, TO_THE_END),
    "C2P": (CROSSOVER, 0),
}
EXCHANGE_NAME = re.compile(
    r"(I)?(R)?ME(BP)?(?:FNR(?P<fixed>\d{1,4})|RNR(?P<most>\d{1,4})"
    r"|RRNR(?:(?P<digits>\d\d)|(?P<span>\d{1,4}-\d{1,4})))"
)


class OperatorMix(NamedTuple):
    """Operators that each run with their own chance if `in_turn`; otherwise one is drawn."""

    steps: Ints  # [operator]: its kind, its options, and the fewest and most gates to exchange
    chance: Floats
    in_turn: bool


class Replacement(NamedTuple):
    sampled: bool  # SUMS, or else ES
    twins: int  # the most members of one fitness, or 0 for any number
    refills: bool  # further twins stay if the population would fall short without them


def operator_mix(name: str) -> OperatorMix:
    """Read a name such as IRMEFNR2, PSMO(C1P:10+MEFNR3) or SO(C1P:100,MEFNR3:1)."""
    combined = re.fullmatch(r"(PSMO|SO)\((.*)\)", name.replace(" ", ""), re.IGNORECASE)
    if not combined:
        return OperatorMix(np.array([_step(name)]), np.ones(1), False)
    in_turn = combined[1].upper() == "SO"
    parts = [part.partition(":") for part in re.split("[+,]", combined[2])]
    steps = np.array([_step(part) for part, _, _ in parts])
    percent = [_percent(text, name) if colon else None for _, colon, text in parts]
    rest = 100 if in_turn else 100 - sum(p for p in percent if p is not None)
    chance = np.array([rest if p is None else p for p in percent]) / 100
    if not in_turn and not (chance.min() >= 0 and math.isclose(chance.sum(), 1)):
        raise InputError(
            f"The chances in the operator '{name}' do not add up to 100. "
            "Correct them, or leave one out to give it the rest."
        )
    return OperatorMix(steps, chance, in_turn)


def replacement(name: str) -> Replacement:
    found = re.fullmatch(r"(?:IS([1-9]\d{0,5})(F)?)?(ES|SUMS)", name.upper())
    if not found:
        raise InputError(
            f"Unknown replacement strategy '{name}'. Use ES or SUMS, alone or after ISx or ISxf "
            "with a number for x, as in IS1ES and IS1fSUMS."
        )
    return Replacement(found[3] == "SUMS", int(found[1] or 0), bool(found[2]))


def _step(name: str) -> tuple[int, int, int, int]:
    if name.upper() in NAMED:
        return (*NAMED[name.upper()], 0, 0)
    found = EXCHANGE_NAME.fullmatch(name.upper())
    if not found:
        raise InputError(
            f"Unknown operator '{name}'. Use one of {', '.join(NAMED)}; an exchange "
            "[I][R]ME[BP] followed by FNRn, RNRn or RRNRxy, such as IRMEFNR2; or a combination of "
            "those, such as PSMO(C1P:10+MEFNR3) or SO(C1P:100,MEFNR3:1)."
        )
    span = found["digits"] or (found["span"] or "").split("-")
    fewest, most = (
        int(found["fixed"] or span[0] or 2),
        int(found["fixed"] or found["most"] or span[1]),
    )
    if not 2 <= fewest <= most:
        raise InputError(
            f"The operator '{name}' exchanges between {fewest} and {most} gates. "
            "Give 2 or more, the smaller number first."
        )
    options = IMPROVED * bool(found[1]) | RANGE * bool(found[2]) | BY_PIER * bool(found[3])
    return EXCHANGE, options, fewest, most


def _percent(text: str, name: str) -> float:
    if not re.fullmatch(r"\d+\.?\d*", text) or float(text) > 100:
        raise InputError(f"The operator '{name}' has the chance '{text}'. Give one from 0 to 100.")
    return float(text)
