"""Timing and Markdown tables for the benchmarks of independent sets and chordal graphs. Needs Unix."""

import resource
import time


def cpu_seconds():
    """This process and its finished children, so that other work on the machine matters less."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(call, *arguments):
    """The call's answer and its CPU seconds: the best of up to five runs, or as many as start within 1 s."""
    times, deadline = [], time.perf_counter() + 1
    while not times or (len(times) < 5 and time.perf_counter() < deadline):
        started = cpu_seconds()
        answer = call(*arguments)
        times.append(cpu_seconds() - started)
    return answer, min(times)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles):
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|")
