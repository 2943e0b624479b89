# %% [markdown]
# # Do prey that mature later in a crowd settle down with their predator?
#
# Young prey take time to grow up, and longer when the habitat is crowded. Liu, Zhang and Huang add
# that delay to a model with a harvested predator, and ask when the two species come to rest
# together. They give conditions for stability, and one worked example.
#
# **The example's equilibrium holds to every printed digit**, once we supply the delay that the text
# leaves out, and our runs do settle there. **The stability results fare less well.** Theorems 5 and
# 6 have counterexamples, the first in the paper's own example, and that example does not meet the
# conditions of the theorem that is cited for it.

# %%
from lagcheck.analysis import equilibrium_near
from lagcheck.report import figures
from lagcheck.report.article import Report

report = Report("liu2013")
report.show_overview()

# %% [markdown]
# ## The model
#
# Adult prey $x_2$ give birth to young $x_1$. Those who survive a time $\tau$ become adults, and
# $\tau$ rises with the total density $z$. The predator $y$ eats only adults, has other food too, and
# is harvested with effort $E$.

# %%
report.show_model()

# %%
report.show_symbols()

# %% [markdown]
# Our copy of the paper is machine-read. It has the figures' captions but not the figures, and some
# of its formulas are garbled, so a fault in one symbol may be the copy's rather than the authors'.
#
# ## The missing delay
#
# The example lists every parameter but $\tau_0$ and $\tau_m$. At its equilibrium the habitat is so
# full that only their sum matters, and the printed digits confine that sum to between
# {{ computed delay-range shortest .6f }} and {{ computed delay-range longest .6f }}. The number $e$
# lies in that range, so we take it. One fitted number then accounts for three printed ones. How the
# sum is split cannot be recovered, and matters only where the population is small.

# %%
report.show_claims("equilibrium", "delay-range")

# %% [markdown]
# ## The equilibria
#
# The paper names three kinds: $P_0$ with nothing alive, $P_1$ with the predator living on its other
# food, and $P^*$ with both species. Its formulas for them are right. There is also a fourth, the prey
# on their own.

# %%
report.show_claims(
    "extinct-formula", "prey-free-formula", "positive-formulas", "young-formula", "all-equilibria"
)

# %% [markdown]
# The example meets the conditions of Theorem 3, so $P^*$ exists. Theorem 4's condition for it to be
# the only one has unmatched brackets in our copy, so we test that conclusion directly.

# %%
report.show_claims("theorem-3-applies", "unique-equilibrium")

# %% [markdown]
# ## The example settles
#
# We redraw both figures from what the text says of them, with starts of our own.

# %%
rest = report.record["equilibrium"].computed
figure, column = figures.panels(3, 1, height=4.6, sharex=True)
for axes, state in zip(column, ["x1", "x2", "y"], strict=True):
    figures.time_course(axes, report.runs["start-a"].between(late=40), [state])
    axes.axhline(rest[state], color=figures.GREY, linestyle=":", linewidth=1)
    axes.label_outer()
report.show_figure(
    figure,
    "figure-1",
    "**The paper's Figure 1, redrawn.** Young prey, adult prey and predator climb to $P^*$ (dotted). "
    "The adults do so in steps, one for each generation.",
)

# %%
runs = [report.runs[name].between(late=60) for name in report.checks.STARTS]
figure, (left, right) = figures.panels(1, 2)
figures.phase_portrait(left, runs, ["x1", "x2"], mark=rest)
figures.phase_portrait(right, runs, ["x2", "y"], mark=rest)
report.show_figure(
    figure,
    "figure-2",
    "**The paper's Figure 2, redrawn** in two views. Four starts (rings) all reach $P^*$ (star). "
    "Paths may cross, because with a delay the present alone does not fix the future.",
)

# %%
report.show_claims("figure-1", "figure-2", "theorem-2")

# %% [markdown]
# The paper credits this convergence to Theorem 8, whose conditions (49) are two inequalities. The
# example meets neither. The first misses narrowly. The second needs
# {{ computed theorem-8-applies left2 .2f }} to exceed {{ computed theorem-8-applies right2 .2f }},
# and no delay could raise it above {{ computed theorem-8-applies left2_most g }}. The conditions are
# only sufficient, so $P^*$ may well attract every start, but Theorem 8 does not show it.

# %%
report.show_claims("theorem-8-applies", "example-stable")

# %% [markdown]
# ## Can the prey invade?
#
# Theorem 5 says that a few prey always die out, at $P_0$ and at $P_1$ alike. In the example that
# would sit oddly beside a $P^*$ that attracts every start. Linearising the adults' equation where
# there are no prey gives
#
# $$
# \lambda + a_1 y / k_1 = r_1 e^{-(\lambda + d)\tau}
# $$
#
# which has a positive root whenever surviving births outnumber the prey eaten. A shorter delay only
# helps the prey, so they invade however the example's total delay is split.

# %%
example = report.paper.model()
figure, (left, right) = figures.panels(1, 2)
prey_free = equilibrium_near(example, {"x1": 0, "x2": 0, "y": report.runs["invasion"]["y"][0]})
figures.spectrum(left, equilibrium_near(example, rest).roots, label="at $P^*$")
figures.spectrum(left, prey_free.roots, label="at $P_1$", marker="s")
figures.legend_above(left)
figures.time_course(right, report.runs["invasion"].between(late=25))
right.set(yscale="log", ylabel="density")
report.show_figure(
    figure,
    "invasion",
    "**Ours.** Left: the rightmost characteristic roots in the paper's example. Those of $P^*$ all "
    "lie left of the axis, but those of $P_1$ reach {{ computed theorem-5 P1 +.4f }}. Right: a few "
    "prey placed beside $P_1$ multiply until they near $P^*$.",
)

# %%
report.show_claims("theorem-5", "theorem-5a", "characteristic-prey-free")

# %% [markdown]
# The same sign stands in (33) to (36), and Theorem 5 is worded to match it, so it is unlikely to be
# a fault of our copy.
#
# ## Is it stable with no delay?
#
# Theorem 6 says that with no delay $P^*$ is stable whenever the predator outgrows its harvest. But a
# predator that is soon sated, slow to breed and short of other food can drive cycles with no delay
# at all. Our parameters for such a predator are listed with the claim below.

# %%
cycling = report.runs["cycling"]
figure, (left, right) = figures.panels(1, 2)
figures.phase_portrait(left, [cycling], ["x2", "y"], mark=report.record["theorem-6"].computed)
figures.time_course(right, cycling.between(late=250), ["x2", "y"])
right.set(ylabel="density")
report.show_figure(
    figure,
    "cycle",
    "**Ours.** A counterexample to Theorem 6. A start close to $P^*$ (star) spirals outwards, at "
    "first at the rate {{ computed theorem-6 growth .4f }}, and ends on a cycle.",
)

# %%
report.show_claims("theorem-6", "characteristic-positive")

# %% [markdown]
# With no delay nobody is young, so $x_1^*$ is zero. The counterexample does not hang on that: roots
# move continuously, so a short enough delay makes all three densities positive and leaves $P^*$
# unstable.
#
# ## What it means
#
# The example behaves as the paper says: the two species come to rest together, at the printed
# densities. It does not display the paper's new ingredient, though. At such densities the delay (83)
# is constant to far more digits than are printed.
#
# The local stability results rest on a linearisation that is not the model's, and should be derived
# afresh before they are used. In the model, rare prey recover if enough young survive, and
# coexistence need not be steady even with no delay.
#
# This report does not test Theorems 1, 3, 4 and 8 or Lemma 7 as general statements, nor the critical
# values (44) and (47), which build on the same linearisation. Theorem 2 is tried in the example only.
