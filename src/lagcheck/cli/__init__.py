"""The `lagcheck` command. Heavy libraries are imported only by the command that needs them."""

from collections.abc import Sequence

from lagcheck.cli.arguments import build_parser
from lagcheck.output import explained
from lagcheck.process import collect_less, keep_algebra_to_one_thread


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if argv is None:
        collect_less()
        keep_algebra_to_one_thread()
    arguments = build_parser().parse_args(argv)
    return explained(lambda: arguments.run(arguments))
