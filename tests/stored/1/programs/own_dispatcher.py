from gaterl.core import APRON, Request, Scenario
from gaterl.envs.view import View
from gaterl.runners import assign, generate
from gaterl.runners.methods import METHODS, ONLINE, Method


class ShortStays:
    def __init__(self, timetable: Scenario, request: Request, *, longest: int = 300) -> None:
        self.longest = longest

    def choose(self, view: View) -> int:
        free = view.legal & view.contact
        short = view.departure[view.flight] - view.now <= self.longest
        return free.argmax() if short and free.any() else APRON


METHODS["short-stays"] = Method("dispatcher", f"{__name__}:ShortStays", ONLINE)
print(assign(generate("small")[0], "short-stays").score.contact)
