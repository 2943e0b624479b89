"""Systems as papers print them, each against its reading by eye."""

import pytest

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.importers.imported import ImportedImpulse
from lagcheck.model.importers.latex.reading import read_latex


def read(text, near=None, file="a.tex"):
    model = read_latex(text, file, near)
    model.check()
    return model


@pytest.mark.parametrize(
    "left",
    [
        *(r"\frac{dx}{dt}", r"\dfrac{\mathrm{d}x(t)}{\mathrm{d}t}", r"\frac{{\rm d}x}{{\rm d}t}"),
        *(r"\frac{d}{dt}x(t)", r"\frac{{dx}}{{dt}}", r"{dx \over dt}", "dx/dt", "dx(t)/dt"),
        *(r"\dot x", r"\dot{x}(t)", "x'", "x'(t)", r"x^{\prime}\left(t\right)", "x′"),
    ],
)
def test_each_way_to_write_a_derivative(left):
    assert read(rf"\[ {left} = -dx(t - \tau). \]").equations == {"x": "-d*x(t - tau)"}


@pytest.mark.parametrize(
    ("printed", "meant"),
    [
        (r"rx\left(1 - \frac{x}{K}\right)", "r*x*(1 - x/K)"),
        (r"x(t)[a - bx(t-\tau_1)]", "x*(a - b*x(t - tau1))"),
        (r"r(1-x)^2 - bx^2(t-1)", "r*(1 - x)^2 - b*x(t - 1)^2"),
        (r"e a e^{-d\tau}x(t-\tau)", "e*a*exp(-d*tau)*x(t - tau)"),
        (r"\frac12 x - \frac{a}{b}\frac{x}{c}", "(1/2)*x - (a/b)*x/c"),
        (r"-(a + b)x - \{c - x\}", "-(a + b)*x - (c - x)"),
        (r"a{x^2} + {\beta _1}x{\left(t-1\right)}", "a*x^2 + beta1*x(t - 1)"),
        (
            r"\sin^2(t) + \cos 2\pi t + \ln x",
            "(sin(t))^2 + cos(2*pi*t) + ln(x)",
        ),
        (r"\sqrt[3]{x} + |x - 1| + \max\{0, x\}", "x^(1/3) + abs(x - 1) + max(0, x)"),
        (r"2.5\times 10^{-3} x_{\max} - \hat{a}x^*", "2.5e-3*x_max - a_hat*x_star"),
        (r"\phi - \varphi + \varepsilon", "phi - varphi + epsilon"),
        (r"\frac{K^n}{K^n + x^n} - r^L x", "K^n/(K^n + x^n) - r_L*x"),
        (r"x(t - \tau(t)) + r(t - 1)x(t/2)", "x(t - tau) + r(t - 1)*x(t/2)"),
        (r"\int_0^\tau e^{-ds}x(t-s)\,ds - dx", "integral(exp(-d*s)*x(t - s), s, 0, tau) - d*x"),
        (
            r"\int_{-\infty}^t a^2(t-s)e^{-a(t-s)}x(s)\mathrm{d}s",
            "integral(a^2*(t - s)*exp(-a*(t - s))*x(s), s, -inf, t)",
        ),
        (
            r"\int_0^1\int_{t-s}^t x(u)\,du\,ds",
            "integral(integral(x(u), u, t - s, t), s, 0, 1)",
        ),
        (r"x - \begin{cases} 0, & x < h \\ qx, & x \ge h \end{cases}", "x - where(x < h, 0, q*x)"),
        (
            r"a x \\ &\quad \times (1 - x) \\ &\quad - b, \\ & - c \qquad (2.1)",
            "a*x*(1 - x) - b - c",
        ),
        (r"{} & ax - \\ & - b + \\ & + \underbrace{c}_{\text{gain}}", "a*x - b + c"),
        (r"-ax \equiv F(x) \quad \text{(decay)}", "-a*x"),
        (
            r"f(x(t-1)) - f(x), \quad \text{where } f(u) = u/(1+u)",
            "x(t - 1)/(1 + x(t - 1)) - x/(1 + x)",
        ),
    ],
)
def test_right_sides(printed, meant):
    assert read(rf"$$\dot x = {printed}$$").equations == {"x": meant}


@pytest.mark.parametrize(
    ("printed", "first", "second"),
    [
        ("a/bx", "a/(b*x)", "(a/b)*x"),
        (r"\sin t x", "sin(t*x)", "sin(t)*x"),
        ("x(1 - t)", "x*(1 - t)", "x at the time 1 - t"),
        (r"x(T - \tau)", "x*(T - tau)", "x at the time T - tau"),
        (r"0.5\,10^3", "10 as part of what it follows", "a factor"),
        ("f(x + a)", "f*(x + a)", "a function f(x + a)"),
        ("r x + r(t - 1)", "r*(t - 1)", "a function r(t - 1)"),
        ("ex + e^2", "exp(2)", "a power of the symbol e"),
        (r"x_\tau", "a parameter x_tau", "the past of x"),
        ("(ax)(t - 1)", "(a*x)*(t - 1)", "(a*x) at (t - 1)"),
        (r"p(x/y), \dot y = 1", "p*(x/y)", "a function p(x/y)"),
        ("d^x", "d^x", "the name d_x"),
        (r"1\frac{1}{2}", "1 + 1/2", "1*1/2"),
        ("1e-3", "the number 1e-3", "a product"),
        ("a_12", "2 as part of what it follows", "a factor"),
        ("x(t - [t])", "floor(t)", "(t)"),
    ],
)
def test_two_readings_are_both_shown(printed, first, second):
    with pytest.raises(InputError) as raised:
        read(f"Text.\n\\[\n\\dot x = {printed}\n\\]")
    assert str(raised.value).startswith(f"a.tex:3: this has two readings, {first} and {second}; ")


@pytest.mark.parametrize(
    ("printed", "name"),
    [
        (r"x'(t) = -x(t) + bx'(t-\tau)", "neutral"),
        (r"\frac{d}{dt}[x(t) - cx(t-\tau)] = -x(t)", "neutral"),
        (r"\dot x(t) - c\dot x(t-1) = -x(t)", "neutral"),
        (r"dx(t) = x(t)(r - x(t))dt + \sigma x(t)\,dB(t)", "stochastic"),
        (r"\dot x = -x + \sigma \dot W(t)", "stochastic"),
        (r"{}^C_0D_t^{\alpha} x(t) = -x", "fractional"),
        (r"\frac{d^\alpha x}{dt^\alpha} = -x", "fractional"),
        (r"\dot x = x - Ex, \\ 0 = E(px - c) - m", "algebraic"),
        (r"\frac{\partial u}{\partial t} = d\Delta u + u", "reaction-diffusion"),
        (r"u_t = Du_{xx} + u", "reaction-diffusion"),
    ],
)
def test_classes_that_are_not_covered(printed, name):
    with pytest.raises(UnsupportedModel, match=f"a.tex:1: lagcheck does not cover .*{name}"):
        read(f"$${printed}$$")


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        (r"\dot x = 0,5x", "decimal point"),
        (r"\dot x = \foo x", r"'\\foo' is not known"),
        (r"\dot x = (1 - x", r"'\)' is missing"),
        (r"\dot x = \frac{1}{x", "never closed"),
        (r"\dot{SI} = 1", "only on one symbol"),
        (r"SI' = 1", "name of several letters"),
        (r"\ddot x = -x", "second derivative"),
        (r"\dot x = -x \\ \dot y \le y", "inequality"),
        (r"\dot x = a \\ - b x \\ \le a", "no system"),
        (r"\dot x = x, x < 1 \\ \dot x = -x, x > 1", "has an equation on line 1 too"),
        (r"\dot x_i = -x_i, \quad i = 1, 2", "write each of them out"),
        (r"\dot x = x \\ \Delta x = 1", "nothing says when"),
        (r"\dot x = x \\ \Delta y = 1, t = nT", "not the jump of a state"),
        (r"\dot x = x \\ \Delta x = 1, t = t_k", "times of the impulses are not given"),
        (r"\dot x = x \\ \Delta x = n, t = nT", "cannot depend on its number"),
        (r"\dot x = x, x \ne h \\ \Delta x = -1, x = h", "rises to h and one when it falls"),
        (r"\dot x = \begin{cases} 1 & x < a \\ 0 & x > b \end{cases}", "leave a gap"),
        (r"\dot x = \begin{cases} 1 & t < nT \\ 0 & t \ge nT \end{cases}", "counter"),
        (r"\dot x = \input{secret}", "is not followed"),
        (r"\def\a{\a\a}\dot x = \a", "macros have more than"),
        pytest.param(r"\dot x = " + "(" * 99 + "x" + ")" * 99, "nested", id="brackets"),
        pytest.param(r"\dot x = " + "{" * 99 + "x" + "}" * 99, "nested", id="braces"),
        (r"\dot x = f(x), f(x) = g(x), g(x) = f(x)", "circle"),
    ],
)
def test_refusals_name_their_cause(printed, cause):
    with pytest.raises(InputError, match=f"^a.tex.*{cause}"):
        read(f"$${printed}$$")


def test_two_timings_in_nested_arrays():
    model = read(r"""\begin{equation}\left\{\begin{array}{l}
        \left.\begin{array}{l} \dot x = x(a - y), \\[2mm] % the pest
        \dot y = -y, \end{array}\right\} t \ne (n+l-1)T,\ t \ne nT,\\
        \left.\begin{array}{l} \Delta x = -px,\\ \Delta y = 0, \end{array}\right\} t = (n+l-1)T,\\
        \left.\begin{array}{l} \Delta x = 0,\\ \Delta y = \mu, \end{array}\right\}
        t = nT, n = 1,2,\ldots
        \end{array}\right.\end{equation}""")
    assert model.impulses == (
        ImportedImpulse({"x": "x - p*x"}, every="T", first="T*l"),
        ImportedImpulse({"y": "y + mu"}, every="T"),
    )
    assert list(model.parameters) == ["a", "p", "l", "T", "mu"]


@pytest.mark.parametrize(
    ("printed", "timings"),
    [
        (r"t \ne n\tau \\ \Delta x(t) = -px(t), \quad t = n\tau", [{"every": "tau"}]),
        (r"t \ne n\tau \\ \Delta x = -px", [{"every": "tau"}]),
        (r"\\ \Delta x|_{t = kT} = -px", [{"every": "T"}]),
        (r"\\ x(nT^+) = x(nT^-) - px(nT)", [{"every": "T"}]),
        (r"\\ x(t^+) - x(t) = -px \quad (t = 2n)", [{"every": "2"}]),
        (r"\\ \Delta x = -px, t = (n+1)T, n = 0, 1, \dots", [{"every": "T"}]),
        (r"\\ \Delta x = -px, t = nT, n = 0, 1, \dots", [{"at": ("0",)}, {"every": "T"}]),
        (r"\\ \Delta x = -px, t = nT, n = 1, 2", [{"at": ("T", "2*T")}]),
        (r"\\ \Delta x = -px, t = nT, n = 3, 4, \dots", [{"every": "T", "first": "3*T"}]),
        (r"\\ \Delta x = -px, t = (n+l)T", [{"every": "T", "first": "T*l"}]),
        (r"\\ \Delta x = -px, t = (n-l)T", [{"every": "T", "first": "T*(1 - l)"}]),
        (r"\\ \Delta x = -px, t = (n+l)T, n = 1, 2, \dots", [{"every": "T", "first": "T*(l + 1)"}]),
        (r"\\ \Delta x = -px, t = (n+l-1)T, n = 0, 1, \dots", [{"every": "T", "first": "T*l"}]),
        (r"\\ \Delta x = -px, t = nT + \tau", [{"every": "T", "first": "tau"}]),
        (r"\\ \Delta x = -px, t = 2n - 1", [{"every": "2", "first": "1"}]),
        (r"\\ \Delta x = -px, t = 2, 5", [{"at": ("2", "5")}]),
        (r"x < h \\ \Delta x = -px, \text{ if } x = h", [{"when": "x > h"}]),
        (r"x(t) > h \\ \Delta x = -px & x = h", [{"when": "x < h"}]),
    ],
)
def test_when_an_impulse_fires(printed, timings):
    impulses = read(rf"\[\dot x = x, {printed}\]").impulses
    assert impulses == tuple(ImportedImpulse({"x": "x - p*x"}, **timing) for timing in timings)


@pytest.mark.parametrize(
    "printed",
    [
        r"x_{n+1} = x_n e^{r(1 - x_{n-1})}",
        r"x(n+1) = x(n)\exp\{r(1 - x(n-1))\}, \quad n = 0, 1, \dots",
        r"x_t = x_{t-1} \exp[r(1 - x_{t-2})]",
    ],
)
def test_maps(printed):
    model = read(f"$${printed}$$")
    assert model.is_map
    assert (model.equations, model.parameters) == ({"x": "x*exp(r*(1 - x(t - 1)))"}, {"r": None})


def test_only_the_values_that_are_printed_are_taken():
    plain = read(r"$$\dot x = ax + b + c, \quad x(0) = 2, \quad a = b = 0.5$$ where $c = 0$.")
    assert (plain.parameters, plain.history) == ({"a": "0.5", "b": "0.5", "c": None}, {"x": "2"})
    delayed = read(r"$$\dot x = -x(t-1), \quad x(0) = 2, \ x(s) = \phi(s), s \in [-1, 0)$$")
    assert (delayed.initial, delayed.missing["history"]) == ({"x": "2"}, ["x"])
    assert r"x(s)" in delayed.notes[-1]
    whole = read(r"$$\dot x = -x(t-1), \quad x(\theta) = 1 + \theta \quad -1 \le \theta \le 0$$")
    assert whole.history == {"x": "1 + t"}


def test_functions_that_are_only_named_are_left_to_fill_in():
    model = read(r"$$\dot x = r(t)x - \int_0^1 K(s)x(t-s)ds$$")
    assert model.missing["definitions"] == ["r", "K_of_s"]
    model = model.with_value("r", "r0*(1 + sin(t))").with_value("K_of_s", "exp(-a*s)")
    assert model.missing["parameters"] == ["r0", "a"]


MANUSCRIPT = r"""\documentclass{article}
\newcommand{\rate}[1]{\frac{d#1}{dt}} \def\be{\begin{eqnarray}} \def\ee{\end{eqnarray}}
\begin{document}
% \[ \dot z = z \]
It costs \$5, or 5\% more. The classical model is
\begin{equation}\label{eq:old} \dot x = rx. \end{equation}
Since \eqref{eq:old} grows without bound, we propose
\be \rate{S} &=& -\beta SI/N, \nonumber \\
    \epsilon\rate{I} &=& \beta SI/N \label{eq:new} \\ && - I, \ee
where $N = S + I$. Then
\[ \dot I \le \beta I \tag{7} \]
\end{document}"""


@pytest.mark.parametrize("near", ["eq:new", "we  propose", "line 9", r"\beta SI"])
def test_one_system_of_a_manuscript(near):
    model = read(MANUSCRIPT, near)
    assert model.equations == {"S": "-beta*S*I/N", "I": "(beta*S*I/N - I)/epsilon"}
    assert (model.definitions, model.line) == ({"N": "S + I"}, 8)


@pytest.mark.parametrize(
    ("near", "cause"),
    [
        (None, r"there are 2 systems.*\n  line 6 \(eq:old\).*\n  line 8 \(eq:new\)"),
        ("(7)", "11: the display at '.7.' is no system"),
        ("absent", "is not in the file"),
    ],
)
def test_no_system_is_chosen_by_chance(near, cause):
    with pytest.raises(InputError, match=cause):
        read(MANUSCRIPT, near)


def test_markdown_with_a_display_for_each_row():
    text = "At 5% we have $$x' = y$$\n\n$$- x,$$\n\n$$y' = -y.$$\n(1.1)\n\n$$y' = 2y$$\n(1.2)\n"
    assert read(text, "(1.1)", "a.md").equations == {"x": "y - x", "y": "-y"}
    assert read(text, "1.2", "a.md").equations == {"y": "2*y"}
