"""The command's arguments and help."""

import argparse
import importlib
from collections.abc import Callable

_STATUS = "Exit status: 0 done, 1 a check failed, 2 bad input, 3 the numerics failed"

_ON_PAPERS = ("check", "examine", "new", "reproduce", "schema")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata  # slow to import, and no other command needs it

        print(metadata.version("lagcheck"))
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lagcheck",
        description="Solve population models with delay, and check what papers claim of them.",
        epilog=f"Start with `lagcheck new ID`. Each command has --help. {_STATUS}",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        name: str, summary: str, example: str, on_model: bool = True
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=f"example: lagcheck {name} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,  # so that it can be pasted
        )
        sub.set_defaults(run=_lazily(name))
        if on_model:
            sub.add_argument(
                "model", metavar="MODEL", help="a model file, or a paper's id or folder"
            )
            _add_changes(sub)
        sub.add_argument("--json", action="store_true", help="print JSON instead of a table")
        return sub

    simulate = command("simulate", "solve a model in time", "model.yaml --until 100 --plot run.png")
    simulate.add_argument("--step", metavar="H", help="time between outputs (default: 1,000 steps)")
    simulate.add_argument("--out", metavar="F.csv", help="write the trajectory as CSV")

    sweep = command(
        "sweep",
        "solve a model at many points, for each state's late minimum and maximum",
        "model.yaml --vary tau=0:2:41 --until 1000 --out sweep.csv",
    )
    sweep.add_argument(
        "--vary",
        required=True,
        action="append",
        metavar="NAME=LO:HI:N",
        help="a parameter, or a state's history, and its N values; add :log for a geometric series",
    )
    sweep.add_argument(
        "--sample", type=int, metavar="N", help="N random points in ranges LO:HI, not a grid"
    )
    sweep.add_argument("--seed", type=int, metavar="S", help="the sample's seed (default: 0)")
    sweep.add_argument("--after", metavar="T0", help="when late begins (default: the last fifth)")
    sweep.add_argument("--threads", type=int, metavar="N", help="(default: all cores)")
    sweep.add_argument("--out", metavar="F.csv", help="write the table as CSV")
    for sub in (simulate, sweep):
        sub.add_argument("--until", required=True, metavar="T", help="the end time")
        sub.add_argument("--rtol", metavar="R", help="relative tolerance (default: 1e-8)")
        sub.add_argument(
            "--atol", metavar="A", help="absolute tolerance (default: none, all is relative)"
        )

    equilibria = command(
        "equilibria",
        "list the non-negative equilibria and their stability",
        "model.yaml --set tau=0.5",
    )
    hopf = command(
        "hopf", "find the Hopf points of the positive equilibria", "model.yaml --vary tau=0:5"
    )
    hopf.add_argument(
        "--vary", required=True, metavar="NAME=LO:HI", help="a parameter and its range"
    )

    orbit = command("orbit", "find a periodic orbit and its multipliers", "model.yaml --set tau=2")
    orbit.add_argument(
        "--from-hopf",
        metavar="NAME=LO:HI",
        help="follow the cycle from a Hopf point in this range, not from a simulation",
    )
    orbit.add_argument(
        "--near",
        metavar="x=1,y=2",
        help="the history to simulate from, or the Hopf point's equilibrium",
    )
    orbit.add_argument("--out", metavar="F.csv", help="write one period as CSV")

    branch = command(
        "branch",
        "follow equilibria and cycles as a parameter moves",
        "model.yaml --vary tau=0:5 --plot diagram.png",
    )
    branch.add_argument(
        "--vary",
        required=True,
        action="append",
        metavar="NAME=LO:HI",
        help="a parameter and its range; give two for the Hopf curves in their plane",
    )
    branch.add_argument("--no-cycles", action="store_true", help="follow the equilibria only")

    optimum = command(
        "optimum",
        "find the greatest lasting yield or profit, with or without discounting",
        "model.yaml --maximise 'q*E*x' --vary E=0:60 --plot yield.png",
    )
    objective = optimum.add_mutually_exclusive_group(required=True)
    objective.add_argument("--maximise", metavar="EXPRESSION", help="what to make greatest")
    objective.add_argument("--minimise", metavar="EXPRESSION", help="what to make least")
    optimum.add_argument(
        "--vary",
        required=True,
        action="append",
        metavar="NAME=LO:HI",
        help="a parameter and its range; may be repeated",
    )
    optimum.add_argument(
        "--over",
        choices=("time", "impulses", "equilibria"),
        default="time",
        help="take the mean over time (the default), the value just before each impulse, or that "
        "at the positive equilibria, stable or not",
    )
    optimum.add_argument("--until", metavar="T", help="take the value at this time of a run")
    optimum.add_argument(
        "--discount",
        metavar="RATE",
        help="let the parameters vary in time, and find the steady state of the optimal control",
    )

    r0 = command(
        "r0",
        "find the basic reproduction number, its formula and its sensitivity indices",
        "model.yaml --infected E,I",
    )
    r0.add_argument(
        "--infected", required=True, metavar="E,I", help="the states that carry the infection"
    )
    r0.add_argument("--near", metavar="S=1", help="take the state free of infection nearest this")

    for sub in (equilibria, hopf, branch):
        sub.add_argument(
            "--near", metavar="x=1,y=2", help="take the one equilibrium, of any sign, nearest this"
        )

    check = command("check", "check the claims of papers", "papers/mine --strict", on_model=False)
    check.add_argument(
        "papers", nargs="*", metavar="PAPER", help="an id or a folder (default: all)"
    )
    check.add_argument(
        "--claim",
        action="append",
        default=[],
        metavar="NAME",
        help="check only this claim; may be repeated",
    )
    check.add_argument("--strict", action="store_true", help="also fail on differs and refuted")
    check.add_argument(
        "--record", action="store_true", help="write the verdicts into claims.yaml, as 'expect'"
    )
    check.add_argument("--fresh", action="store_true", help="use no result that was kept")
    check.add_argument("--seed", type=int, default=0, metavar="S", help="of the searches")
    check.add_argument("--effort", default="default", help="'thorough' searches 100 times as far")

    examine = command(
        "examine",
        "hold one case against a theorem: its hypotheses in numbers, and its conclusion",
        "papers/mine theorem-2 --set tau=3 --plot case.png",
        on_model=False,
    )
    examine.add_argument("paper", metavar="PAPER", help="an id or a folder")
    examine.add_argument("claim", metavar="CLAIM", help="the id of a claim with a theorem")
    _add_changes(examine)
    for sub in (simulate, equilibria, orbit, branch, optimum, examine):
        sub.add_argument("--plot", metavar="F.png", help="draw it, as .png, .svg or .pdf")

    new = command("new", "start a paper of your own, in papers/ID", "smith2020", on_model=False)
    new.add_argument("id", metavar="ID", help="letters, digits, _ and -")
    new.add_argument(
        "--model",
        metavar="FILE",
        help="start from this model file, and list what it has as claims to fill in",
    )
    new.add_argument(
        "--notebook", action="store_true", help="also write the report's notebook, to edit"
    )

    reproduce = command(
        "reproduce",
        "build the site of the papers here, or else of those that ship",
        "--out results -- --config papers=smith2020",
        on_model=False,
    )
    reproduce.add_argument(
        "--out", default="results", metavar="DIR", help="where to write (default: results)"
    )
    reproduce.add_argument("snakemake", nargs="*", metavar="-- ARGS", help="passed to Snakemake")
    for sub in (simulate, sweep, equilibria, orbit, branch, optimum, examine, reproduce):
        sub.add_argument(
            "--force", action="store_true", help="replace files that lagcheck did not write"
        )

    importing = command(
        "import",
        "write a model file from a system in LaTeX, or from XPPAUT's .ode",
        "paper.tex --near 'eq:model' --set r=1.5 --history x=0.5",
        on_model=False,
    )
    importing.add_argument("file", metavar="FILE", help="a manuscript, one system, or an .ode file")
    importing.add_argument(
        "--near", metavar="TEXT", help="take the system at or nearest this text, such as its label"
    )
    importing.add_argument(
        "--out", default="model.yaml", metavar="F.yaml", help="where to write (default: model.yaml)"
    )
    _add_changes(importing)
    importing.add_argument("--force", action="store_true", help="replace that file if it exists")

    export = command(
        "export", "write a model as an .ode file for XPPAUT", "model.yaml --to xpp --out model.ode"
    )
    export.add_argument("--to", required=True, choices=("xpp",), help="the format")
    export.add_argument("--out", metavar="F.ode", help="where to write (default: print it)")
    export.add_argument("--until", metavar="T", help="the end time (default: from the model)")
    export.add_argument("--step", metavar="H", help="XPPAUT's time step (default: from the model)")
    export.add_argument("--force", action="store_true", help="replace a file that is not ours")

    schema = command("schema", "print a file's JSON Schema, for editors", "claims", on_model=False)
    schema.add_argument("file", choices=("model", "paper", "claims"))
    return parser


def _add_changes(sub: argparse.ArgumentParser) -> None:
    for flag, form, what in (
        ("--set", "NAME=VALUE", "a parameter"),
        ("--history", "STATE=EXPRESSION", "a state's history"),
    ):
        sub.add_argument(
            flag, action="append", default=[], metavar=form, help=f"change {what}; may be repeated"
        )


def _lazily(name: str) -> Callable[[argparse.Namespace], int]:
    stem = "importing" if name == "import" else name  # a keyword cannot name a module
    module = f"lagcheck.cli.{'papers' if name in _ON_PAPERS else 'models'}.{stem}"
    return lambda arguments: int(importlib.import_module(module).run(arguments))
