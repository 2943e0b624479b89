from pathlib import Path

from lagcheck.model import load_model, parse_model

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


def case(name, **parameters):
    return load_model(CASES / f"{name}.yaml").with_parameters(parameters)


def scalar(equation, history="1", more="", **parameters):
    """A model of one state, x."""
    text = f"equations:\n  x: {equation}\nhistory:\n  x: {history}\nparameters: {parameters}\n"
    return parse_model(text + more)


def system(equations, history=None, **parameters):
    history = history or dict.fromkeys(equations, 1)
    return parse_model(f"equations: {equations}\nhistory: {history}\nparameters: {parameters}\n")
