"""Measure every speed target, with its peers, and end on one table. It takes about an hour."""

import chordal
import designs
import independent_sets
from common import warm_up


def main():
    warm_up()
    lines = [line for part in designs.PARTS.values() for line in part()]
    designs.print_targets(lines + chordal.main() + independent_sets.main())


if __name__ == "__main__":
    main()
