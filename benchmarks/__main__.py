"""Run the benchmark's parts, print the table of targets, and keep it in results/bench."""

import argparse
import importlib
import os
import platform
import sys
import time
from importlib.metadata import version

from benchmarks import RESULTS
from benchmarks.tables import Findings, targets_table

PARTS = ("precision", "stiff", "startup", "scaling", "checking", "workflow", "orbit", "verdicts")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default all")
    parts = parser.parse_args().parts or PARTS
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"unknown part '{unknown[0]}'; choose from {', '.join(PARTS)}")
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before numpy loads
    RESULTS.mkdir(parents=True, exist_ok=True)
    findings: list[Findings] = []
    try:
        for part in parts:
            print(f"{part} ...", end=" ", file=sys.stderr, flush=True)
            begun = time.perf_counter()
            findings.append(importlib.import_module(f"benchmarks.{part}").run())
            print(f"{time.perf_counter() - begun:.0f} s", file=sys.stderr)
    finally:  # a part that fails does not cost the minutes spent on the others
        if findings:
            _report(findings)


def _report(findings: list[Findings]) -> None:
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "jitcdde", "scipy"))
    machine = f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}"
    sections = [
        targets_table(row for part in findings for row in part.rows),
        *(table for part in findings for table in part.details),
        f"{machine}, {packages}.\n",
    ]
    text = "\n\n".join(sections)
    (RESULTS / "targets.md").write_text(text, encoding="utf-8")
    print(text, end="")


if __name__ == "__main__":
    main()
