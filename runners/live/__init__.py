"""A dispatcher for an operations system to drive, one event at a time."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from gaterl.core import InputError, Objective, Request, Scenario
from gaterl.formats.events import Event, read_event
from gaterl.formats.journal import Journal
from gaterl.runners.assignment import prepare
from gaterl.runners.methods import METHODS

Answer = dict[str, Any]


class Live:
    """Uses the timetable and the events, never the scenario's actual times.

    With a `journal`, an event is on disk before it is answered, and a new `Live` resumes from it.
    """

    def __init__(
        self,
        scenario: Scenario,
        method: str | Path = "policy",
        *,
        journal: str | Path | None = None,
        objective: Objective | str = Objective.CONTACT,
        time_limit: float | None = None,
        seed: int = 0,
        solver: str = "auto",
    ) -> None:
        from gaterl.runners.live.airport import Airport

        request = Request(Objective(objective), time_limit, seed, solver)
        if request.objective == Objective.COST:
            raise InputError(
                "Live dispatch gives no holds or tows, so it cannot pursue cost. "
                "Choose another --objective."
            )
        self._timetable = scenario.scheduled()
        name, kind, make = prepare(self._timetable, method, request, {})
        if kind != "dispatcher":
            online = ", ".join(n for n, m in METHODS.items() if m.kind == "dispatcher")
            raise InputError(f"{name} needs the whole day in advance. Use one of: {online}.")
        self._airport = Airport(self._timetable, make, request)
        self._answers: dict[Event, Answer] = {}
        self._journal = None if journal is None else Journal(Path(journal), self._timetable)
        if self._journal:
            self._resume(self._journal)

    def handle(self, event: Mapping[str, Any] | str | bytes) -> Answer:
        """Answer one event, given as an object or a line of JSON. A bad one changes nothing."""
        try:
            read = read_event(event, self._timetable)
            if read in self._answers and not self._airport.revises(read):
                return dict(self._answers[read])
            answer = self._answers[read] = self._airport.apply(read)
        except InputError as error:
            return {"error": str(error)}
        if self._journal:
            self._journal.append(read.sent, answer)
        return dict(answer)

    def close(self) -> None:
        if self._journal:
            self._journal.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _resume(self, journal: Journal) -> None:
        for number, (sent, answer) in enumerate(journal.entries, 2):
            try:
                event = read_event(sent, self._timetable)
                self._answers[event] = self._airport.apply(event, answer.get("gate"))
            except InputError as error:
                journal.close()
                raise InputError(
                    f"{journal.path}, line {number} no longer fits the scenario: {error} "
                    "Give the scenario that the journal was started with."
                ) from None
