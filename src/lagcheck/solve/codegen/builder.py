"""Python's operators over llvmlite's builder, so that code that emits a formula reads like it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

from lagcheck.solve.codegen.machine import exported
from lagcheck.solve.state import (
    CALLBACKS,
    FIELDS,
    FLOAT,
    FLOATS,
    INT,
    INTS,
    RUN,
    SERVICES,
    VOID,
    Signature,
)

DOUBLE, INTEGER, _LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
_TYPES = {
    VOID: ir.VoidType(),
    RUN: ir.IntType(8).as_pointer(),
    INT: INTEGER,
    FLOAT: DOUBLE,
    INTS: INTEGER.as_pointer(),
    FLOATS: DOUBLE.as_pointer(),
}


class Value:
    """An integer, a double, a vector of doubles or a pointer, in the function being built."""

    def __init__(self, builder: Any, raw: Any) -> None:
        self.builder, self.raw = builder, raw

    def like(self, other: "Operand") -> Any:
        """`other` in this value's type: a number becomes a constant, a double fills a vector."""
        kind = self.raw.type
        is_vector = isinstance(kind, ir.VectorType)
        if not isinstance(other, Value):
            number = int(other) if kind == INTEGER else float(other)
            return ir.Constant(kind, [number] * kind.count if is_vector else number)
        if other.raw.type == kind or not is_vector:
            return other.raw
        first = self.builder.insert_element(kind(ir.Undefined), other.raw, _LANE(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(_LANE, kind.count)(None))

    def _apply(self, operation: str, other: "Operand") -> "Value":
        name = operation if self.raw.type == INTEGER else f"f{operation}"
        return Value(self.builder, getattr(self.builder, name)(self.raw, self.like(other)))

    def __add__(self, other: "Operand") -> "Value":
        return self._apply("add", other)

    def __sub__(self, other: "Operand") -> "Value":
        return self._apply("sub", other)

    def __mul__(self, other: "Operand") -> "Value":
        return self._apply("mul", other)

    def __truediv__(self, other: "Operand") -> "Value":
        return self._apply("div", other)

    def __floordiv__(self, divisor: int) -> "Value":
        """An integer over a positive number, rounded down as in Python."""
        if (exponent := math.log2(divisor)).is_integer():  # one instruction then does it
            return Value(self.builder, self.builder.ashr(self.raw, self.like(exponent)))
        # LLVM's division rounds towards zero.
        lowered = self.compare("<", 0).choose(self - (divisor - 1), self)
        return Value(self.builder, self.builder.sdiv(lowered.raw, self.like(divisor)))

    def __neg__(self) -> "Value":
        return self * -1

    def __rtruediv__(self, other: float) -> "Value":
        return Value(self.builder, self.like(other)) / self

    def __abs__(self) -> "Value":
        return self.intrinsic("fabs")

    def __and__(self, other: "Value") -> "Value":
        return Value(self.builder, self.builder.and_(self.raw, other.raw))

    def compare(self, relation: str, other: "Operand") -> "Value":
        """As in IEEE 754: with a NaN, only != holds."""
        builder = self.builder
        on_floats = builder.fcmp_unordered if relation == "!=" else builder.fcmp_ordered
        test = builder.icmp_signed if self.raw.type == INTEGER else on_floats
        return Value(builder, test(relation, self.raw, self.like(other)))

    def choose(self, then: "Value", otherwise: "Operand") -> "Value":
        """`then` where this comparison holds, and else `otherwise`. Both are computed."""
        return Value(self.builder, self.builder.select(self.raw, then.raw, then.like(otherwise)))

    def larger(self, other: "Value") -> "Value":
        return self.compare(">", other).choose(self, other)

    def or_zero(self) -> "Value":
        """This double if it is finite, and else zero."""
        return abs(self).compare("<", math.inf).choose(self, 0.0)

    def times_plus(self, factor: "Operand", addend: "Operand") -> "Value":
        """self*factor + addend, in one instruction where the processor has it."""
        return self.intrinsic("fmuladd", factor, addend)

    def intrinsic(self, name: str, *others: "Operand") -> "Value":
        kind = self.raw.type
        suffix = f"v{kind.count}f64" if isinstance(kind, ir.VectorType) else "f64"
        return self.pure_call(f"llvm.{name}.{suffix}", *others)

    def pure_call(self, name: str, *others: "Operand") -> "Value":
        """A function of doubles alone, from LLVM or the C library."""
        module, kind = self.builder.module, self.raw.type
        if name not in module.globals:
            function = ir.Function(module, ir.FunctionType(kind, [kind] * (1 + len(others))), name)
            function.attributes.add("readnone")
            function.attributes.add("nounwind")
        arguments = [self.raw, *map(self.like, others)]
        return Value(self.builder, self.builder.call(module.globals[name], arguments))

    def to_double(self) -> "Value":
        return Value(self.builder, self.builder.sitofp(self.raw, DOUBLE))

    def to_integer(self) -> "Value":
        return Value(self.builder, self.builder.fptosi(self.raw, INTEGER))

    def bits(self) -> "Value":
        """The 64 bits of a double, read as an integer."""
        return Value(self.builder, self.builder.bitcast(self.raw, INTEGER))

    def double_from_bits(self) -> "Value":
        return Value(self.builder, self.builder.bitcast(self.raw, DOUBLE))

    def lanes(self) -> list["Value"]:
        take = self.builder.extract_element
        return [Value(self.builder, take(self.raw, _LANE(i))) for i in range(self.raw.type.count)]

    def at(self, index: "Value | int") -> "Value":
        """This pointer, moved on by so many elements."""
        offset = index.raw if isinstance(index, Value) else INTEGER(index)
        return Value(self.builder, self.builder.gep(self.raw, [offset], inbounds=True))

    def as_vectors(self, lanes: int) -> "Value":
        kind = ir.VectorType(DOUBLE, lanes).as_pointer()
        return Value(self.builder, self.builder.bitcast(self.raw, kind))

    def as_doubles(self) -> "Value":
        return Value(self.builder, self.builder.bitcast(self.raw, _TYPES[FLOATS]))

    def __getitem__(self, index: "Value | int") -> "Value":
        return Value(self.builder, self.builder.load(self.at(index).raw, align=8))

    def __setitem__(self, index: "Value | int", value: "Value") -> None:
        self.builder.store(value.raw, self.at(index).raw, align=8)


Operand = Value | float


def vector(builder: Any, numbers: Sequence[float]) -> Value:
    return Value(builder, ir.VectorType(DOUBLE, len(numbers))([float(x) for x in numbers]))


def combination(weights: Iterable[float], values: Iterable[Value]) -> Value:
    """The sum of weight*value over the weights that are not zero."""
    (weight, value), *others = ((w, v) for w, v in zip(weights, values, strict=False) if w)
    total = value * weight
    for weight, value in others:
        total = value.times_plus(weight, total)
    return total


def polynomial_at(terms: Sequence[Value], x: Value) -> Value:
    """Estrin's scheme, for 2^k terms, the constant first. It has half the latency of Horner's."""
    while len(terms) > 1:
        terms = [x.times_plus(odd, even) for even, odd in zip(terms[::2], terms[1::2], strict=True)]
        x = x * x
    return terms[0]


class Function:
    """A function being built. Its first argument is the run; `arguments` are the others.

    Indexing it by a field's path, as in `code["past.steps"]`, reads or writes that field.
    """

    def __init__(self, module: Any, name: str, signature: Signature, inline: bool = False) -> None:
        self.raw = declare(module, name, signature)
        self.raw.attributes.add("alwaysinline" if inline else "noinline")
        self.builder = ir.IRBuilder(self.raw.append_basic_block())
        self.run, *self.arguments = (Value(self.builder, raw) for raw in self.raw.args)

    def _address(self, field: str) -> Value:
        place = self.run.at(FIELDS[field].offset).raw
        kind = _TYPES[str(FIELDS[field].kind)].as_pointer()
        return Value(self.builder, self.builder.bitcast(place, kind))

    def __getitem__(self, field: str) -> Value:
        return self._address(field)[0]

    def __setitem__(self, field: str, value: Value) -> None:
        self._address(field)[0] = value

    def number(self, value: float) -> Value:
        return Value(self.builder, DOUBLE(value))

    def integer(self, value: int) -> Value:
        return Value(self.builder, INTEGER(value))

    def zeros(self, lanes: int) -> Value:
        return vector(self.builder, [0] * lanes)

    def spend(self, work: Value | int) -> None:
        """Add to the run's count of work."""
        self["monitor.budget"] -= work

    def variable(self, first: Value) -> Value:
        """A place for a value that a loop changes. It is read and written at the index 0."""
        with self.builder.goto_entry_block():
            place = Value(self.builder, self.builder.alloca(first.raw.type))
        place[0] = first
        return place

    def local(self, count: int) -> Value:
        """Room for some doubles, which LLVM keeps in registers where it can."""
        with self.builder.goto_entry_block():
            room = self.builder.alloca(ir.ArrayType(DOUBLE, count))
            return Value(self.builder, self.builder.bitcast(room, _TYPES[FLOATS]))

    def call(self, function: Any, *arguments: Operand) -> Value:
        """Call a function, or by its name a callback or a service of the kernel, on the run."""
        if isinstance(function, str):
            signature = (SERVICES | CALLBACKS)[function]
            function = declare(self.builder.module, exported(function), signature)
        raws = [
            given.raw if isinstance(given, Value) else wanted.type(given)
            for given, wanted in zip((self.run, *arguments), function.args, strict=True)
        ]
        return Value(self.builder, self.builder.call(function, raws))

    @contextmanager
    def branches(self, test: Value) -> Iterator[tuple[Any, Any]]:
        """Two context managers: for the code where the test holds, and for that where it fails."""
        with self.builder.if_else(test.raw, likely=True) as both:
            yield both

    @contextmanager
    def when(self, test: Value) -> Iterator[None]:
        """For code that runs only where the test holds."""
        with self.builder.if_then(test.raw):
            yield

    def loop_while(self, test: Callable[[], Value]) -> Iterator[None]:
        """The body of a `for` over this is repeated for as long as the test holds."""
        builder = self.builder
        head, body, after = (builder.append_basic_block() for _ in range(3))
        builder.branch(head)
        builder.position_at_end(head)
        builder.cbranch(test().raw, body, after)
        builder.position_at_end(body)
        yield
        builder.branch(head)
        builder.position_at_end(after)

    def span(self, start: Value, stop: Value | int) -> Iterator[Value]:
        """As `loop`, over range(start, stop), which may be empty."""
        index = self.variable(start)
        for _ in self.loop_while(lambda: index[0].compare("<", stop)):
            yield index[0]
            index[0] += 1

    def loop(self, count: int) -> Iterator[Value]:
        """The body of a `for` over this becomes a loop of `count` iterations, at least one."""
        builder, before = self.builder, self.builder.block
        body, after = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        index = Value(builder, builder.phi(INTEGER))
        yield index
        following = index + 1
        index.raw.add_incoming(INTEGER(0), before)
        index.raw.add_incoming(following.raw, builder.block)
        builder.cbranch(following.compare("<", count).raw, body, after)
        builder.position_at_end(after)

    def cases(self, index: Value, count: int) -> Iterator[int]:
        """The body of a `for` over this becomes one case of a switch, and must `finish`."""
        blocks = [self.builder.append_basic_block() for _ in range(count)]
        switch = self.builder.switch(index.raw, blocks[-1])
        for number, block in enumerate(blocks):
            switch.add_case(number, block)
            self.builder.position_at_end(block)
            yield number

    def finish(self, result: Value | None = None) -> None:
        if result is None:
            self.builder.ret_void()
        else:
            self.builder.ret(result.raw)


def declare(module: Any, name: str, signature: Signature) -> Any:
    if name not in module.globals:
        result, *arguments = (_TYPES[kind] for kind in signature)
        ir.Function(module, ir.FunctionType(result, arguments), name).attributes.add("nounwind")
    return module.globals[name]
