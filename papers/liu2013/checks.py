"""Liu, Zhang and Huang (2013): the unstated delay, the paper's formulas, and sets of runs."""

import numpy as np
import sympy as sp
from scipy.optimize import root

from lagcheck.analysis import evaluate, find_equilibria
from lagcheck.analysis.linearise import linear_terms
from lagcheck.analysis.steady import steady_equations, steady_field
from lagcheck.claims.evidence import Finding, Trial, Undecided, the_equilibrium
from lagcheck.claims.identities import is_identity
from lagcheck.claims.kinds import SETTLED
from lagcheck.model import Model
from lagcheck.model.nodes import symbol

STARTS = ("start-a", "start-b", "start-c", "start-d")
P0 = {"x1": "0", "x2": "0", "y": "0"}
P1 = {"x1": "0", "x2": "0", "y": "k2*(r2 - q*E)/a2"}
PREDATOR = "(r2 - q*E)*(x2 + k2)/a2"  # (21)


def delay_range(trial: Trial) -> Finding:
    model = trial.model
    guess = {name: number.value for name, number in trial.printed.items()}
    windows = [
        sorted(_delay_giving(model, guess, name, p.value + side * p.unit / 2) for side in (-1, 1))
        for name, p in trial.printed.items()
    ]
    shortest, longest = max(w[0] for w in windows), min(w[1] for w in windows)
    middle = model.with_parameters(taum=(shortest + longest) / 2 - model.parameters["tau0"])
    overlap = shortest < longest
    return Finding(
        {"shortest": shortest, "longest": longest, **the_equilibrium(middle, guess).state},
        holds=overlap,
        evidence=r"Each density rounds to its printed digits over a window of $\tau_0 + \tau_m$. "
        + (
            f"The three windows overlap from {shortest:.6f} to {longest:.6f}, and the densities "
            "shown are those in the middle."
            if overlap
            else "The three windows do not overlap."
        ),
    )


def _delay_giving(model: Model, guess: dict[str, float], name: str, density: float) -> float:
    """The total delay at which the equilibrium has this density of one state."""
    field, index = steady_field(model), model.states.index(name)

    def residual(unknowns: np.ndarray) -> list[float]:
        x, taum = unknowns[:-1], unknowns[-1]
        return [*field.residual(x, {**model.parameters, "taum": taum}), x[index] - density]

    start = [*(guess[state] for state in model.states), model.parameters["taum"]]
    found = root(residual, start, tol=1e-11)
    if not found.success:
        raise Undecided(f"no delay was found that gives {name} = {density:.9g}")
    return model.parameters["tau0"] + float(found.x[-1])


def positive_formulas(trial: Trial) -> Finding:
    model = trial.model
    # Each equation as printed, times the factor that was cancelled to reach it.
    printed = [
        "r1*x2 - d*x1 - r1*x2*exp(-d*tau)",
        "x2*(r1*exp(-d*tau) - b*x2 - a1*y/(x2 + k1))",
        f"a2*y/(x2 + k2)*({PREDATOR} - y)",
    ]
    rates = steady_equations(model)
    return Finding(
        identity=all(map(is_identity, rates, map(model.expression, printed))),
        evidence="Each equation was compared symbolically with one of the model's rates at rest, "
        "up to a positive factor.",
    )


def young_formula(trial: Trial) -> Finding:
    model = trial.model
    rate = _constant_delay(steady_equations(model)[0])
    young = model.expression("r1/d*(1 - exp(-d*tau0))*x2")
    return Finding(
        identity=is_identity(rate.xreplace({symbol("x1"): young}), sp.S.Zero),
        evidence="The formula was put into the rate of $x_1$, which must vanish.",
    )


def only_one(trial: Trial) -> Finding:
    found = find_equilibria(trial.model)
    positive = [equilibrium for equilibrium in found if equilibrium.is_positive]
    return Finding(
        {"positive": len(positive)},
        holds=len(positive) == 1 and positive[0].isolated,
        evidence=f"Newton's method from many seeded starts finds {len(found)} equilibria with no "
        f"negative density, {len(positive)} of them positive. This is a search, not a proof.",
    )


def none_missing(trial: Trial) -> Finding:
    model = trial.model
    listed = [[_number(model, point[state]) for state in model.states] for point in (P0, P1)]
    missing = [
        equilibrium
        for equilibrium in find_equilibria(model)
        if not equilibrium.is_positive and not any(np.allclose(equilibrium.x, x) for x in listed)
    ]
    if not missing:
        return Finding(holds=True, evidence="A search at the example's parameters finds no other.")
    other = missing[0]
    return Finding(
        {**other.state, "growth": other.roots[0].real},
        holds=False,
        evidence=f"The example also rests at ({', '.join(f'{x:.7g}' for x in other.x)}), which is "
        f"{'stable' if other.stable else 'not stable'}.",
    )


def all_converge(trial: Trial) -> Finding:
    target = the_equilibrium(trial.model).state
    runs = [trial.runs[name] for name in STARTS]
    ends = [run.between(0.9 * run.t[-1]) for run in runs]
    arrived = sum(
        all(np.allclose(end[state], value, rtol=SETTLED, atol=0) for state, value in target.items())
        for end in ends
    )
    return Finding(
        {"arrived": arrived},
        holds=arrived == len(runs),
        evidence=f"Of {len(runs)} runs from constant histories, {arrived} stay within a millionth "
        "of $P^*$ through their last tenth. So few starts cannot show that every start does.",
    )


def stays_bounded(trial: Trial) -> Finding:
    model = trial.model
    most_prey = _number(model, "(r1 + d)^2/(4*b*d)")
    most_predators = _number(model, f"(r2 - q*E)*({most_prey!r} + k2)/a2")
    runs = [trial.runs[name] for name in STARTS]
    ends = [run.between(run.t[-1] / 2) for run in runs]
    prey = max(float(np.max(end["x1"] + end["x2"])) for end in ends)
    predators = max(float(np.max(end["y"])) for end in ends)
    return Finding(
        {"R1": most_prey, "R2": most_predators},
        holds=prey <= most_prey and predators <= most_predators,
        evidence=f"In the second half of {len(runs)} runs, all at the example's parameters, the "
        f"prey total at most {prey:.5g} against $R_1$ = {most_prey:.5g}, and the predators "
        f"{predators:.5g} against $R_2$ = {most_predators:.5g}. No other parameters were tried.",
    )


def prey_free_stable(trial: Trial) -> Finding:
    """Theorem 5 (b). The roots depend on how the total delay is split, so try a second split."""
    values = {}
    for suffix, model in (("", trial.model), ("_constant", trial.paper.model("constant"))):
        for name, point in (("P1", P1), ("P0", P0)):
            values[f"{name}{suffix}"] = _prey_growth(model, point)
    return Finding(
        values,
        holds=values["P1"] < 0 and values["P0"] < 0,
        evidence=f"In the paper's own example rare prey grow at the rate {values['P1']:+.6f} at "
        f"$P_1$ and {values['P0']:+.6f} at $P_0$; the theorem needs both to be negative. With the "
        f"delay held at its greatest, the rates are {values['P1_constant']:+.6f} and "
        f"{values['P0_constant']:+.6f}.",
    )


def _prey_growth(model: Model, point: dict[str, str]) -> float:
    """The rightmost root at a prey-free equilibrium, leaving out the predator's own."""
    equilibrium = the_equilibrium(model, {s: _number(model, text) for s, text in point.items()})
    own = steady_field(model).jacobian(equilibrium.x, model.parameters)[-1, -1]
    return float(max(r.real for r in equilibrium.roots if not np.isclose(r, own, rtol=1e-9)))


def characteristic_prey_free(trial: Trial) -> Finding:
    model = trial.model
    lam, d, r1 = symbol("lambda"), symbol("d"), symbol("r1")
    tau, eaten, net = map(model.expression, ("tau", "a1*y/k1", "r2 - q*E"))
    recruits = r1 * sp.exp(-(lam + d) * tau)
    as_printed, as_mended = [], []
    for point, predator in ((P0, lam - net), (P1, lam + net)):
        at = {symbol(state): model.expression(text) for state, text in point.items()}
        actual = _determinant(_characteristic_matrix(model).xreplace(at))
        printed = (lam + d * sp.exp(-d * tau)) * (lam + recruits + eaten) * predator
        mended = (lam + d) * (lam - recruits + eaten) * predator
        for results, form in ((as_printed, printed), (as_mended, mended)):
            results.append(is_identity(actual, form.xreplace(at)))
    return Finding(
        identity=all(as_printed),
        evidence="Compared with the determinant of the model's own linearisation at each point.",
        cause=r"Both become identities once $+r_1 e^{-(\lambda + d)\tau}$ has a minus sign, and "
        r"the factor $\lambda + d e^{-d\tau}$ is $\lambda + d$."
        if all(as_mended)
        else "",
    )


def characteristic_positive(trial: Trial) -> Finding:
    model = trial.model
    lam, d, r1 = symbol("lambda"), symbol("d"), symbol("r1")
    survival, lag = model.expression("exp(-d*tau0)"), sp.exp(-lam * symbol("tau0"))
    prey = model.expression("2*b*x2 + a1*k1*y/(x2 + k1)^2")
    predator = model.expression("2*a2*y/(x2 + k2) - r2 + q*E")
    m = [d * survival + prey + predator, predator * prey, d * survival * prey * predator]
    n = [survival, survival * predator, d * survival**2 * predator]
    printed = sp.Poly([1, *m], lam).as_expr() + sp.Poly(n, lam).as_expr() * lag
    coupling = model.expression("a1*x2/(x2 + k1)*a2*y^2/(x2 + k2)^2")
    mended = (lam + d) * ((lam + prey - r1 * survival * lag) * (lam + predator) + coupling)
    actual = _determinant(_constant_delay(_characteristic_matrix(model)))

    def at_equilibrium(expression: sp.Expr) -> sp.Expr:
        # x2 has no handy closed form, so it stays free and b is what makes it an equilibrium.
        crowding = model.expression("(r1*exp(-d*tau0) - a1*y/(x2 + k1))/x2")
        resting = expression.xreplace({symbol("b"): crowding})
        return resting.xreplace({symbol("y"): model.expression(PREDATOR)})

    return Finding(
        identity=is_identity(at_equilibrium(actual), at_equilibrium(printed)),
        evidence="Compared with the determinant of the model's own linearisation at $P^*$.",
        cause=r"That determinant is $(\lambda + d)[(\lambda + u - r_1 e^{-(\lambda + d)\tau})"
        r"(\lambda + v) + w]$. Here $u = 2bx_2 + a_1 k_1 y/(x_2 + k_1)^2$, $v = r_2 - qE$ and "
        r"$w = a_1 v^2 x_2/(a_2 (x_2 + k_1))$. In (39) the delayed term has the other sign and "
        r"lacks $r_1$, and $w$, the feedback through the predator, is absent, among other "
        "differences."
        if is_identity(actual, mended)
        else "",
    )


def _characteristic_matrix(model: Model) -> sp.Matrix:
    lam = symbol("lambda")
    matrix = lam * sp.eye(len(model.states))
    for row, terms in enumerate(linear_terms(model)):
        for term in terms:
            matrix[row, term.state] -= term.coefficient * sp.exp(-lam * term.lag)
    return matrix


def _determinant(matrix: sp.Matrix) -> sp.Expr:
    """Entries are put in afterwards, or sympy spends seconds simplifying as it goes."""
    blank = sp.Matrix(*matrix.shape, lambda *_: sp.Dummy())
    return blank.det(method="berkowitz").xreplace(dict(zip(blank, matrix, strict=True)))


def _constant_delay(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace({symbol("taum"): sp.S.Zero})


def _number(model: Model, text: str) -> float:
    return evaluate(model.expression(text), model.parameters)
