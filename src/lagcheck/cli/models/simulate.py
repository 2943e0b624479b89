"""lagcheck simulate"""

import argparse

import numpy as np

from lagcheck.cli.options import (
    check_targets,
    read_model,
    read_option,
    read_tolerances,
    refuse_overwriting,
)
from lagcheck.output import note, print_json, print_table
from lagcheck.solve import sample, simulate

_ROWS_FOR_A_PERSON, _FIRINGS_FOR_A_PERSON = 20, 6


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    until = read_option("--until", arguments.until)
    step = None if arguments.step is None else read_option("--step", arguments.step)
    tolerances = read_tolerances(arguments)
    check_targets(model, arguments.out, arguments.plot)

    table = sample(model, until, step, **tolerances)
    # A picture needs every step, whatever the table's spacing. Any failure comes before any file.
    solution = simulate(model, until, **tolerances) if arguments.plot else None
    refuse_overwriting(arguments)
    if arguments.out:
        table.save(arguments.out)
        note(f"wrote {arguments.out}")
    if solution:
        solution.save(arguments.plot)
        note(f"wrote {arguments.plot}")
    if arguments.json:
        states = {name: values.tolist() for name, values in table.states.items()}
        content: dict[str, object] = {"t": table.t.tolist(), "states": states}
        if model.threshold_impulses:  # counted from 1, as in a claim's `impulse`
            content["firings"] = [{"t": time, "impulse": k + 1} for time, k in table.firings]
        print_json(content)
        return 0
    rows = np.column_stack([table.t, *table.states.values()])
    if step is None or arguments.out or arguments.plot:
        rows = rows[
            np.unique(np.linspace(0, len(rows) - 1, _ROWS_FOR_A_PERSON + 1).round().astype(int))
        ]
    print_table(["t", *model.states], rows.tolist())
    if model.threshold_impulses:
        note(_firings_text([firing.time for firing in table.firings]))
    return 0


def _firings_text(times: list[float]) -> str:
    if not times:
        return "no impulse fires at a threshold"
    shown = [f"{time:.8g}" for time in times]
    if len(shown) > _FIRINGS_FOR_A_PERSON:
        shown = [*shown[: _FIRINGS_FOR_A_PERSON - 1], "...", shown[-1]]
    count = "1 firing" if len(times) == 1 else f"{len(times):,} firings"
    return f"{count} at a threshold, at t = {', '.join(shown)}"
