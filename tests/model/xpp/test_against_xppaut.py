"""The real XPPAUT must agree with us, on what we write and on what we read."""

import re

import numpy as np
import pytest
from support import ROOT

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import load_model, parse_model
from lagcheck.model.exporters.xpp import model_to_ode
from lagcheck.model.exporters.xpp.start import value_at_start
from lagcheck.model.importers.xpp import read_ode
from lagcheck.model.language.nodes import Past, Quadrature
from lagcheck.solve import simulate

pytestmark = pytest.mark.filterwarnings("ignore::lagcheck.errors.InputWarning")


def distance(model, rows):
    """The largest gap between XPPAUT's rows and our run, as a share of each state's size."""
    times, theirs = rows[:, 0], rows[:, 1 : 1 + len(model.states)]
    solution = simulate(model, float(times[-1]))
    jumps = np.append(solution.jump_times, np.inf) if not model.is_map else np.array([np.inf])
    is_clear = np.abs(times[:, None] - jumps).min(axis=1) > 1e-3 * np.ptp(times)
    is_clear[0] = False
    assert is_clear.sum() > len(times) / 2
    ours = solution(times[is_clear])
    sizes = np.maximum(np.abs(ours).max(axis=0), 1e-300)
    return (np.abs(ours - theirs[is_clear]).max(axis=0) / sizes).max()


def loaded(text):
    return parse_model(read_ode(text).as_yaml())


def with_lines(text, *lines):
    """The file with these lines at its end, and without those that would redirect its output."""
    body = re.split(r"(?im)^d(?:one)?\s*$", text)[0]
    body = re.sub(r"(?im)^(set|only) (.*\\\n)*.*$", "", body)
    options = "@ bound=1e37,trans=0,nout=1,njmp=1,range=0,poimap=0,output=output.dat"
    return "\n".join([body, options, *lines, "done", ""])


@pytest.mark.parametrize("paper", ["alomari2019", "liu2007", "liu2013", "xiao2018", "zhang2012"])
def test_a_papers_export_gives_our_trajectory(paper, xppaut):
    model = load_model(ROOT / "papers" / paper / "model.yaml")
    rows = xppaut(model_to_ode(model, 10))
    assert rows[-1, 0] == pytest.approx(10)
    assert distance(model, rows) < 1e-4


EXPORTS = {
    "names that clash, and a long history": """
        equations: {S: -S*s(t - delay) + If*cos(t), s: S - s*susceptibility(t - 1),
                    susceptibility: "max(S, 0.3) - mod(-t, 2)*abs(s - 1) - 2^-s"}
        parameters: {delay: 0.7, If: 0.4}
        start: -1
        initial: {s: 2*s}
        history:
          S: 1
          susceptibility: cos(t)
          s: 0.123456789*sin(3.123456789*t) + 0.123456789*cos(1.23456789*t) + 0.5*exp(0.123456*t)/3
    """,
    "gamma kernels over the whole past": """
        equations:
          x: x*(1 - integral(a^n*s^(n - 1)*exp(-a*s)/gamma(n)*x(t - s), s, 0, inf))
          y: integral(exp(s - t)*(x(s) + y*cos(s)*x(s - 1)/4), s, -inf, t) - y
        parameters: {a: 2, n: 3}
        history: {x: 0.5 + 0.2*sin(t), y: 1}
    """,
    "other kernels over a window": """
        equations:
          x: 2*integral(exp(-(s - 1)^2)*x(t - s)/(1 + x(t - s)^2), s, 0.5, 2) - x
          y: integral(x(s), s, t - 1, t) - y + integral(exp(s - t)*x(s), s, 0, t)
        history: {x: 0.5 + 0.2*sin(t), y: 1}
    """,
    "kernels that an integral normalises": """
        equations:
          x: 1 - integral(g*x(t - s), s, 0, 1) - integral(exp(-s)/Z*x(t - s), s, 0, inf)
        definitions: {g: "(1 + s/Z)/Z", Z: "integral(1 + u^k, u, 0, 1)"}
        parameters: {k: 2}
        history: {x: 1 + cos(t)}
    """,
    "impulses that swap states, and fall together": """
        equations: {x: -x + y(t - 0.75), y: -y/2}
        history: {x: 1, y: 2}
        impulses:
          - {every: 1, set: {x: y, y: x + 1}}
          - {at: [0, 2, 2.5], set: {x: 2*x}}
          - {every: 0.5, set: {y: y - x/10}}
    """,
    "thresholds, one of which its jump does not leave": """
        equations: {x: x*(1 - 1e8*x), u: v, v: -u, n: 0}
        history: {x: 1e-9, u: 0, v: 1, n: 1}
        impulses:
          - {when: x > 6e-9, set: {x: x/3}}
          - {when: u^2 < 0.3, set: {n: n + 1}}
    """,
    "a start on a threshold, impulses across it, and a flat kernel": """
        equations: {x: 1, I: "integral(x(t - s), s, 0, 1) - I"}
        history: {x: 1.63, I: 1}
        impulses:
          - {when: x > 1.63, set: {x: 0.1}}
          - {every: 0.7, set: {x: x + 0.51}}
    """,
    "a map with lags": """
        next: {x: x*exp(r*(1 - x(t - k))) + y(t - 1)/10, y: y/2 + sin(t)}
        parameters: {r: 0.3, k: 3}
        history: {x: 1 + t/10, y: t}
        initial: {x: 0.4}
        start: 2
    """,
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_our_trajectory(name, xppaut):
    model = parse_model(EXPORTS[name])
    rows = xppaut(model_to_ode(model, 30) if model.is_map else model_to_ode(model, 6, 2e-4))
    assert distance(model, rows) < (1e-6 if model.is_map else 1e-3)


@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_no_impulse_is_missed_or_doubled_at_the_end_of_a_step(unit, xppaut):
    model = parse_model(f"""
        equations: {{a: 0, b: 0, c: 0, d: 0, x: 1/unit}}
        parameters: {{unit: {unit}}}
        history: {{a: 0, b: 0, c: 0, d: 0, x: 0}}
        impulses:
          - {{every: 0.1*unit, set: {{a: a + 1}}}}
          - {{every: 0.3*unit, set: {{b: b + 1}}}}
          - {{at: [-unit, 0, 0.6*unit, 7*unit], set: {{c: c + 1}}}}
          - {{when: x > 0.25, set: {{x: x - 0.25, d: d + 1}}}}
    """)
    rows = xppaut(model_to_ode(model, 100.05 * unit, 0.05 * unit / 8))
    end = rows[-1, 0] / unit  # XPPAUT lengthens a step that holds two flags
    assert 100 < end < 102
    assert rows[-1, 1:5].tolist() == [end // 0.1, end // 0.3, 3, end // 0.25]


@pytest.mark.parametrize("name", [name for name in EXPORTS if "impulses" in EXPORTS[name]])
def test_exported_impulses_are_read_back(name):
    model = parse_model(EXPORTS[name])
    there, back = (simulate(each, 5.2)(5.2) for each in (model, loaded(model_to_ode(model, 6))))
    assert back[: len(there)] == pytest.approx(there, rel=1e-5, abs=0)


def test_the_gap_halves_with_the_step(xppaut):
    model = load_model(ROOT / "papers/zhang2012/model.yaml")
    coarse, fine = (distance(model, xppaut(model_to_ode(model, 10, h))) for h in (1e-3, 5e-4))
    assert coarse / fine == pytest.approx(2, rel=0.05)


def test_a_formula_longer_than_a_line(xppaut):
    terms = " + ".join(f"sin({k}.5*x)/{k + 1}" for k in range(150))
    model = parse_model(f"next: {{x: {terms}}}\nhistory: {{x: 0.25}}")
    expected = sum(np.sin((k + 0.5) / 4) / (k + 1) for k in range(150))
    assert xppaut(model_to_ode(model, 1))[1, 1] == pytest.approx(expected, rel=1e-6)


def test_operators_are_read_as_xppaut_reads_them(xppaut):
    written = """
        2^3^2 -a^2 -a**2*3 1>2+3 a+1<b*2 -a>b a/b/2*3 a-b-1 a-(b-1) a/(b*2) (-a)^2 a*(-b) a|0+1
        2*0&1 a&b*3 0|0 not(0)*3 1+not(a) not(a)>b a==2 a!=2 a>=2 a<2 a>b>0 heav(0) heav(-a) sign(0)
        mod(-1,3) mod(1,b) mod(-1,b) mod(-6,b) mod(-7,a) flr(-1.5) log(a) log10(a) atan2(b,a) .5E1
        if(a)then(1)else(2)^2 if(a-2)then(1)else(2) max(A,B) sum(1,a+1.9)of(i'^2) sum(3,1)of(1)
        shift(a,1) f(b,a) g(a-1) c lgamma(4.5) -a&b
    """
    formulas = written.split()
    lines = ["par a=2,b=-3", "f(a,t)=a-t*b", "g(u)=-u*f(u,1)^2", "!c=g(a)"]
    text = "\n".join([*lines, *(f"x{k}(t+1)={f}" for k, f in enumerate(formulas)), "done\n"])
    model = loaded(text)
    ours = dict(zip(formulas, (value_at_start(model, rule) for rule in model.next), strict=True))
    theirs = dict(zip(formulas, xppaut(with_lines(text, "@ total=1"))[1, 1:], strict=True))
    assert ours == pytest.approx(theirs, rel=1e-6)


FINE = "@ meth=rungekutta,dt=1e-4,total=12,nout=100"
IMPORTS = {
    "histories and initial values": [
        "x'=-delay(x,1)+delay(y,1+x^2/9)\ny'=-y+delay(z,2)\nz'=w\nw'=-z\npar a=3\n@ delay=9,t0=1",
        "x(0)=cos(t)\ninit y=2,z=1\ny(0)=1-t/a\nw(0)=-2*a",
        FINE,
    ],
    "a flag's changes, which come in turn": [
        "x'=1\ny'=-y\nold=x\nf(u)=u+x\nglobal 1 x-1.23456 {x=x/3;y=f(y)+old}",
        FINE,
    ],
    "flags whose conditions start at zero": [
        "x'=y\ny'=-x\nn'=0\nm'=0\ninit y=1,n=1,m=1",
        "global 1 x {n=n+1}\nglobal -1 {-x*2} {m=m+1}\nglobal -1 x {x=x-.1}",
        FINE,
    ],
    "a map with a delay": [
        "x(t+1)=x/2+y\ny'=sin(delay(x,3))\nx(0)=t\ninit x=7\n@ delay=5,total=20"
    ],
    "a Volterra integral": [
        "g=x*cos(t)\nx'=1-int{exp(t'-t)*g*(1+t)}-int{1/(1+t)#x}\n@ dt=.005,total=4"
    ],
}


@pytest.mark.parametrize("name", IMPORTS)
def test_an_import_gives_xppauts_trajectory(name, xppaut):
    text = with_lines("", *IMPORTS[name])
    assert distance(loaded(text), xppaut(text)) < 1e-3


@pytest.fixture(scope="module")
def readings(examples):
    """Each example's model, or the error that refuses it."""
    found = {}
    for name, text in examples.items():
        try:
            found[name] = loaded(text)
        except InputError as error:
            found[name] = error
    return found


def test_an_example_is_refused_by_name_unless_xppaut_cannot_run_it(readings, examples, xppaut):
    errors = {name: each for name, each in readings.items() if isinstance(each, InputError)}
    assert len(errors) < 0.4 * len(readings)
    for name, error in errors.items():
        if isinstance(error, UnsupportedModel):
            assert error.line, name
        else:
            with pytest.raises(AssertionError):
                xppaut(with_lines(examples[name]))


def test_each_example_that_is_read_has_xppauts_start_and_right_side(readings, examples, xppaut):
    """As a map, XPPAUT takes one step to the value of the right side."""
    random = np.random.default_rng(0)
    for name, model in readings.items():
        if isinstance(model, InputError):
            continue
        columns = slice(1, 1 + len(model.states))
        first = xppaut(with_lines(examples[name], "@ total=0"))[0, columns]
        start = [value_at_start(model, value) for value in model.initial]
        assert start == pytest.approx(first, rel=1e-6, abs=1e-12), name
        rules = model.next or model.equations
        if any(rule.has(Past) for rule in rules):
            continue  # the next test takes these
        values = random.integers(8, 56, len(start)) / 64
        moved = (f"init {x}={value}" for x, value in zip(model.states, values, strict=True))
        text = re.sub(r"(?im)^(glob.*|.*\]\(0\).*)$", "", examples[name])
        rows = xppaut(with_lines(text, *moved, "@ meth=discrete,dt=1,total=1"))
        states = dict(zip(model.state_symbols, values, strict=True))
        ours = [value_at_start(model, rule, states) for rule in rules]
        assert ours == pytest.approx(rows[1, columns], rel=1e-6, abs=1e-12), name


def test_each_example_with_a_past_or_a_flag_has_xppauts_trajectory(readings, examples, xppaut):
    compared = 0
    for name, model in readings.items():
        if isinstance(model, InputError):
            continue
        if any(rule.has(Quadrature) for rule in model.equations):
            options = "@ dt=0.005,total=5"
        elif re.search(r"delay\(", examples[name]) or model.impulses:
            total = 100 if "tyson" in name else 20
            options = f"@ meth=rungekutta,dt={total / 200_000},total={total},nout=100"
        else:
            continue
        gap = distance(model, xppaut(with_lines(examples[name], options)))
        assert gap < 1e-3, name
        compared += 1
    assert compared >= 10
