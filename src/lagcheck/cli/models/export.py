"""lagcheck export"""

import argparse
from dataclasses import asdict
from pathlib import Path

from lagcheck.cli.options import check_targets, read_model, read_option
from lagcheck.cli.overwriting import require_opening
from lagcheck.documents.files import write_whole
from lagcheck.model.exporters.xpp import OPENING, ode_file
from lagcheck.output import note, print_json


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    until = None if arguments.until is None else read_option("--until", arguments.until)
    step = None if arguments.step is None else read_option("--step", arguments.step)
    check_targets(model, arguments.out, None)
    written = ode_file(model, until, step)
    if arguments.out:
        if not arguments.force:
            require_opening(Path(arguments.out), OPENING)
        write_whole(Path(arguments.out), written.text)
        note(f"wrote {arguments.out}")
    if arguments.json:
        print_json({"format": arguments.to, **asdict(written)})
    elif not arguments.out:
        print(written.text, end="")
    return 0
