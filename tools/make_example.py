#!/usr/bin/env python3
"""Write the simulated example of the manual: ten random proteins cross-linked with DSS."""

import argparse
from pathlib import Path

from xl_plugin.api.example import EXAMPLE
from xl_plugin.simulate import simulate

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "docs" / "examples")
    print(*simulate(EXAMPLE).write(parser.parse_args().folder), sep="\n")
