"""lagcheck simulate"""

import argparse
from pathlib import Path

import numpy as np

from lagcheck.cli.options import check_targets, read_model, read_option
from lagcheck.cli.output import note, print_json, print_table
from lagcheck.solve import ATOL, RTOL, simulate
from lagcheck.solve.solution import output_times

_ROWS_FOR_A_PERSON = 20


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    until = read_option("--until", arguments.until)
    step = None if arguments.step is None else read_option("--step", arguments.step)
    rtol = RTOL if arguments.rtol is None else read_option("--rtol", arguments.rtol)
    atol = ATOL if arguments.atol is None else read_option("--atol", arguments.atol)
    # Whatever can be refused is refused before the run, and before any file is written.
    output_times(model.start_time, until, step, len(model.states))
    check_targets(model, arguments.out, arguments.plot)

    solution = simulate(model, until, rtol=rtol, atol=atol)
    table = solution.sample(step)
    if arguments.out:
        table.save(arguments.out)
        note(f"wrote {arguments.out}")
    if arguments.plot:
        from lagcheck.report import figures

        # Enough points for every step, whatever the table's spacing.
        spacing = (until - solution.start) / np.clip(4 * solution.steps, 1000, 200_000) or None
        figures.save_time_course(solution.sample(spacing, both_sides=True), Path(arguments.plot))
        note(f"wrote {arguments.plot}")
    if arguments.json:
        states = {name: values.tolist() for name, values in table.states.items()}
        print_json({"t": table.t.tolist(), "states": states})
        return 0
    rows = np.column_stack([table.t, *table.states.values()])
    if step is None or arguments.out or arguments.plot:
        rows = rows[
            np.unique(np.linspace(0, len(rows) - 1, _ROWS_FOR_A_PERSON + 1).round().astype(int))
        ]
    print_table(["t", *model.states], rows.tolist())
    return 0
