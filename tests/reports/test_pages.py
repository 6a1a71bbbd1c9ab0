"""The pages, in headless Chromium."""

from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import APRON, Flights, Gates, Objective, Plan, Scenario
from gaterl.core.activities import activities
from gaterl.envs.generators.paper import paper
from gaterl.formats import read_scenario
from gaterl.reports import write_comparison, write_report
from gaterl.runners import assign
from gaterl.runners.evaluation import Evaluation, Outcome
from tests.days import day

AWKWARD = "</script><b>\"'&{{7*7}}<!--"


@pytest.fixture
def report(open_page, tmp_path):
    def show(scenario, **plans):
        write_report(scenario, plans, tmp_path / "page.html")
        return open_page(tmp_path / "page.html")

    return show


def at(scenario, *gates):
    return Plan.from_gates(scenario, np.array(gates, int))


def drawn(page):
    """The row of each bar in the plan on show, by the bar's name."""
    return page.eval_on_selector_all(
        "#chart section:not([hidden]) .bar",
        """bars => Object.fromEntries(bars.map(bar =>
            [bar.textContent, bar.closest(".row").firstChild.textContent || "APRON"]))""",
    )


def in_sight(page, selector):
    box, chart, head = (page.locator(s).bounding_box() for s in (selector, "#chart", "#head"))
    return (
        head["y"] + head["height"] <= box["y"] < chart["y"] + chart["height"]
        and chart["x"] <= box["x"] < chart["x"] + chart["width"]
    )


def test_hub_shows_every_flight_and_finds_them(data, report):
    scenario = read_scenario(data / "hub")
    plan, names = assign(scenario, "best-fit").plan, scenario.flights.names
    page = report(scenario, plan=plan)
    places = {names[f]: scenario.gates.name(g) for f, g in zip(plan.flight, plan.gate, strict=True)}
    assert drawn(page) == places

    page.keyboard.type("/" + names[-1].lower())
    assert page.inner_text("#found") == "1 of 1"
    assert in_sight(page, ".bar.match")
    assert page.inner_text("#tooltip h3") == f"{names[-1]} · {places[names[-1]]}"

    page.fill("#search", "77F")
    freighters = scenario.flights.column("aircraft").count("77F")
    page.keyboard.press("Enter")
    assert page.inner_text("#found") == f"2 of {freighters}"
    page.fill("#search", "no such flight")
    assert page.inner_text("#found") == "No flight" and page.is_hidden("#tooltip")

    page.hover('.bar[data-flight="0"]')
    assert "2015-07-24 09:20" in page.inner_text("#tooltip")
    assert "No contact gate accepts" in page.inner_text("#tooltip")


def test_a_day_of_4000_flights(report):
    scenario = paper(np.random.default_rng(0), 4000, 710, 1310)
    page = report(scenario, plan=assign(scenario, "greedy").plan)
    assert len(drawn(page)) == 4000
    page.fill("#search", "F2500")
    assert in_sight(page, ".bar.match")
    assert page.inner_text("#tooltip h3").startswith("F2500 · ")


def test_names_stay_text(open_page, tmp_path):
    flights = Flights((AWKWARD, "F2", "F3"), [0, 9, 9], [60] * 3, columns={AWKWARD: (AWKWARD,) * 3})
    gates = Gates((AWKWARD,), columns={"pier": (AWKWARD,)})
    scenario = Scenario(flights, gates, name=AWKWARD, notes=(AWKWARD,))
    plans = {AWKWARD: at(scenario, 0, 0, APRON), "other": at(scenario, APRON, APRON, 0)}
    write_report(scenario, plans, tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")

    page.select_option("#other", "1")
    page.fill("#search", AWKWARD)
    assert drawn(page)[AWKWARD] == AWKWARD
    assert page.inner_text("h1") == f"Gate plan: {AWKWARD}"
    assert page.inner_text("#tooltip h3") == f"{AWKWARD} · {AWKWARD}"
    assert page.locator("script").count() == 2
    assert {*page.locator("b").all_text_contents()} == {AWKWARD, "F2", "F3", "1", "3"}


def test_bars_lie_on_the_axis_at_any_zoom(report):
    scenario = day([(0, 60), (120, 240), (500, 590)])
    page = report(scenario, plan=at(scenario, 0, 0, 0))
    widths = []
    for button in ("#zoom-all", "#zoom-in"):
        page.click(button)
        bar = page.locator('.bar[data-flight="1"]').bounding_box()
        ticks = [page.locator(f'#axis span:text-is("{t}")').bounding_box() for t in (120, 240)]
        assert [bar["x"], bar["x"] + bar["width"]] == pytest.approx([t["x"] for t in ticks], abs=1)
        widths.append(bar["width"])
    assert widths[1] == pytest.approx(1.5 * widths[0], abs=2)


def test_plans_are_compared_and_violations_lead_to_their_flights(report):
    scenario = day([(0, 60), (30, 90), (100, 160)], 2)
    page = report(scenario, good=at(scenario, 0, 1, 0), bad=at(scenario, 0, 0, 0))
    page.select_option("#other", label="bad")
    assert page.locator("#differences button").all_inner_texts() == ["F2 at G2, not G1"]
    assert page.locator(".bar.violation:visible").count() == 0

    page.get_by_role("radio", name="bad").check()
    assert drawn(page)["F2"] == "G1"
    assert page.locator(".bar.differs:visible").all_inner_texts() == ["F2"]
    assert page.locator(".bar.violation:visible").all_inner_texts() == ["F1", "F2"]
    page.click("#lists [data-plan='1'] button")
    assert page.inner_text("#tooltip h3") == "F2 · G1"
    assert "35 minutes" in page.inner_text("#tooltip")


def test_tows_waits_and_closures_are_drawn_and_told(report):
    split = day([(0, 400)], 2, closures=[(0, 100, 200)], tow_after=180)
    page = report(split, plan=replace(activities(split), gate=np.array([0, APRON, 1])))
    page.hover(".bar.parking")
    assert page.inner_text("#tooltip h3") == "F1 · G1 → APRON → G2"
    assert page.get_attribute("#tows path", "d").count("L") == 2
    page.hover("#chart .closure")
    assert "100 to 200" in page.inner_text("#tooltip")

    waiting = day([(0, 60), (50, 100)], max_wait=30)
    page = report(waiting, plan=Plan.from_gates(waiting, 0, np.array([0, 15])))
    page.hover('.bar[data-flight="1"]')
    assert page.is_visible("#chart .wait") and "15 min, to 65" in page.inner_text("#tooltip")


def test_a_day_without_flights(report):
    page = report(day([]), plan=at(day([])))
    page.hover("#load svg")
    assert "contact gates open\n1" in page.inner_text("#tooltip")


@pytest.mark.parametrize("objective", [Objective.CONTACT, Objective.WALKING])
def test_the_comparison_ranks_methods_with_their_intervals(open_page, tmp_path, objective):
    values = {AWKWARD: [10, 12, 14], "exact": [13, 14, 15]}
    outcomes = {m: [Outcome(v, 20, v, 0, 0.1, True, ()) for v in values[m]] for m in values}
    write_comparison(Evaluation(objective, (AWKWARD, "2", "3"), outcomes), tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")

    rows = [row.split("\t")[:3] for row in page.locator("#means tbody tr").all_inner_texts()]
    # t is 4.303 for two degrees of freedom.
    expected = [["exact hindsight", "14.0", "11.5 to 16.5"], [AWKWARD, "12.0", "7.0 to 17.0"]]
    assert rows == (expected if objective == Objective.CONTACT else expected[::-1])
    assert "0 / 0 / 3" in page.inner_text("#gains tbody")


def test_holds_tows_and_changes_are_drawn_listed_and_priced(open_page, tmp_path):
    scenario = day([(0, 300), (35, 100)], 2, max_wait=20, tow_after=180)
    scenario = replace(scenario, published=at(scenario, 0, 0))
    plan = Plan([0, 0, 0, 1], [0, APRON, 1, 0], [0, 40, 240, 45], [40, 240, 300, 100])
    write_report(scenario, {"plan": plan}, tmp_path / "page.html", "cost")
    page = open_page(tmp_path / "page.html")
    assert page.locator("#figures td").all_inner_texts()[:5] == [
        "1.75", "0 × 1 = 0", "10 × 0.1 = 1", "2 × 0.3 = 0.6", "1 × 0.15 = 0.15",
    ]  # fmt: skip
    assert page.locator("#lists button").all_inner_texts() == [
        "F2 Held 10 min, then at G1.",
        "F1 From G1 to APRON at minute 40.",
        "F1 From APRON to G2 at minute 240.",
        "F1 Departs from G2, not the published G1.",
    ]
    assert not page.locator(".published").is_visible()
    page.locator(".bar.changed-out").hover()
    assert page.locator('.row:has(.name[data-gate="0"]) .published').is_visible()
