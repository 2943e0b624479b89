"""One formula in LaTeX, such as a claim's, where the names are already declared."""

from collections.abc import Collection

from lagcheck.errors import InputError
from lagcheck.model.importers.latex.formula.brackets import Meaning, Roles
from lagcheck.model.importers.latex.formula.cursor import Dialect
from lagcheck.model.importers.latex.formula.grammar import parse
from lagcheck.model.importers.latex.formula.text import Text, called
from lagcheck.model.importers.latex.formula.translation import Place, Translator
from lagcheck.model.importers.latex.symbols import EULER, GAMMA, TIME, Node, Symbol, two_readings
from lagcheck.model.importers.latex.tokens import tidied, tokens_of


def formula_from_latex(
    text: str,
    declared: Collection[str],
    states: Collection[str] = (),
    varying: Collection[str] = (),
) -> str:
    r"""A formula or a comparison in LaTeX, put into the language of the model file.

    Args:
        text: The LaTeX, with no dollar signs.
        declared: Every name in force. `x_1` is read as whichever of x1 and x_1 is among them.
        states: The names that are states.
        varying: The definitions that change with time, which may be delayed as states are.

    Raises:
        InputError: The text is not understood, or has two readings. It has no file or line.

    Example:
        >>> formula_from_latex(r"\frac{a}{b_1 + c} > rx(t - \tau)", ["b_1", "x"], states=["x"])
        'a/(b_1 + c) > r*x(t - tau)'
    """
    try:
        tokens = tidied(tokens_of(text))
        while tokens and tokens[-1].text in (".", ",", ";"):
            tokens.pop()
        node = parse(tokens, Dialect(declared=declared), 1)
        symbols = [*node.symbols, *(p.symbol for p in node.walk() if p.symbol.base)]
        names = {symbol: _name_of(symbol, declared) for symbol in symbols}
        stated, timed = ({s for s in names if names[s] in group} for group in (states, varying))
        constants = {s for s in names if s not in (EULER, GAMMA) or names[s] in declared}
        roles = Roles(TIME, stated, timed, constants - timed)
        return _InlineTranslator(roles, names, declared).text(node)
    except InputError as error:
        raise InputError(error.cause) from None
    except RecursionError:
        raise InputError("the formula is nested too deeply") from None


def _name_of(symbol: Symbol, declared: Collection[str]) -> str:
    """The declared name that it spells. Otherwise it may be one that a check finds, like x1_min."""
    plain = {spelling.replace("_", "") for spelling in symbol.spellings}
    found = sorted(name for name in declared if name.replace("_", "") in plain)
    is_variant = symbol.base.startswith("var")
    found = [name for name in found if is_variant and name.startswith("var")] or found
    if len(found) > 1:
        raise two_readings(Node("name"), found[0], found[1], "write this formula without LaTeX")
    if found:
        return found[0]
    if symbol.marks:
        return f"{_name_of(symbol._replace(marks=symbol.marks[:-1]), declared)}_{symbol.marks[-1]}"
    index, _, last = symbol.subscript.rpartition(",")
    if index and not last.isdigit():
        return f"{_name_of(symbol._replace(subscript=index), declared)}_{last}"
    return str(symbol)


class _InlineTranslator(Translator):
    """Nothing is left to be filled in, and a derivative is a formula like any other."""

    def __init__(self, roles: Roles, names: dict[Symbol, str], declared: Collection[str]) -> None:
        super().__init__(roles, names, {})
        self.declared = declared

    def name(self, node: Node, place: Place) -> Text:
        is_number = node.symbol == EULER and EULER not in place.bound and "e" not in self.declared
        return Text("exp(1)") if is_number else super().name(node, place)

    def derivative(self, node: Node, place: Place) -> Text:
        if not node.symbol.base:
            raise node.error(r"for a derivative write \frac{df}{dp}, which names the variable")
        return called("diff", self.write(node.parts[0], place), Text(self.names[node.symbol]))

    def labelled(self, base: Node, label: Node) -> Text | None:
        marked = base.symbol._replace(marks=(*base.symbol.marks, str(label.symbol)))
        name = _name_of(marked, self.declared)
        if name not in self.declared:
            return None
        parts = self.names[base.symbol], self.names[label.symbol]
        if all(part in self.declared for part in parts):
            raise two_readings(base, name, "^".join(parts), "put a power's base in brackets")
        return Text(name)

    def meaning(self, node: Node, place: Place) -> Meaning:
        is_gamma = node.symbol == GAMMA and GAMMA not in self.roles.constants
        return Meaning.ARGUMENT if is_gamma else super().meaning(node, place)

    def unknown_function(self, node: Node, inside: list[Text], call: Text) -> Text:
        if node.symbol == GAMMA and GAMMA not in self.roles.constants:
            return called("gamma", *inside)
        name = self.names[node.symbol]
        raise node.error(f"'{name}' is no function, so write {name} alone for {call.text}")
