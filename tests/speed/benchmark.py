"""Measure the figures of docs/results/speed.md, on a machine that is otherwise idle.

The first run installs the other libraries, and the last release from git, into environments of their own.
Times are by the wall clock.
"""

import argparse
import compileall
import sys
from pathlib import Path

from reading import reading
from simulation import gym, loops, markets, peers, rules, seasons, simulator, strategies
from timing import CHECKOUT, options
from waiting import boards, cluster, commands, cores, first_run, memory, notebook, set_up

HEADLINE = (first_run, boards, notebook, peers, loops, rules, seasons)
OTHERS = (set_up, commands, strategies, simulator, markets, gym, cores, memory, cluster, reading)
PARTS = {part.__name__: [part] for part in HEADLINE + OTHERS} | {
    "headline": HEADLINE,
    "all": HEADLINE + OTHERS,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--tries", type=int, default=options.tries, help="take the best of this many")
    parser.add_argument("--beside", type=Path, help="compare with this checkout, which must have a .venv")
    parser.parse_args(namespace=options)
    sys.stdout.reconfigure(line_buffering=True)
    for folder in ("core", "plugins", "tournaments"):  # As pip does when it installs the other version.
        compileall.compile_dir(CHECKOUT / folder, quiet=2)
    for name in options.parts:
        for part in PARTS[name]:
            part()
