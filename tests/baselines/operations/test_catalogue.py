import re

import pytest

from gaterl.baselines.operations import catalogue as c
from gaterl.core import InputError


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("MEFNR3", (c.EXCHANGE, 0, 3, 3)),
        ("irmefnr2", (c.EXCHANGE, c.IMPROVED | c.RANGE, 2, 2)),
        ("MERNR12", (c.EXCHANGE, 0, 2, 12)),
        ("RMEBPRRNR35", (c.EXCHANGE, c.RANGE | c.BY_PIER, 3, 5)),
        ("IMERRNR4-12", (c.EXCHANGE, c.IMPROVED, 4, 12)),
        ("RDMAMO", (c.DUMMY, c.PARKING | c.EVERY, 0, 0)),
    ],
)
def test_an_acronym_is_read_as_settings(name, step):
    assert c.operator_mix(name).steps.tolist() == [list(step)]


@pytest.mark.parametrize(
    ("name", "chance", "in_turn"),
    [
        ("PSMO(C1P:10+MEFNR3:90)", [0.1, 0.9], False),
        ("PSMO(C1P:10 + MEFNR3)", [0.1, 0.9], False),
        ("SO(C1P:100,MEFNR3:1)", [1, 0.01], True),
        ("SO(C1P,MEFNR3:0.5)", [1, 0.005], True),
    ],
)
def test_combinations_are_written_as_in_the_paper(name, chance, in_turn):
    mix = c.operator_mix(name)
    assert (mix.chance.tolist(), mix.in_turn) == (chance, in_turn)


@pytest.mark.parametrize(
    "name",
    ["", "MEFNR", "MEFNR1", "MERRNR53", "PSMO(C1P:60+C2P:60)", "PSMO(C1P+C2P)", "SO(C1P:often)"],
)
def test_a_bad_operator_is_named(name):
    with pytest.raises(InputError, match=re.escape(f"'{name}'")):
        c.operator_mix(name)


def test_replacement_strategies():
    assert c.replacement("ES") == (False, 0, False)
    assert c.replacement("IS2fSUMS") == (True, 2, True)
    with pytest.raises(InputError, match="'IS0ES'"):
        c.replacement("IS0ES")
