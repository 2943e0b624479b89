"""What each line of an `.ode` file declares. No formula is parsed here."""

import re
from dataclasses import dataclass, field
from enum import Enum

from lagcheck.errors import InputError
from lagcheck.model.importers.xpp.lines import Line, statement_lines
from lagcheck.model.importers.xpp.syntax import NAME
from lagcheck.model.language.syntax import NUMBER

SIGNED_NUMBER = rf"[-+]?{NUMBER}"

_BUILT_IN = re.compile(
    r"t|pi|a?(sin|cos|tan)|(sin|cos|tan)h|atan2|max|min|abs|exp|ln|log|log10|sqrt|heav|sign|flr"
    r"|mod|delay|ran|if|then|else|not|normal|bessel[ijy]|erfc?|sum|of|shift|del_shft|lgamma"
)
_NOT_COVERED = {
    "w": "stochastic equations (wiener)",
    "ma": "stochastic equations (markov)",
    "ta": "tables; write the table as a formula",
    "sp": "XPPAUT's special functions for networks (special)",
    "so": "algebraic equations (solve)",
    "v": "integral equations (volterra)",
    "ex": "compiled code (export)",
    "op": "a file of options; write them on @ lines",
    "gr": "groups",
}
"""By the first letters of a command, which is all that XPPAUT looks at."""
_OPTIONS_NOT_COVERED = {
    "dll_": "compiled code (dll_lib)",
    "fold": "states on a circle (fold)",
}
_OPTIONS_THAT_MATTER = ("meth", "t0", *_OPTIONS_NOT_COVERED)


class Role(Enum):
    STATE = "state"
    PARAMETER = "parameter"
    DERIVED = "derived parameter"
    FIXED = "fixed quantity"
    FUNCTION = "function"
    AUXILIARY = "auxiliary quantity"


@dataclass(frozen=True)
class Declaration:
    """A name as it was spelled, with its formula or number, and a function's arguments."""

    name: str
    role: Role
    formula: str
    line: Line
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Start:
    """A value from `init`, or a formula from x(0)=, which also gives the history."""

    state: str
    text: str
    line: Line
    is_formula: bool


@dataclass(frozen=True)
class Flag:
    """A `global` line: its sign of crossing, its condition, and its changes in order."""

    sign: int
    condition: str
    changes: tuple[tuple[str, str], ...]
    line: Line


@dataclass
class Statements:
    """A whole file. Each key is a name in lower case, and all is in the file's order."""

    names: dict[str, Declaration] = field(default_factory=dict)
    auxiliaries: list[Declaration] = field(default_factory=list)
    starts: list[Start] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    options: dict[str, tuple[str, Line]] = field(default_factory=dict)
    has_next_value: bool = False
    notes: list[str] = field(default_factory=list)

    def of(self, *roles: Role) -> dict[str, Declaration]:
        return {key: each for key, each in self.names.items() if each.role in roles}

    @property
    def is_map(self) -> bool:
        """One x(t+1)= makes a map of every equation, whatever the method."""
        method = self.options["meth"][0] if "meth" in self.options else ""
        return self.has_next_value or method.lower().startswith("d")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def declare(self, new: Declaration) -> None:
        key = new.name.lower()
        if _BUILT_IN.fullmatch(key):
            raise new.line.error(f"'{new.name}' cannot name a {new.role.value}: it is built in")
        if old := self.names.get(key):
            case = ", and XPPAUT ignores case" if old.name != new.name else ""
            raise new.line.error(f"'{old.name}' is declared on line {old.line.number} too{case}")
        self.names[key] = new


def read_statements(text: str, file: str) -> Statements:
    """Sort the lines up to `done`.

    Raises:
        InputError: A line is malformed, or declares something that lagcheck does not cover.
    """
    found = Statements()
    for line in statement_lines(text, file, found.notes):
        statement = line.text.strip()
        if re.fullmatch(r"(?i)d[a-z]*|done\b[^=]*", statement):
            break
        if statement.startswith("@"):
            _options(line, found)
        elif command := re.fullmatch(r"([A-Za-z]+) +([^ =].*)", statement):
            _command(command[1].lower(), command[2], line, found)
        else:
            _equation(statement, line, found)
    if not found.of(Role.STATE):
        raise InputError("there is no equation, such as x'=-x", file)
    return found


def _equation(statement: str, line: Line, found: Statements) -> None:
    written, equals, formula = statement.partition("=")
    left = written.replace(" ", "")
    if re.match(r"[1-9]\d*(\s|$)", statement) and not found.names:
        raise line.refusal("XPPAUT's old format, which begins with the count of equations")
    if not equals or re.search(r"\w +\w", written):
        raise line.error(f"{statement[:60]!r} is no statement of XPPAUT's")
    if left == "0":
        raise line.refusal("algebraic equations (0=...)")
    if form := re.fullmatch(rf"({NAME})'|[dD]({NAME})/[dD][tT]|({NAME})\([tT]\+1\)", left):
        found.has_next_value |= bool(form[3])
        found.declare(Declaration(form[1] or form[2] or form[3], Role.STATE, formula, line))
    elif form := re.fullmatch(rf"({NAME})\(0\)", left):
        found.starts.append(Start(form[1].lower(), formula, line, is_formula=True))
    elif form := re.fullmatch(rf"(!?)({NAME})", left):
        found.declare(Declaration(form[2], Role.DERIVED if form[1] else Role.FIXED, formula, line))
    elif form := re.fullmatch(rf"({NAME})\(({NAME}(?:,{NAME})*)\)", left):
        arguments = tuple(form[2].lower().split(","))
        if arguments[-1] == "t" and re.search(r"(?i)int *[{\[]", formula):
            raise line.refusal("integral equations, such as u(t)=...int{...}")
        if len(set(arguments)) < len(arguments):
            raise line.error(f"two arguments of '{form[1]}' have one name")
        found.declare(Declaration(form[1], Role.FUNCTION, formula, line, arguments))
    else:
        raise line.error(f"{written.strip()[:60]!r} cannot stand on the left of an equation")


def _command(word: str, rest: str, line: Line, found: Statements) -> None:
    if rest.startswith(("'", "(", "/")) and not word.startswith("b"):
        raise line.error(f"XPPAUT takes '{word}' for a command, because a space follows it")
    for letters, what in _NOT_COVERED.items():
        if word.startswith(letters):
            raise line.refusal(what)
    if word.startswith(("p", "n")):
        for name, value in _numbers(rest, line):
            found.declare(Declaration(name, Role.PARAMETER, value, line))
    elif word.startswith("i"):
        pairs = _numbers(rest, line)
        found.starts += [Start(name.lower(), value, line, False) for name, value in pairs]
    elif word.startswith("g"):
        found.flags.append(_flag(rest, line))
    elif word.startswith("au"):
        name, _, formula = rest.partition("=")
        found.auxiliaries.append(Declaration(name.strip(), Role.AUXILIARY, formula, line))
    elif word.startswith("b"):
        found.note("The boundary conditions are left out. They do not bear on a run.")
    elif word.startswith("se"):
        found.note("The named sets of values are left out. The model has the file's defaults.")
    elif not word.startswith("on"):  # `only` chooses the columns of the output
        raise line.error(f"XPPAUT has no command '{word[:40]}'; mend the line, or delete it")


def _items(text: str) -> list[tuple[str, str, str]]:
    """The name, the = and the value of each item in a list such as a=1, b=2 c=3."""
    joined = "=".join(piece.strip() for piece in text.split("="))
    return [item.partition("=") for item in joined.replace(",", " ").split()]


def _numbers(text: str, line: Line) -> list[tuple[str, str]]:
    pairs = []
    for name, equals, value in _items(text):
        if not re.fullmatch(NAME, name):
            raise line.error(f"{name[:40]!r} is no name; write the list as a=1.5, b=2")
        if equals and not re.fullmatch(SIGNED_NUMBER, value):
            raise line.error(
                f"'{name}' must be a plain number here; XPPAUT would read only the leading digits "
                f"of {value[:40]!r}"
            )
        pairs.append((name, value if equals else "0"))
    return pairs


def _flag(text: str, line: Line) -> Flag:
    form = re.fullmatch(r"([-+]?[01])(?![\w.]) *(?:\{([^{}]+)\} *|([^{}]+))\{([^{}]*)\}", text)
    if not form:
        raise line.error("write a flag as: global 1 {x-h} {x=0;y=y+1}")
    if int(form[1]) == 0:
        raise line.refusal("a flag of sign 0, which fires only on an exact zero")
    events = [event.partition("=") for event in form[4].split(";") if event.strip()]
    changes = tuple((name.strip().lower(), formula) for name, _, formula in events)
    return Flag(int(form[1]), form[2] or form[3], changes, line)


def _options(line: Line, found: Statements) -> None:
    """Of two values for an option the last counts, and a name may have any ending."""
    for written, _, value in _items(line.text.strip().removeprefix("@")):
        keys = (*_OPTIONS_THAT_MATTER, "delay", "total", "dt")
        key = next((key for key in keys if written.lower().startswith(key)), None)
        if key is None or written.lower() in ("dtmin", "dtmax"):
            continue
        if key in _OPTIONS_NOT_COVERED:
            raise line.refusal(_OPTIONS_NOT_COVERED[key])
        is_read = line.text.startswith(("@ ", "@,")) and f"{written}={value}" in line.text
        if key in _OPTIONS_THAT_MATTER and not (is_read and value):
            raise line.error(
                f"XPPAUT passes over '{written[:40]}' here; begin the line with '@ ', and put no "
                "space round the '='"
            )
        found.options[key] = (value, line)
