"""This checkout beside another, such as `git worktree add ../first 851670b`, turn by turn on each problem."""

import argparse
import os
import subprocess
import sys
from statistics import geometric_mean

from common import ROOT, print_header, print_row, references, solved, warm_up

CASES = ("base", "hard")


def serve():
    warm_up()
    cases = references(*CASES)
    for line in sys.stdin:
        result, seconds = solved(cases[int(line)], threads=1)
        print(result.status == "optimal", seconds, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", nargs="?")
    args = parser.parse_args()
    if args.checkout is None:
        return serve()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    sides = [
        subprocess.Popen([sys.executable, __file__], env=os.environ | {"PYTHONPATH": str(folder)}, **pipes)
        for folder in (ROOT, args.checkout)
    ]

    def ask(side, number):
        print(number, file=side.stdin, flush=True)
        is_proved, seconds = side.stdout.readline().split()
        return is_proved == "True", float(seconds)

    for side in sides:  # Neither is timed while the other still warms up.
        ask(side, 0)
    runs = [(case, *(ask(side, i) for side in sides)) for i, case in enumerate(references(*CASES))]
    print_header("tier, on one thread", "proved here", "there", "time here over there", "worst", "on")
    for tier in CASES:
        chosen = [run for run in runs if run[0].tier == tier]
        ratios = {case.label: here[1] / there[1] for case, here, there in chosen}
        worst = max(ratios, key=ratios.get)
        proofs = (sum(run[side][0] for run in chosen) for side in (1, 2))
        print_row(tier, *proofs, f"{geometric_mean(ratios.values()):.2f}", f"{ratios[worst]:.2f}", worst)
    for side in sides:
        side.communicate()
    return None


if __name__ == "__main__":
    main()
