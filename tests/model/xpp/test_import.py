from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import parse_model
from lagcheck.model.importers.xpp import read_ode

pytestmark = pytest.mark.filterwarnings("ignore::lagcheck.errors.InputWarning")


def test_a_whole_file():
    imported = read_ode(
        "# prey and predator\r\n"
        "p R=2 tau=1.5, k\r\n"
        "!half=r/2\r\n"
        "holling(u,h)=u/(h+u)\r\n"
        "eaten = holling(N,half)*P  # by one predator\r\n"
        "dN/dt=r*n*(1-n)\\\r\n"
        "  -EATEN\r\n"
        "P'=delay(n,tau)-p\r\n"
        "n(0)=1+t\r\n"
        "init p=.5\r\n"
        "aux total=n+p\r\n"
        "global -1 {p-.1} {p=p+1; n=n*p}\r\n"
        "@ delay=2,t0=-1\r\n"
        "done\r\n"
        "wiener w, and [any text"
    )
    assert imported.equations == {"N": "R*N*(1 - N) - eaten", "P": "N(t - tau) - P"}
    assert imported.definitions == {"half": "R/2", "eaten": "N/(half + N)*P", "total": "N + P"}
    assert imported.parameters == {"R": "2", "tau": "1.5", "k": "0"}
    assert (imported.history, imported.initial) == ({"N": "1 + t", "P": ".5"}, {"N": "1"})
    [impulse] = imported.impulses
    assert (impulse.when, impulse.set) == ("P - .1 < 0", {"P": "P + 1", "N": "N*(P + 1)"})
    assert imported.start == "-1"


def test_arrays_and_blocks():
    text = "x0=1\n%[1..2]\nx[j]'=x[j-1]-y[j]\ny[j]'=[j*2]\n%\ny[1..2](0)=1/[j]\ninit x[1..2]=3"
    imported = read_ode(text)
    assert imported.equations == {"x1": "x0 - y1", "y1": "2", "x2": "x1 - y2", "y2": "4"}
    assert imported.history == {"x1": "3", "y1": "1/1", "x2": "3", "y2": "1/2"}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x'=-delay(x,1)\ninit x=1\n@ delay=1", "history of a state is 0"),
        ("x'=-delay(x,1)", "ignores every delay"),
        ("x'=-x\nx(0)=cos(t)", "x starts at 0"),
        ("x'=x>1+2", "binds first"),
        ("x'=-x\naux noise=ran(1)", "noise on line 2 does not bear"),
        ("x'=-x\n# \\alpha\ninit x=1", "Line 3 is left out"),
        ("x'=floor*flr(x)\npar floor=1", "floor is called floor_"),
        ("x'=sum(1,n)of(x)\npar n=2", "n is built into a sum"),
    ],
)
def test_what_may_surprise_is_noted(text, note):
    assert note in " ".join(read_ode(text).notes)


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("#include other.ode", "#include"),
        ("table w other.tab", "tables"),
        ("options other.opt", "file of options"),
        ("@ dll_lib=other.so", "compiled code"),
        ("export {x} {y}", "compiled code"),
        ("wiener w", "stochastic"),
        ("markov z 2", "stochastic"),
        ("y'=normal(0,1)", "stochastic"),
        ("0=x-1", "algebraic"),
        ("u(t)=int{x}", "integral equations"),
        ("y'=int[.5]{1#x}", "singular kernel"),
        ("y'=erf(x)", "erf"),
        ("y'=shift(x,x)", "shift"),
        ("@ fold=x", "circle"),
        ("global 0 x {x=1}", "sign 0"),
        ("global 1 x {a=1}", "changes a parameter"),
        ("global 1 x {arret=1}", "stops the run"),
    ],
)
def test_what_we_cannot_express_is_refused_by_name(line, named):
    with pytest.raises(UnsupportedModel, match=f"a.ode:2: lagcheck does not cover .*{named}"):
        read_ode(f"x'=-x\n{line}\npar a=1", "a.ode")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("method discrete", "no command 'method'"),
        ("par X=1", "ignores case"),
        ("par a=1/3", "plain number"),
        ("par a=0,5", "no name"),
        ("y'=2*-x", "brackets round a signed value"),
        ("y'=x*not(y)", "misreads 'not'"),
        ("y'=x(t-1)", "no function"),
        ("y'=tua\npar tau=1", "did you mean 'tau'"),
        ("a=b\nb=x\ny'=a", "used before line 3"),
        ("!a=x\ny'=a", "derived parameter"),
        ("y'=delay(a,1)\na=x", "only a state"),
        ("y(0)=a\na=t\ny'=delay(y,1)", "a history may use"),
        ("dy /dt=1", "for a command"),
        ("@meth=discrete", "passes over"),
        ("y'=1/0", "no finite real value"),
        ("global 1 x {x=9^(9^(9^9))}", "power"),
        ("y'=" + "(" * 70 + "x" + ")" * 70, "nested"),
        ("y'=" + "x+" * 3000 + "x", "characters"),
        ("y[1..999999999]'=1", "arrays written out"),
        ("y'=sum(1,999999999)of(x)", "written out"),
        ("f(u)=f(u)\ny'=f(x)", "recursion"),
        ("f(u)=u*u*u*u\ny'=" + "f(" * 30 + "x" + ")" * 30, "written out"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_has_its_line(lines, cause):
    with pytest.raises(InputError, match=f"a.ode:2: .*{cause}"):
        read_ode(f"x'=-x\n{lines}", "a.ode")


def test_text_from_the_file_cannot_add_a_line():
    imported = read_ode("x'=-x\naux a\x85start: 5\u2028start: 5=x", "a\nstart: 5")
    assert parse_model(imported.as_yaml()).start_time == 0


WORDS = """x y a f t pi 1 0 .5 1e999 ' = ( ) (0)= (t+1)= (u)= u , + - * / ^ < == & | not if(x)then(
    )else( delay( sum(0,2)of( i' t' shift( int{ } { # [1..2] [j] % ! @ \\ ; meth=d t0= ln( mod( é"""
PIECES = st.sampled_from([*WORDS.split(), " ", "\n", "par ", "init ", "aux ", "global 1 ", "@ "])
GOOD = [
    *("x'=a*f(x)-delay(y,1)", "y'=if(x>a)then(w)else(sum(0,1)of(shift(x,i')))", "par a=1"),
    *("f(u)=u^2", "w=int{exp(-t)#x}", "y(0)=1+t", "global 1 x-1 {x=0;y=x}", "aux z=w", "@ t0=0"),
]


@settings(max_examples=200)
@given(
    st.one_of(
        st.text(st.characters(max_codepoint=0x3FF)), st.lists(PIECES, max_size=25).map("".join)
    )
)
def test_any_text_is_read_or_refused(text):
    for whole in (text, f"par a=1\ny'=1\nx'={text}"):
        with suppress(InputError):
            assert read_ode(whole).equations


@settings(max_examples=300)
@given(st.integers(0, 180), st.integers(0, 3), PIECES)
def test_a_damaged_file_is_refused_or_gives_a_model_that_loads(place, length, piece):
    text = "\n".join(GOOD)
    try:
        imported = read_ode(text[:place] + piece + text[place + length :])
    except InputError:
        return
    assert parse_model(imported.as_yaml()).states == tuple(imported.equations)
