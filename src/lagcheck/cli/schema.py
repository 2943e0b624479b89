"""lagcheck schema"""

import argparse
from pathlib import Path

from lagcheck.files import read_text


def run(arguments: argparse.Namespace) -> int:
    print(read_text(Path(__file__).parent.parent / f"schemas/{arguments.file}.schema.json"), end="")
    return 0
