"""Timing, Markdown tables and the public reference problems. Needs Unix."""

import argparse
import csv
import os
import re
import resource
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import sepopt

ROOT = Path(__file__).resolve().parents[1]
# Some scripts take their independent truth from the tests.
sys.path.append(str(ROOT))


def _data_folder():
    """Every script takes --data DIR. The environment hands it on to the processes that a script starts."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--data", default=os.environ.get("SEPOPT_DATA", ROOT.parent / "shared" / "data"))
    known, sys.argv[1:] = parser.parse_known_args()
    os.environ["SEPOPT_DATA"] = str(Path(known.data).resolve())
    return Path(os.environ["SEPOPT_DATA"])


DATA = _data_folder()


def need_data():
    if not DATA.is_dir():
        sys.exit("This part needs the public data: pass --data DIR. docs/benchmarks.md lists the sources.")


def cpu_seconds():
    """This process and its finished children, so that other work on the machine matters less."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(call, *arguments, timer=cpu_seconds):
    """The call's answer and its seconds: the best of up to five runs, or as many as start within 1 s."""
    times, deadline = [], time.perf_counter() + 1
    while not times or (len(times) < 5 and time.perf_counter() < deadline):
        started = timer()
        answer = call(*arguments)
        times.append(timer() - started)
    return answer, min(times)


def elapsed(call, *arguments, **keywords):
    """The same by the wall clock, which is fair to a rival that uses both cores."""
    return timed(lambda: call(*arguments, **keywords), timer=time.perf_counter)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles):
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|")


def peak_megabytes():
    # On Linux, ru_maxrss starts from the peak of the parent process.
    if (status := Path("/proc/self/status")).exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e6
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


@dataclass(frozen=True)
class Reference:
    """A problem whose optimum is known to lie from `low` to `high`."""

    path: Path
    strong: bool
    m: int
    low: int
    high: int | None
    tier: str

    @property
    def label(self):
        return f"{self.path.stem}{', strong' * self.strong}, m = {self.m}"

    def graph(self):
        stem = self.path.name.split(".")[0] if self.path.suffix == ".csv" else self.path.stem
        costs = self.path.with_name(f"{stem}.costs.csv")
        return sepopt.read_graph(self.path, costs if costs.exists() else None).to_undirected()


TIERS = ("base", "hard", "open", "random")


def solved(case, limit=60, **keywords):
    """The result and its seconds. A result that contradicts what is known ends the benchmark."""
    result, seconds = elapsed(sepopt.solve, case.graph(), case.m, case.strong, time_limit=limit, **keywords)
    is_too_low = result.cost is not None and result.cost < case.low
    if "miss" not in keywords and (is_too_low or result.lower_bound > (case.high or result.lower_bound)):
        sys.exit(f"{case.label}: {shown(result)} contradicts the reference.")
    return result, seconds


def shown(result):
    return result.cost if result.status == "optimal" else f"{result.lower_bound} to {result.cost}"


def references(*tiers):
    need_data()
    texts = ((DATA / name).read_text().splitlines() for name in ("reference.csv", "reference-random.csv"))
    rows = [row for text in texts for row in csv.DictReader(text) if row["tier"] in tiers]
    return [
        Reference(
            DATA / r["graph"],
            r["kind"] == "strong",
            int(r["m"]),
            int(r["low"]),
            int(r["high"] or 0) or None,
            r["tier"],
        )
        for r in rows
    ]


def warm_up():
    """Load every solver and compiled kernel."""
    graph = sepopt.generate("erdos-renyi", 20, p=0.6)
    sepopt.solve(graph, 6, strong=True, disable=["sat-first"], time_limit=30, polish=True)
    sepopt.solve(sepopt.generate("erdos-renyi", 50, p=0.5), 4, time_limit=30)
    for how in ({"method": "fast"}, {"solver": "highs"}, {"solver": "cpsat"}):
        sepopt.solve(sepopt.generate("erdos-renyi", 14, p=0.5), 3, **how)
