# %% [markdown]
# # Do prey that mature later in a crowd settle down with their predator?
#
# **In the paper's example they do, at the printed densities**, once we fit the delay that it leaves out.
# **But three faults bring down four of its seven theorems.** The linearisation is wrong: rare prey can invade, and
# coexistence can cycle with no delay. The young can turn negative, and a steep delay can give three
# positive equilibria.

# %%
from dataclasses import replace

import numpy as np

from lagcheck.analysis import equilibrium_near, evaluate, find_equilibria
from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.report import figures
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.notebooks.article import Report
from lagcheck.solve import simulate

report = Report("liu2013")
example = report.paper.model()
rest = {state: report.record["equilibrium"].computed[state] for state in example.states}

# %% [markdown]
# ## The model
#
# Young prey take time to grow up, and longer when the habitat is crowded. Liu, Zhang and Huang add
# that state-dependent delay to a model with a harvested predator, and ask when the two species come to rest.
#
# Adult prey $x_2$ give birth to young $x_1$. Those who survive a time $\tau$ become adults, and
# $\tau$ rises with the total density $z$. The predator $y$ eats only adults, has other food too, and
# is harvested with effort $E$.

# %%
report.show_model()

# %%
report.show_symbols()

# %% [markdown]
# The values are those of the example. The paper names three equilibria: $P_0$ with nothing alive, $P_1$ with the predator alone, and $P^*$ with
# both species. Our copy of it is machine-read, so a fault in one symbol may be the copy's.
#
# ## Coexistence can cycle with no delay
#
# Theorem 6 says that with no delay $P^*$ is locally stable whenever the predator outgrows its harvest, that
# is, for $E < r_2/q$. But take a predator of our own that is soon sated, slow to breed and short of other
# food. As the effort falls, $P^*$ gives way to a limit cycle, in a Hopf bifurcation.

# %%
restless = report.paper.model("cycling").with_history({"x2": 5, "y": 2})
diagram = bifurcation_diagram(restless, "E", 0, 0.399, near={"x1": 0, "x2": 3, "y": 2.8})
[hopf] = [crossing for crossing in diagram.crossings if crossing.omega]
thresholds = {
    "computed threshold": hopf.value,
    "theorem's limit": restless.parameters["r2"] / restless.parameters["q"],
}
report.show_explorer(
    Explorer(replace(diagram, hi=0.4), 600, ["x2", "y"], thresholds),
    "effort",
    "**Ours.** Above, the adult prey at $P^*$, and their extremes on the cycle. Below, one run. Theorem 6 has "
    "$P^*$ stable at every effort below its limit, but it is so only above the computed threshold.",
    "Above, a rising equilibrium that is stable at high efforts, with a cycle opening out to its left. Below, prey and predator over time.",
)

# %%
report.show_claims("theorem-6")

# %% [markdown]
# ## Rare prey invade, even in the paper's example
#
# The paper's results on local stability all start from one matrix, three of whose entries are not the model's.

# %%
report.show_claims("characteristic-general")

# %% [markdown]
# From it, Theorem 5 concludes that a few prey always die out. With the model's own sign, the characteristic
# equation for rare prey is $\lambda + a_1 y / k_1 = r_1 e^{-(\lambda + d)\tau}$. It has a positive root
# whenever surviving births outnumber the prey eaten, as they do in the example. The reversed sign stands in (33) to
# (36), and the theorem is worded to match, so it is unlikely to be a fault of our copy.

# %%
figure, axes = figures.panels(height=2.4)
figures.time_course(axes, report.runs["invasion"].between(late=25))
axes.set(yscale="log", ylabel="density")
report.show_figure(
    figure,
    "invasion",
    "**Ours.** In the paper's example, a few prey placed beside $P_1$ multiply until they near $P^*$. The "
    "rightmost characteristic root at $P_1$ is {{ computed theorem-5 P1 +.4f }}.",
    "On a logarithmic scale, young and adult prey climb by many decades and level off.",
)

# %%
report.show_claims("theorem-5")

# %% [markdown]
# ## The young can turn negative
#
# While the delay grows, fewer young come of age, since the cohort that was due must wait. The model keeps them
# maturing at the old rate, and so takes some out twice. If the prey then collapses, the young fall below zero,
# against Theorem 1. With a factor $1 - d\tau/dt$ on those who mature, they stayed
# positive in all {{ search young-conserved cases }} cases of our search.

# %%
figure, (young, others) = figures.panels(1, 2, height=2.5)
runs = {"as printed": report.runs["draining"], "with our factor": report.runs["conserving"]}
figures.compare_runs(young, runs, "x1")
young.axhline(0, color=figures.GREY, linewidth=0.8)
figures.time_course(others, report.runs["draining"], ["x2", "y"])
others.set(yscale="log", ylim=(1e-3, None), ylabel="density")
report.show_figure(
    figure,
    "negative-young",
    "**Ours.** The young $x_1$ dip below zero in the printed model, and not with our factor. The second "
    "panel shows why they run short: the predator booms, and the adults collapse.",
    "First, two curves rise and fall, and one dips under zero. Second, the predator climbs as the prey plunges.",
)

# %%
report.show_claims("theorem-1")

# %% [markdown]
# ## A steep delay gives three equilibria
#
# A longer delay keeps more prey young, and so can raise the total density, which in turn lengthens the delay.
# If the delay rises steeply enough, the two agree at three densities, against Theorem 4. The paper's
# hypotheses allow such a delay, though the one in its example is all but flat at these densities.

# %%
steep = report.paper.model(file="steep.yaml")
points = [e.state for e in find_equilibria(steep) if e.is_positive]


def delay_at(total):
    return evaluate(steep.expression("tau"), {**steep.parameters, "x1": total, "x2": 0, "y": 0})


def total_at(delay):
    held = steep.with_parameters(tau0=delay, taum=0)
    return next(e.x.sum() for e in find_equilibria(held) if e.is_positive)


totals, delays = np.linspace(55, 125, 200), np.linspace(0.45, 1.4, 20)
resting = [sum(point.values()) for point in points]
figure, axes = figures.panels(height=2.5)
axes.plot(totals, [delay_at(z) for z in totals], label="delay at this density")
axes.plot([total_at(tau) for tau in delays], delays, "--", label="density at rest with this delay")
axes.plot(resting, [delay_at(z) for z in resting], "o", color="black")
axes.set(xlabel="total density $z$", ylabel=r"delay $\tau$")
figures.legend_above(axes)
report.show_figure(
    figure,
    "three-equilibria",
    "**Ours.** The example's parameters with a steep delay. Each crossing is a positive equilibrium.",
    "An S-shaped curve that a nearly straight dashed one crosses three times.",
)

# %%
report.show_claims("theorem-4")

# %% [markdown]
# ## The example holds, once its delay is fitted
#
# The example lists every parameter but $\tau_0$ and $\tau_m$. At its equilibrium the habitat is so
# full that only their sum matters, and the printed digits confine that sum to between
# {{ computed delay-range shortest .6f }} and {{ computed delay-range longest .6f }}. The number $e$
# lies in that range, so we take it. One fitted number then accounts for three printed ones.

# %%
figure, column = figures.panels(3, 1, height=3.4, sharex=True)
for axes, state in zip(column, ["x1", "x2", "y"], strict=True):
    figures.time_course(axes, report.runs["start-a"].between(late=40), [state])
    axes.axhline(rest[state], color=figures.GREY, linestyle=":", linewidth=1)
    axes.label_outer()
report.show_figure(
    figure,
    "figure-1",
    "**The paper's Figure 1, redrawn** from a start of our own. Young prey, adult prey and predator climb to "
    "$P^*$ (dotted). The adults do so in steps, one for each generation.",
    "Three time courses that climb and level off at dotted lines.",
)

# %%
report.show_claims("equilibrium")

# %% [markdown]
# ## What it means
#
# The example behaves as the paper says, and the results on upper bounds, existence and global asymptotic
# stability survive our search. The last has [a gap in its proof](#claim-iteration), and
# [does not cover the example](#claim-theorem-8-applies).
#
# The results on local stability should be derived afresh before they are used. Their message does stand: a change of
# [effort](#claim-effort-switches) or of [delay](#claim-delay-switches) can cost $P^*$ its stability.
#
# # Appendix
#
# ## More on the example, and its Figure 2
#
# How the example's total delay is split between $\tau_0$ and $\tau_m$ cannot be recovered, and matters only where
# the population is small. Our copy has the figures' captions but not the figures, so we redraw them from what the text says.

# %%
runs = [report.runs[f"start-{letter}"].between(late=60) for letter in "abcd"]
figure, (prey, adults) = figures.panels(1, 2)
figures.phase_portrait(prey, runs, ["x1", "x2"], mark=rest)
figures.phase_portrait(adults, runs, ["x2", "y"], mark=rest)
report.show_figure(
    figure,
    "figure-2",
    "**The paper's Figure 2, redrawn** in two views. Four starts (rings) all reach $P^*$ (star). "
    "Paths may cross, because with a delay the present alone does not fix the future.",
    "In two planes, four paths from different corners meet at one star.",
)

# %%
report.show_claims("figure-1", "figure-2", "example-stable", "delay-range", "delay-limits")

# %% [markdown]
# ## Global stability: Theorem 8
#
# Theorem 8 says that $P^*$ is globally asymptotically stable for a constant delay, under two conditions. We could not
# break it, and the lemma that it uses is proved. The paper's proof squeezes the solution between floors and ceilings. These are
# valid, but need not close in: in a case of ours that meets both conditions, those on the adults stall at
# {{ computed iteration floor .4f }} and {{ computed iteration ceiling .4f }}.

# %%
report.show_claims("theorem-8", "lemma-7", "iteration", "ceiling-60")

# %% [markdown]
# The paper credits the example's convergence to Theorem 8, but with the fitted delay the
# example meets neither of its conditions. The first misses narrowly. The second needs
# {{ computed theorem-8-applies left2 .2f }} to exceed {{ computed theorem-8-applies right2 .2f }},
# and no delay could raise it above {{ computed theorem-8-applies left2_most g }}. The conditions are
# only sufficient, and $P^*$ did attract each of the {{ search example-attracts cases }} starts that we tried.

# %%
report.show_claims("theorem-8-applies", "example-attracts")

# %% [markdown]
# ## Positivity and bounds: Theorems 1 and 2
#
# The adults and the predator stay positive. The upper bounds of Theorem 2 survive too, as the faulty term cancels in
# the total prey. Its lower bound does not: in our counterexample to Theorem 1 the young fall so far that the
# total is negative.

# %%
report.show_claims("theorem-1-adults", "total-prey", "theorem-2", "theorem-2-floor")

# %% [markdown]
# Our factor $1 - d\tau/dt$ is 1 at rest, so it leaves the equilibria where they are.

# %%
report.show_claims("young-conserved")

# %% [markdown]
# ## The equilibria: Theorems 3 and 4
#
# The paper's formulas for $P_0$, $P_1$ and $P^*$ are right. It omits a fourth equilibrium, the prey on their own.

# %%
report.show_claims(
    "extinct-formula",
    "prey-free-formula",
    "positive-formulas",
    "young-formula",
    "all-equilibria",
    "prey-only",
)

# %% [markdown]
# Theorem 3, that $P^*$ exists, survives the search. Theorem 4 fails through the slopes from which its condition is
# drawn. The paper's example is not affected: we find one positive equilibrium there.

# %%
report.show_claims(
    "theorem-3", "curve-slopes", "theorem-4-repaired", "theorem-3-applies", "unique-equilibrium"
)

# %% [markdown]
# ## With no prey: the rest of Theorem 5
#
# $P_0$ is unstable for all parameters, and $P_1$ is stable if rare prey are eaten faster than they are replaced. A
# shorter delay only helps them, so in the example they invade however its total delay is split.

# %%
prey_free = equilibrium_near(example, {"x1": 0, "x2": 0, "y": report.runs["invasion"]["y"][0]})
figure, axes = figures.panels(height=2.9)
figures.spectrum(axes, equilibrium_near(example, rest).roots, label="at $P^*$")
figures.spectrum(axes, prey_free.roots, label="at $P_1$", marker="s")
figures.legend_above(axes)
report.show_figure(
    figure,
    "roots",
    "**Ours.** The rightmost characteristic roots in the paper's example. Those of $P^*$ all have negative "
    "real parts, but those of $P_1$ reach {{ computed theorem-5 P1 +.4f }}.",
    "Two columns of roots in the complex plane, one reaching past the imaginary axis.",
)

# %%
report.show_claims(
    "characteristic-prey-free", "theorem-5-repaired", "theorem-5a", "theorem-5a-repaired"
)

# %% [markdown]
# ## With no delay: more on Theorem 6
#
# With no delay nobody is young, so $x_1^*$ is zero. Our counterexample does not hang on that: roots
# move continuously, so a short enough delay makes all three densities positive and leaves $P^*$ unstable.

# %%
cycling = report.runs["cycling"]
figure, (plane, course) = figures.panels(1, 2)
figures.phase_portrait(plane, [cycling], ["x2", "y"], mark=report.record["theorem-6"].computed)
figures.time_course(course, cycling.between(late=250), ["x2", "y"])
course.set(ylabel="density")
report.show_figure(
    figure,
    "cycle",
    "**Ours.** A counterexample to Theorem 6. A start close to $P^*$ (star) spirals outwards, at "
    "first at the rate {{ computed theorem-6 growth .4f }}, and ends on a cycle.",
    "A spiral that winds out from a star onto a closed loop, and the same run as growing waves.",
)

# %%
report.show_claims("theorem-6-repaired", "characteristic-positive")

# %% [markdown]
# ## The critical delay and the critical slope
#
# The paper goes on to a critical delay, and to a critical slope of the delay. Both are built on the
# wrong coefficients, and both have counterexamples, which meet Theorem 3's conditions for $P^*$ to exist. The algebra that leads
# from the coefficients to the critical delay is right but for one exponent, which may be our copy's.

# %%
report.show_claims(
    "stable-below-44", "critical-delay-formula", "unstable-above-47", "characteristic-moving"
)

# %% [markdown]
# One simple condition for stability survives our search for any constant delay, and for any delay of the form (83): that
# crowding among the adults outweighs their safety in numbers. Without it, a change of effort or a
# longer delay can cost $P^*$ its stability in a Hopf bifurcation, which bears out the paper's conclusion.

# %%
report.show_claims(
    "stable-for-any-delay", "stable-with-delay-83", "effort-switches", "delay-switches"
)

# %% [markdown]
# ## Beyond the paper: a delay that really moves
#
# This section is ours. Near the example's equilibrium the habitat is so full that the delay is constant to far
# more digits than are printed. In a sparse one it does move: a boom slows maturation, and fewer survive
# it. That acts like more crowding, so one might expect it always to steady $P^*$. It can calm a cycle, but
# it can also start one.

# %%
upset = example.with_parameters(report.record["slope-steadies"].counterexample["parameters"])
[balance] = [e.state for e in find_equilibria(upset) if e.is_positive]
cases = [
    (report.paper.model("sparse").with_history({"x2": 0.2, "y": 0.1}), 400),
    (upset.with_history(balance | {"x2": 1.02 * balance["x2"]}).with_initial({"x1": "x1"}), 120),
]
figure, pair = figures.panels(2, 1, height=4.6)
for axes, (moving, until) in zip(pair, cases, strict=True):
    [point] = [e.state for e in find_equilibria(moving) if e.is_positive]
    delay = evaluate(moving.expression("tau"), {**moving.parameters, **point})
    held = moving.with_parameters(tau0=delay, taum=0)
    models = {"delay held still": held, "delay follows density": moving}
    runs = {name: simulate(m, until).sample(until / 2000) for name, m in models.items()}
    figures.compare_runs(axes, runs, "x2")
report.show_figure(
    figure,
    "moving-delay",
    "**Ours.** Each panel has two models with the same equilibrium and the same delay there. Above, the prey "
    "cycles with the delay held still, and settles when it follows the density. Below, at other parameters, "
    "it is the other way round.",
    "In each of two panels, one curve keeps oscillating and the other dies down.",
)

# %%
report.show_claims("slope-rescues", "slope-steadies")

# %% [markdown]
# Nor is strong crowding enough for a delay of every form. The middle one of the three equilibria that refute Theorem 4
# meets that condition, and is unstable. So a steep slope can unsettle $P^*$, as the paper says, though (47) is not the bound.

# %%
report.show_claims("stable-with-any-slope")
