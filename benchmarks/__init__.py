"""lagcheck's speed against its targets, each a ratio within one run: `python -m benchmarks`."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
RESULTS = ROOT / "results/bench"
