# %% [markdown]
# # How hard may a predator be harvested if its prey is restocked?
#
# **Stocking the prey can save the predator, as the paper says, but its two bounds on the effort fail.** The
# extinction theorem takes the low point of the prey's cycle for its high point. The permanence theorems are
# vacuous as printed, and with one sign mended they make the opposite slip. With the two points exchanged, both bounds survive our search.

# %%
import numpy as np

from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.optimisation import outcomes_along
from lagcheck.report import figures
from lagcheck.report.figures import bifurcations
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.notebooks.article import Report

report = Report("liu2007")
model = report.paper.model()
period = model.parameters["tau"]

# %% [markdown]
# ## The model
#
# A manager harvests a predator all year, and feeds it by releasing prey at fixed times. Liu and Chen
# give one bound on the effort above which the predator dies out, and another below which it lasts.
#
# Mature predators $x_3$ eat prey $x_1$, with an appetite that saturates (Ivlev's response). Their
# young $x_2$ do not hunt, and mature after a time $\tau_1$ if they live that long. Only the mature
# are harvested. Every $\tau$ an impulse tops the prey up by $\mu$. This is the paper's system (2.4).

# %%
report.show_model()

# %%
report.show_symbols()

# %% [markdown]
# The paper prints no number and no figure, so **every parameter value, history and figure here is
# ours**. Our copy of the text is machine-read, so a slip in one symbol may be the copy's.
#
# ## The predator lasts where it should die out
#
# Theorem 4.1 says that the predator-free cycle is globally attractive, so that the predator dies out from every
# start, if the effort exceeds the bound (4.1). At our parameters that is {{ computed theorem-4.1 bound .4f }}. Yet the
# predator lasts up to $E^*$ = {{ computed effort-threshold E .4f }}.

# %%
thresholds = {
    "printed bound": report.record["theorem-4.1"].computed["bound"],
    "computed threshold": report.record["effort-threshold"].computed["E"],
}
report.show_explorer(
    Explorer(bifurcation_diagram(model, "E", 0.6, 1), 150, ["x3", "x2"], thresholds),
    "thresholds",
    "**Ours.** Above, the least and greatest number of mature predators on the lasting "
    "cycle. Below, one run. Theorem 4.1 has the predator die out past the printed bound, yet it lasts up to $E^*$.",
    "Above, the predators fall to zero as effort rises, well past the printed bound. Below, both stages level off above zero.",
)

# %% [markdown]
# The theorem's idea is sound: a predator that cannot replace itself when prey is at its most
# plentiful must die out. With no predator the prey settles on [a cycle](#claim-lemma-3.5) that stands at $v^*$ just
# after each stocking, and (4.1) reads
#
# $$
# E > r e^{-w\tau_1} + k\beta\left(1 - e^{-\theta\rho}\right) - d_3,
# $$
#
# $$
# \rho = \frac{a v^* e^{a\tau}}{a - b v^* + b v^* e^{a\tau}}.
# $$
#
# But this $\rho$ is the prey just *before* a stocking. That would be its maximum if the prey grew
# between stockings. It falls instead, because stocking holds it above its carrying capacity $a/b$. With $v^*$
# for $\rho$ the bound rises to {{ computed theorem-4.1 repaired_bound .4f }}, and the theorem survives our search.

# %%
runs = {
    "common at first": report.runs["counterexample"].between(late=400),
    "rare at first": report.runs["counterexample-rare"].between(late=400),
}
figure, (predators, prey) = figures.panels(1, 2, height=3, width_ratios=[3, 2])
figures.compare_runs(predators, runs, "x3")
predators.set_ylim(bottom=0)
end = report.runs["counterexample"].t[-1]
late = report.runs["counterexample"].between(end - 3 * period)
prey.plot(late.t - late.t[0], late["x1"], label="prey")
rho = report.record["lemma-3.5"].computed["before"]
prey.axhline(rho, color=figures.GREY, linestyle="--", label=r"$\rho$")
prey.set(xlabel="time, last three cycles", ylabel="$x_1$", ylim=(0, None))
figures.legend_above(prey)
report.show_figure(
    figure,
    "counterexample",
    "**Ours.** At $E$ = {{ parameter default E }} the theorem predicts extinction. "
    "The predator settles on a small cycle instead, and even recovers from rarity. In the second panel, the "
    r"prey spends most of each cycle above $\rho$, which the proof takes as its ceiling.",
    "First, two predator curves level off at the same positive density. Second, a saw-toothed prey curve lies mostly above a dashed line.",
)

# %%
report.show_claims("theorem-4.1")

# %% [markdown]
# ## The permanence theorems make the opposite slip
#
# A system is permanent if every population ends up between positive limits that do not depend on the
# start. Theorems 5.2 and 5.3 promise this under the bound (5.1),
#
# $$
# E < r e^{-w\tau_1} - d_3 - d_4 M + k\beta\left[1 - e^{-\theta P}\right],
# $$
#
# where $M$ is a ceiling on the predators, and we write $P$ for a prey density that depends on a level
# $x_3^*$. The equation for that level has a sign reversed, and so [has no solution](#claim-level-never). As printed,
# the theorems are therefore vacuous: nothing meets their hypothesis, and nothing can contradict them.

# %%
report.show_claims("level-5.3")

# %% [markdown]
# We mend the sign, which is our reading of what was meant. The hypothesis can then be met, but
# the predator need not last. For $P$ is the prey just *after* a stocking, at its most plentiful. Where
# crowding soon wipes out each release, the predator lives on far less, and starves.

# %%
report.show_counterexample(
    "theorem-5.3",
    "**Ours.** At the parameters below, and with the sign of (5.3) mended, the effort is under the bound "
    "(5.1). Yet both stages of the predator die out.",
    "The prey spikes at each stocking and falls back at once. Both predator curves fall to zero.",
    until=15,
)

# %%
report.show_claims("theorem-5.3")

# %% [markdown]
# ## We find the threshold that the paper guesses at
#
# The paper closes by guessing that one value of the effort, or of the stocking, divides the two fates.
# A few predators added to the prey's cycle grow by a fixed factor from one stocking to the
# next, the cycle's Floquet multiplier. They spread if it exceeds 1. At our parameters it passes 1 at the effort
# $E^*$ or, if we keep $E$ = {{ parameter default E }}, at the stocking $\mu^*$ = {{ computed stocking-threshold mu .4f }}.

# %%
figure, axes = figures.panels(height=2.6)
bifurcations.draw_diagram(axes, bifurcation_diagram(model, "mu", 1.5, 4), "x3")
report.show_figure(
    figure,
    "stocking",
    "**Ours.** The mature predators against the stocking. At the diamond the "
    "predator's cycle meets the predator-free one, and takes over its stability.",
    "The predators rise from zero as the stocking grows past a threshold.",
)

# %%
report.show_claims("stocking-threshold")

# %% [markdown]
# ## What it means
#
# The paper's message stands: stocking the prey can keep a harvested predator alive. Indeed it can do
# more than Theorem 4.1 allows, and someone who chose an effort by (4.1) to remove a predator could
# fail to. Below that very bound, the system [was permanent](#claim-theorem-5.3-repaired) in every case that our
# search decided. The bound counts only the leanest moment of the cycle and the mended one only the richest, while the predator feeds through all of it.
#
# # Appendix
#
# ## Groundwork: Section 2 and Lemmas 3.1 to 3.4
#
# Before the theorems come two remarks on a simpler model, with no stocking and with steady stocking, and
# four lemmas. The remarks and the lemmas stand. Two formulas on the way have slips that do no harm.
#
# The simpler model is (2.2), in which $x_2$ is the predator and the letters have meanings of their own.

# %%
report.show_model("steady.yaml")

# %%
report.show_claims("unstocked-extinction", "steady-stocking-attracts", "steady-stocking")

# %%
report.show_claims("lemma-3.1", "lemma-3.2", "lemma-3.3", "total-stock", "lemma-3.4")

# %% [markdown]
# ## The prey alone: Lemma 3.5
#
# With no predator the prey is logistic between stockings. Lemma 3.5 gives the cycle on which it
# settles. With $s$ the time since the last stocking,
#
# $$
# v(s) = \frac{a v^* e^{as}}{a - b v^* + b v^* e^{as}}, \qquad
# v^* = \frac{a + b\mu + \sqrt{(a + b\mu)^2 + 4ab\mu/(e^{a\tau} - 1)}}{2b}.
# $$
#
# The formula gives $v^*$ = {{ computed lemma-3.5 formula .8f }}. The simulated prey stands at
# {{ computed lemma-3.5 after .8f }} just after a stocking, and *falls* to
# {{ computed lemma-3.5 before .8f }} by the next.

# %%
phases = np.linspace(0, period, 11)
a, b = model.parameters["a"], model.parameters["b"]
v_star = report.record["lemma-3.5"].computed["formula"]
orbit = a * v_star * np.exp(a * phases) / (a - b * v_star + b * v_star * np.exp(a * phases))
figure, axes = figures.panels(height=2.9)
starts = {
    f"{start} start": report.runs[f"prey-{start}"].between(late=5 * period)
    for start in ("low", "middle", "high")
}
figures.compare_runs(axes, starts, "x1")
times = np.concatenate([n * period + phases for n in range(5)])
axes.plot(times, np.tile(orbit, 5), "o", color="black", mfc="none", ms=4, label="formula (3.13)")
figures.legend_above(axes)
report.show_figure(
    figure,
    "prey-orbit",
    "**Ours: the closed form over the simulation.** With no predator, three starts (lines) join the orbit "
    "of Lemma 3.5 (rings) within a few stockings.",
    "Three saw-toothed curves merge into one, on which the formula's rings lie.",
)

# %%
report.show_claims("lemma-3.5", "lemma-3.5-attracts")

# %% [markdown]
# The paper then calls this cycle globally stable in the model with predators, and gives no condition. It
# probably means only solutions with no predator, since the rest of the paper asks when the predator lasts.

# %%
report.show_claims("predator-free-attracts")

# %% [markdown]
# ## The prey under a small loss: Lemma 3.6
#
# To bound the prey from below, the proofs replace predation by a constant loss:
# $u' = u(a - bu) - \beta\varepsilon$, stocked as before. With $b_1 = \sqrt{b}$ and
# $k_1 = \sqrt{a^2/4b - \beta\varepsilon}$, Lemma 3.6 starts this cycle from
#
# $$
# u^* = \frac{a}{2b} + \frac{b_1\mu + \sqrt{(2k_1 + b_1\mu)^2 + 4k_1 b_1\mu/(e^{2k_1 b_1\tau} - 1)}}{2b_1}.
# $$
#
# At $\varepsilon$ = {{ parameter comparison epsilon }} this is {{ computed lemma-3.6 formula .8f }},
# while the simulation gives {{ computed lemma-3.6 orbit .8f }}. With 8 for the 4 under the root, the
# formula gives {{ computed lemma-3.6 repaired .8f }}. The formula (3.18) for the rest of the cycle
# also lacks a term $a/2b$, so it does not start from $u^*$.

# %%
comparison, lemma = report.paper.model(file="comparison.yaml"), report.record["lemma-3.6"].computed
shift = comparison.parameters["a"] / (2 * comparison.parameters["b"])


def formula_3_18(u_star, times):
    k1, b1 = lemma["k1"], lemma["b1"]
    rising = (k1 + b1 * (u_star - shift)) * np.exp(2 * k1 * b1 * times)
    fixed = k1 - b1 * (u_star - shift)
    return k1 * (rising - fixed) / (b1 * (fixed + rising))


run = report.runs["comparison"]
first, last = np.flatnonzero(np.diff(run.t) == 0)[-2:]  # a stocking is two rows at one time
cycle = slice(first + 1, last + 1)
since = run.t[cycle] - run.t[first]
repaired = formula_3_18(lemma["repaired"], phases) + shift
figure, axes = figures.panels(height=2.6)
axes.plot(since, run["u"][cycle], label="simulation")
axes.plot(since, formula_3_18(lemma["formula"], since), "--", label="(3.18) as printed")
axes.plot(phases, repaired, "o", color="black", mfc="none", ms=4, label="repaired")
axes.set(xlabel="time since the last stocking", ylabel="$u$", ylim=(0, None))
figures.legend_above(axes)
report.show_figure(
    figure,
    "comparison-orbit",
    "**Ours: one cycle under a constant loss.** The printed curve runs below the simulation, and the "
    "repaired one lies on it.",
    "A falling curve with rings on it, and a dashed curve some way below.",
)

# %%
report.show_claims("lemma-3.6", "lemma-3.6-repaired")

# %% [markdown]
# The lemma also puts a floor under the cycle, in brackets. It has $b$ for $\sqrt{b}$, and so can lie above
# the whole cycle when $b < 1$.

# %%
report.show_claims("lemma-3.6-floor", "lemma-3.6-floor-repaired")

# %% [markdown]
# The proof of Theorem 4.1 needs only Remark 3.7, that this cycle tends to the first as the loss vanishes.
# That is true of the real cycle, so these slips do the proof no harm. Only the printed formula misses
# the limit, through the same factor 4.

# %%
report.show_claims("remark-3.7")

# %% [markdown]
# ## Extinction, with the bound mended
#
# As the paper keeps $E$ below 1, we show the mended theorem with less stocking, $\mu$ = {{ parameter heavy mu }},
# where its bound is {{ computed theorem-4.1-repaired bound .4f }}. Our histories are constant, and the young start at the
# number born during the history and still alive, as the paper's condition (3.1) asks.


# %%
def show_regime(regime, name, caption):
    figure, column = figures.panels(3, 1, height=4.2, sharex=True)
    for axes, state in zip(column, model.states, strict=True):
        for start in ("few", "some", "many"):
            run = report.runs[f"{regime}-{start}"].between(late=40)
            axes.plot(run.t, run[state], linewidth=1.1, label=f"{start} at first")
        axes.set(ylabel=figures.label(state), ylim=(0, None))
    column[-1].set_xlabel("time $t$")
    figures.legend_above(column[0])
    alt = "Prey, young and mature predators over time, from three starts that soon merge."
    report.show_figure(figure, name, caption, alt)


show_regime(
    "heavy",
    "extinction",
    r"**Ours: the predator dies out.** At $E$ = {{ parameter heavy E }} and $\mu$ = "
    "{{ parameter heavy mu }}, above the mended bound, young ($x_2$) and mature ($x_3$) predators "
    "vanish from three starts, and the prey ($x_1$) is left on its own cycle.",
)

# %%
report.show_claims("theorem-4.1-repaired")

# %% [markdown]
# ## Permanence: the steps of the proof, and the bound mended
#
# The functional with which the proof begins is right. The proof's floor for the young predators can be negative, which is a gap that is easily closed.

# %%
report.show_claims("predator-functional", "level-never", "young-floor")

# %% [markdown]
# With the prey's low point in the bound, all three populations last in every case that the search decided. At our parameters
# that bound covers every effort below {{ computed theorem-4.1 bound .4f }}.

# %%
show_regime(
    "light",
    "permanence",
    r"**Ours: all three last.** At $E$ = {{ parameter light E }} and $\mu$ = {{ parameter light mu }}, "
    "the same three starts approach one positive cycle.",
)

# %%
report.show_claims("theorem-5.3-repaired", "stocking-rescues")

# %% [markdown]
# ## The threshold effort
#
# At our parameters $E^*$ = {{ computed effort-threshold E .6f }}, between the printed bound for extinction and the mended one.
# Where maturation takes exactly one period of stocking, $E^*$ has a closed form. There we searched on both sides of it, and found no counterexample.

# %%
report.show_claims("effort-threshold", "extinct-above-threshold", "permanent-below-threshold")

# %% [markdown]
# ## Beyond the paper: the best effort
#
# This section is ours. The paper leaves open which harvest is best. The lasting yield is the effort times
# the mean number of mature predators on their cycle. At our parameters it peaks at
# $E$ = {{ computed best-effort E .4f }}, about half of $E^*$, and is {{ computed best-effort yield .4f }}
# there.

# %%
best = report.record["best-effort"].computed
threshold = report.record["effort-threshold"].computed["E"]
efforts = np.linspace(0, 0.97 * threshold, 30)
figure, axes = figures.panels(height=2.8)
axes.plot([*efforts, threshold], [*outcomes_along(model, "E*x3", "E", efforts), 0])
axes.plot(best["E"], best["yield"], "o", label="best yield")
axes.axvline(threshold, color=figures.GREY, linestyle=":", label="$E^*$")
axes.set(xlabel="effort $E$", ylabel="lasting yield", ylim=(0, None))
figures.legend_above(axes)
report.show_figure(
    figure,
    "yield",
    "**Ours: the yield that can be kept up.** It rises with effort while predators are many, and falls to "
    "nothing at the threshold.",
    "An arch from zero effort to the threshold, with its top near the middle.",
)

# %%
report.show_claims("best-effort")
