"""`sepopt info`: how a graph file is read."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from sepopt.cli.arguments import add_graph_arguments, load
from sepopt.cli.output import Exit, add_json_argument, print_json
from sepopt.core.amounts import Number, exact, is_infinite, plain
from sepopt.core.errors import listing
from sepopt.core.terms import Graph


def add_arguments(parser: ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_json_argument(parser)


def run(args: Namespace) -> int:
    from sepopt.io.source import printable

    reading = load(args)
    graph = reading.graph
    counts = {"format": reading.format, **asdict(reading.census)}
    counts["isolated"] = sum(degree == 0 for _, degree in graph.degree())
    forbidden = [node for node, cost in graph.nodes(data="cost", default=1) if is_infinite(cost)]
    costs = _cost_range(graph)
    if args.json:
        print_json(counts | {"latent": reading.latent, "forbidden": forbidden, "cost_range": costs})
        return Exit.ANSWER
    lines = counts | {
        "costs": "1 each" if costs is None else f"{costs[0]} to {costs[1]}",
        "forbidden": listing(forbidden),
        "latent": listing(reading.latent),
        "names": listing(list(graph), 8),
    }
    for name, value in lines.items():
        if value != "":
            print(f"{name.replace('_', '-'):<11} {printable(str(value))}")
    return Exit.ANSWER


def _cost_range(graph: Graph) -> tuple[Number, Number] | None:
    given = {cost for _, cost in graph.nodes(data="cost") if cost is not None}
    costs = [exact(cost, "A cost") for cost in given if not is_infinite(cost)]
    return (plain(min(costs)), plain(max(costs))) if costs else None
