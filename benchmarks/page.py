"""What the benchmarks share: the data's place, kept results, and their tables on the page."""

import json
import re
import resource
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from gaterl.core import Objective
from gaterl.core.files import write_text
from gaterl.runners.statistics import Difference

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
KEPT = ROOT / "runs" / "benchmarks"
PAGE = ROOT / "docs" / "benchmarks.md"


def kept(name: str, measure: Callable[[], Any]) -> Any:
    """Measure once and keep the answer under runs/benchmarks, so that a stopped run resumes."""
    path = KEPT / f"{name}.json"
    if not path.exists():
        write_text(path, json.dumps(measure()))
    return json.loads(path.read_text())


def method_or_zeroed(name: str, objective: Objective) -> str:
    """A method as it is, or for "NAME, zeroed" a copy of that shipped policy with no weights."""
    if not name.endswith(", zeroed"):
        return name
    from gaterl.agents.checkpoint import load_checkpoint, save_checkpoint

    config, network = load_checkpoint(name.removesuffix(", zeroed"), objective)
    for weights in network.parameters():
        weights.data.zero_()
    save_checkpoint(KEPT / f"zeroed-{objective}", config, network, {})
    return str(KEPT / f"zeroed-{objective}")


def label(method: str) -> str:
    name, comma, remark = method.partition(",")
    return f"`{name}`{comma}{remark}"


def interval(difference: Difference, digits: int = 1) -> str:
    mean, low, high = difference.mean, difference.low, difference.high
    return f"{mean:+,.{digits}f} ({low:,.{digits}f} to {high:,.{digits}f})"


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a new process, so that `peak_gigabytes` there is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(function, *arguments).result()


def peak_gigabytes(who: int = resource.RUSAGE_SELF) -> float:
    return resource.getrusage(who).ru_maxrss / 2**20


def run_parts(*parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or else all."""
    by_name = {part.__name__: part for part in parts}
    if strange := set(sys.argv[1:]) - by_name.keys():
        raise SystemExit(f"Unknown part {min(strange)}. Use any of: {', '.join(by_name)}.")
    for name in sys.argv[1:] or by_name:
        by_name[name]()


def publish(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table, and put it between the page's `<!-- name -->` and `<!-- end -->` lines."""
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    table = "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
    print(table)
    place = re.compile(rf"(?<=<!-- {re.escape(name)} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    page, found = place.subn(lambda _: table, PAGE.read_text(encoding="utf-8"), count=1)
    if not found:
        raise SystemExit(f"{PAGE} has no place for the table {name}.")
    write_text(PAGE, page)
