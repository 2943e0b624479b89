"""The grammar of a printed formula. It decides nothing that depends on what a name means."""

import re
from dataclasses import replace

from lagcheck.model.importers.latex.formula.cases import cases_of
from lagcheck.model.importers.latex.formula.cursor import Cursor, Dialect, is_letter, spelled
from lagcheck.model.importers.latex.symbols import NOTHING, Kind, Node, Symbol, two_readings
from lagcheck.model.importers.latex.tokens import OPENING, RELATIONS, Token, Tokens, shown
from lagcheck.model.language.syntax import MAX_NESTING

SIGNS = {"=": "=", "<": "<", ">": ">", r"\le": "<=", r"\ge": ">="}
_ENDS = ("", "+", "-", "*", "/", ",", r"\cdot", r"\over", *RELATIONS, *OPENING.values())
_SECOND = "for a second derivative, make the first one a state of its own"


def parse(tokens: Tokens, dialect: Dialect, line: int, depth: int = 0) -> Node:
    """Parse a formula or a comparison. `line` is for the error if there are no tokens."""
    parser = _Parser(tokens, dialect, line, depth)
    if not parser.peek():
        raise parser.error("a formula is missing")
    node = parser.comparison()
    if parser.skip(r"\over"):
        below = parser.comparison()
        node = _derivative(node, below) or parser.node("fraction", node, below)
    if parser.peek():
        raise parser.unexpected()
    return node


class _Parser(Cursor):
    def __init__(self, tokens: Tokens, dialect: Dialect, line: int, depth: int) -> None:
        super().__init__(tokens, dialect, line)
        self.depth = depth
        self.is_in_bars = False
        self.integrand_start: int | None = None

    def node(self, kind: Kind, *parts: Node, text: str = "", symbol: Symbol = NOTHING) -> Node:
        return Node(kind, text, parts, symbol, parts[0].line if parts else self.line)

    def inner(self, tokens: Tokens) -> Node:
        return parse(tokens, self.dialect, self.line, self.depth)

    def comparison(self) -> Node:
        sides, signs = [self.sum()], []
        while self.peek() in SIGNS:
            signs.append(SIGNS[self.take().text])
            sides.append(self.sum())
        return self.node("compare", *sides, text=" ".join(signs)) if signs else sides[0]

    def sum(self) -> Node:
        terms = [self.signed()]
        while self.peek() in ("+", "-"):
            if self.peek(1) == ")":  # x(t+) is x(t^+)
                terms[-1] = self.node("side", terms[-1], text=self.take().text)
            else:
                terms.append(self.signed())
        return self.node("sum", *terms) if len(terms) > 1 else terms[0]

    def signed(self) -> Node:
        is_negative = False
        while self.peek() in ("+", "-"):
            is_negative ^= self.take().text == "-"
        return self.node("negative", self.chain()) if is_negative else self.chain()

    def chain(self) -> Node:
        factors, signs = [self.product()], ""
        while self.peek() in (r"\cdot", "*", "/"):
            signs += "/" if self.take().text == "/" else "*"
            is_negative = self.skip("-")
            factors.append(self.node("negative", self.product()) if is_negative else self.product())
        if signs == "/" and (derivative := _derivative(*factors)):
            return derivative
        return self.node("chain", *factors, text=signs) if signs else factors[0]

    def product(self) -> Node:
        factors = [self.factor()]
        while not self.is_at_end():
            factors.append(self.factor())
            _refuse_run_together(*factors[-2:])
        return self.node("product", *factors) if len(factors) > 1 else factors[0]

    def is_at_end(self) -> bool:
        while self.peek() == "{" and not self.tokens[self.place].parts:
            self.take()
        is_closing = self.is_in_bars and self.peek() == "|"
        return self.peek() in _ENDS or is_closing or self.is_at_differential()

    def is_at_differential(self) -> bool:
        """Whether ds is next, where s is a letter that the integrand has, outside brackets."""
        if self.integrand_start is None or self.peek() != "d" or not self.peek(1):
            return False
        letter, integrand = (
            self.tokens[self.place + 1],
            self.tokens[self.integrand_start : self.place],
        )
        return is_letter(letter) and self.peek(2) != "^" and _is_variable_of(letter.text, integrand)

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"the formula is nested more than {MAX_NESTING} deep")
        if name := self.function():
            node = self.call(name)
        elif self.peek() in (r"\dot", r"\ddot"):
            node = self.dotted()
        elif self.skip(r"\partial"):
            node = self.node("name", symbol=Symbol("d", font="partial"))
        elif symbol := self.letter():
            node = self.named(symbol)
        else:
            node = self.scripted(self.atom())
        self.depth -= 1
        return self.node("call", node, text="factorial") if self.skip("!") else node

    def atom(self) -> Node:
        if number := self.number():
            return number
        if self.peek() in OPENING:
            group = self.group()
            is_floor = group.text == r"\lfloor"
            return self.node("call", *group.parts, text="floor") if is_floor else group
        if self.peek() == "{":
            return self.braced()
        if self.peek() and self.tokens[self.place].is_environment:
            return cases_of(self.take(), self.inner)
        if self.skip("|"):
            return self.node("call", *self.enclosed("|"), text="abs")
        if self.skip(r"\infty"):
            return self.node("infinity")
        if self.skip(r"\frac"):
            return self.fraction()
        if self.skip(r"\sqrt"):
            order = self.group().parts if self.peek() == "[" else ()
            return self.node("call", self.inner(self.argument()), *order, text="sqrt")
        if self.skip(r"\int"):
            return self.integral()
        raise self.unexpected()

    def braced(self) -> Node:
        """Braces are not printed, so those round a symbol or a product change nothing."""
        token = self.take()
        inside = self.inner(token.parts)
        if inside.kind in ("name", "derivative", "power") and self.peek() in ("(", "_", "'"):
            self.place -= 1
            self.tokens[self.place : self.place + 1] = token.parts
            return self.factor()
        if inside.kind == "sum" and (self.place > 1 or self.peek()):
            before = self.tokens[self.place - 2].text if self.place > 1 else "+"
            if before not in ("+", "(", "[", r"\{") or self.peek() not in (
                "+",
                "-",
                *_ENDS[-4:],
                "",
            ):
                advice = "braces are not printed, so write round brackets or none"
                raise two_readings(inside, f"({shown(token.parts)})", "the sum as printed", advice)
        return inside

    def group(self) -> Node:
        opening = self.take().text
        return self.node("group", *self.enclosed(OPENING[opening]), text=opening)

    def enclosed(self, closing: str) -> list[Node]:
        outer = self.is_in_bars, self.integrand_start
        self.is_in_bars, self.integrand_start = closing == "|", None
        parts = [self.comparison()]
        while self.peek() == ",":
            is_tight = self.peek(1).isdigit() and not self.tokens[self.place + 1].is_spaced
            if is_tight and len(parts) > 1 and self.tokens[self.place - 1].text.isdigit():
                raise self.unexpected()
            self.take()
            parts.append(self.comparison())
        if not self.skip(closing):
            if self.peek():
                raise self.unexpected()
            raise self.error(f"a '{closing}' is missing in {shown(self.tokens)}")
        self.is_in_bars, self.integrand_start = outer
        return parts

    def scripted(self, base: Node) -> Node:
        if self.skip("'"):
            return self.node("derivative", base)
        if not self.skip("^"):
            return base
        raised = self.argument()
        if spelled(raised) in ("+", "-"):
            return self.node("side", base, text=spelled(raised))
        return self.node("power", base, self.inner(raised))

    def named(self, symbol: Symbol, primes: int = 0) -> Node:
        """A symbol with its index, marks and power, and the brackets that follow it."""
        power, time, side = None, None, ""
        while self.peek() in ("_", "^", "'"):
            sign = self.take().text
            script = () if sign == "'" else self.argument()
            text = spelled(script)
            if sign == "'" or (sign == "^" and set(text) == {"'"}):
                primes += len(text) or 1
            elif sign == "_" and not (symbol.subscript or time):
                index, time = self.index_and_step(script)
                symbol = symbol._replace(subscript=index)
            elif sign == "_" or power:
                raise self.error(f"'{symbol}' has two of '{sign}'")
            elif text in ("+", "-"):
                side = text
            elif text[:1] + text[-1:] == "()" and text[1:-1].isdigit():
                raise self.error(
                    f"'{symbol}^{text}' may be a label or a power; make a label an index"
                )
            elif mark := _mark(script):
                symbol = symbol._replace(marks=(*symbol.marks, mark))
            else:
                power = self.inner(script)
        if primes > 1:
            raise self.error(_SECOND)
        node = self.node("name", symbol=symbol)
        node = self.node("power", node, power) if power else node
        if time:
            node = self.node("applied", node, self.node("group", time, text="_"), symbol=symbol)
        elif self.is_at_brackets():
            gap = " " if self.is_after_gap else ""
            node = self.node("applied", node, self.atom(), text=gap, symbol=symbol)
            if self.peek() in ("^", "'"):
                return self.scripted(self.node("derivative", node) if primes else node)
        node = self.node("side", node, text=side) if side else node
        return self.node("derivative", node) if primes else node

    def is_at_brackets(self) -> bool:
        parts = self.tokens[self.place].parts if self.peek() == "{" else ()
        if parts and parts[0].text == "(" and parts[-1].text == ")":  # x{\left(t\right)}
            self.tokens[self.place : self.place + 1] = parts
        return self.peek() in ("(", "[", r"\{")

    def index_and_step(self, script: Tokens) -> tuple[str, Node | None]:
        """In a map, the last part of an index may be the step, as in x_{1,n-1}."""
        cut = max((k for k, token in enumerate(script) if token.text == ","), default=-1)
        step = self.dialect.step
        if step and re.fullmatch(rf"{step.base}(?:[-+].+)?", spelled(script[cut + 1 :])):
            return self.index(script[:cut]) if cut > 0 else "", self.inner(script[cut + 1 :])
        return self.index(script), None

    def dotted(self) -> Node:
        if self.take().text == r"\ddot":
            raise self.error(_SECOND)
        inside = self.argument()
        alone = Cursor(inside, self.dialect, self.line)
        is_one = alone.letter() and alone.peek() in ("", "_", "^", "(")
        self.tokens[self.place : self.place] = inside
        if not (is_one and (symbol := self.letter())):
            raise self.error(rf"\dot can stand only on one symbol, and not on {shown(inside)}")
        return self.named(symbol, primes=1)

    def fraction(self) -> Node:
        above, below = self.argument(), self.argument()
        if re.match(r"d\^2", spelled(above)) and re.fullmatch(r"d.\^2", spelled(below)):
            raise self.error(_SECOND)
        top, bottom = self.inner(above), self.inner(below)
        variable = _differential(bottom)
        if _is_d(top) and variable and variable.kind == "name" and not self.is_at_end():
            return self.node("derivative", self.factor(), symbol=variable.symbol)
        return _derivative(top, bottom) or self.node("fraction", top, bottom)

    def call(self, name: str) -> Node:
        base = [self.inner(self.argument())] if name == "log" and self.skip("_") else []
        power = self.inner(self.argument()) if self.skip("^") else None
        if power and power.kind == "negative":
            advice = r"write \arcsin and the like, or a fraction"
            raise two_readings(power, f"the inverse of {name}", f"1/{name}", advice)
        if self.is_at_brackets():
            node = self.scripted(self.node("call", *self.group().parts, *base, text=name))
        elif self.peek() == "{":
            node = self.node("call", self.inner(self.argument()), *base, text=name)
        else:
            factors = [self.factor()]
            while not self.is_at_end() and not self.peek().startswith((r"\sin", r"\cos", r"\ln")):
                factors.append(self.factor())
            if base or self.peek() == "/":
                raise self.error(rf"put brackets round the argument of \{name}, to show its end")
            node = self.node("loose", *factors, text=name)
        return self.node("power", self.node("group", node, text="("), power) if power else node

    def integral(self) -> Node:
        limits = {}
        while self.peek() in ("_", "^"):
            sign = self.take().text
            limits[sign] = self.inner(self.argument())
        if len(limits) < 2:
            raise self.error("an integral needs both its limits")
        outer, self.integrand_start = self.integrand_start, self.place
        body = self.sum()
        if not self.is_at_differential():
            raise body.error(
                "an integral must end in the differential of a variable that it holds, such as ds"
            )
        self.take()
        variable = self.letter() or NOTHING
        if self.skip("_"):
            variable = variable._replace(subscript=self.index(self.argument()))
        self.integrand_start = outer
        return self.node("integral", body, limits["_"], limits["^"], symbol=variable)


def _is_variable_of(letter: str, integrand: Tokens) -> bool:
    """A variable of integration shows itself in brackets, a power or a fraction, unlike a state."""
    texts = [token.text for token in integrand]
    for place, token in enumerate(integrand):
        is_index = place > 0 and texts[place - 1] == "_" and r"\int" not in texts[:place]
        is_applied = texts[place + 1 : place + 3] == ["(", "t"]
        is_found = token.text == letter or _is_variable_of(letter, token.parts)
        if is_found and not is_index and not is_applied:
            return True
    return False


def _mark(raised: Tokens) -> str:
    """The name of a raised mark that is no power, such as a star, the word max, or a zero."""
    text = spelled(raised)
    if set(text) == {"*"}:
        return "star" * len(text)
    only: Token | None = raised[0] if len(raised) == 1 else None
    is_word = only and len(only.text) > 1 and only.text.isalnum()
    return text if is_word or text in ("max", "min", "0") else ""


def _refuse_run_together(before: Node, after: Node) -> None:
    leading = after.parts[0] if after.kind == "power" else after
    if leading.kind == "number" and before.kind in ("number", "name", "power"):
        advice = r"put an index or a power of several digits in braces, or write \cdot"
        raise two_readings(after, f"{leading.text} as part of what it follows", "a factor", advice)
    is_of_numbers = after.kind == "fraction" and all(p.kind == "number" for p in after.parts)
    if before.kind == "number" and is_of_numbers:
        fraction = "/".join(part.text for part in after.parts)
        readings = (f"{before.text}{sign}{fraction}" for sign in (" + ", "*"))
        raise two_readings(after, next(readings), next(readings), r"write + or \cdot")


def _is_d(node: Node) -> bool:
    return node.kind == "name" and node.symbol[:3] == ("d", "", ())


def _differential(node: Node) -> Node | None:
    """The x of dx."""
    if node.kind == "applied" and _is_d(node.parts[0]):
        return node.parts[1]
    if node.kind == "product" and len(node.parts) == 2 and _is_d(node.parts[0]):
        return node.parts[1]
    return None


def _derivative(top: Node, bottom: Node) -> Node | None:
    """The d of dx/dt is never a parameter, since it would cancel."""
    of, by = _differential(top), _differential(bottom)
    if of and by and by.kind == "name":
        return replace(top, kind="derivative", parts=(of,), symbol=by.symbol)
    return None
