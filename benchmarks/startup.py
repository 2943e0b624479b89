"""From the command's start to its answer, for a model never seen before."""

import json
import statistics

import numpy as np

from benchmarks.problems import GESTATION
from benchmarks.processes import files_in, only_core_cached, python
from benchmarks.tables import Findings, Row, duration, time_ratio

UNTIL = 30
ROUNDS = 5
HEAVY_PACKAGES = {"numba", "sympy", "matplotlib"}
SIMULATE = ("-m", "lagcheck", "simulate", GESTATION.file, "--until", UNTIL, "--json")


def run() -> Findings:
    return Findings([_new_model(), _other_parameters(), _help()])


def _new_model() -> Row:
    our_times, peer_times = [], []
    for _ in range(ROUNDS):
        with only_core_cached() as cache:
            ours = python(*SIMULATE, cache=cache)
        theirs = python("-m", "benchmarks.peer_script", UNTIL)
        our_states = list(json.loads(ours.stdout)["states"].values())
        np.testing.assert_allclose(our_states, json.loads(theirs.stdout)["states"], rtol=1e-5)
        our_times.append(ours.seconds)
        peer_times.append(theirs.seconds)
    return time_ratio(
        "a new model, from start to answer: lagcheck / a JiTCDDE script",
        statistics.median(our_times),
        statistics.median(peer_times),
        at_most=1,
    )


def _other_parameters() -> Row:
    with only_core_cached() as cache:
        python(*SIMULATE, cache=cache)
        before = files_in(cache)
        again = python(*SIMULATE, "--set", "tau=0.9", "--set", "r=2.1", cache=cache)
        added = len(files_in(cache) - before)
    what = "the same model, other parameters: files added to the cache"
    return Row(what, str(added), "0", added == 0, f"the command took {duration(again.seconds)}")


def _help() -> Row:
    finished = python("-X", "importtime", "-m", "lagcheck", "--help")
    modules = (line.rpartition("|")[2].strip() for line in finished.stderr.splitlines())
    heavy = sorted(HEAVY_PACKAGES & {module.partition(".")[0] for module in modules})
    what = "`lagcheck --help`: imports among numba, sympy and matplotlib"
    took = f"the command took {duration(finished.seconds)}"
    return Row(what, ", ".join(heavy) or "none", "none", not heavy, took)
