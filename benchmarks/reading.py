"""Time and memory of `read_graph` on random graphs of two sizes, beside networkx where it reads the format.

python benchmarks/reading.py [--edges N] [FORMAT ...]
"""

import argparse
import gzip
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx
from common import print_header, print_row

from sepopt.io import write_graph

RIVALS = {
    "csv": "nx.read_edgelist(path, delimiter=',', comments='from', create_using=nx.DiGraph)",
    "csv.gz": "nx.read_edgelist(path, delimiter=',', comments='from', create_using=nx.DiGraph)",
    "col": None,
    "json": "nx.node_link_graph(json.load(open(path)), edges='edges')",
    "graphml": "nx.read_graphml(path)",
    "gml": "nx.read_gml(path)",
    "dot": None,
}
# Each reading has a process of its own. The memory is its peak, less what it held before.
PROBE = """
import json, sys, threading, time, networkx as nx, psutil
from sepopt import read_graph
path, process = sys.argv[1], psutil.Process()
sizes = [process.memory_info().rss]
def watch():
    while not time.sleep(0.02):
        sizes.append(process.memory_info().rss)
threading.Thread(target=watch, daemon=True).start()
start = time.process_time()
graph = {call}
print(graph.number_of_edges(), time.process_time() - start, (max(sizes) - sizes[0]) / 1e6, flush=True)
"""


def write_random_graph(path: Path, edges: int) -> None:
    """A fifth as many nodes as edges, with the edges in random order."""
    rng, pairs = random.Random(0), {}
    while len(pairs) < edges:
        u, v = sorted(rng.sample(range(edges // 5), 2))
        pairs[f"gene{u}", f"gene{v}"] = None
    if ".csv" not in path.suffixes:
        write_graph(path, nx.DiGraph(list(pairs)))
        return
    data = "".join(f"{u},{v}\n" for u, v in [("from", "to"), *pairs]).encode()
    path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)


def measure(call: str, path: Path, edges: int) -> tuple[float, float]:
    """Seconds of CPU, and megabytes."""
    output = subprocess.check_output([sys.executable, "-c", PROBE.format(call=call), path], text=True)
    found, seconds, megabytes = map(float, output.split())
    if found != edges:
        raise SystemExit(f"{call} found {found:.0f} of {edges} edges in {path.name}.")
    return seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", metavar="FORMAT", help=f"{', '.join(RIVALS)} (default: all)")
    parser.add_argument("--edges", type=int, default=1_000_000)
    args = parser.parse_args()
    small, large = args.edges // 10, args.edges
    print_header(
        "format", f"{small:,} edges", f"{large:,} edges", "time grows", "memory", "networkx", "ours / it"
    )
    for ending in args.formats or RIVALS:
        with tempfile.TemporaryDirectory() as folder:
            path, runs = Path(folder) / f"graph.{ending}", []
            for edges in (small, large):
                write_random_graph(path, edges)
                runs.append(measure("read_graph(path)", path, edges))
            rival = measure(call, path, large) if (call := RIVALS.get(ending)) else None
        cells = [f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in runs]
        cells += [f"{big / little:.1f}×" for little, big in zip(*runs, strict=True)]
        cells += [f"{rival[0]:.1f} s", f"{runs[1][0] / rival[0]:.2f}"] if rival else ["", ""]
        print_row(ending, *cells)


if __name__ == "__main__":
    main()
