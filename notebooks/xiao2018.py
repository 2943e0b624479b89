# %% [markdown]
# # How much of a fishery may stay open?
#
# **Every number in the paper holds**, the threshold $m^*$ = {{ printed m-star m }} to its last digit, and
# its six theorems are proved by machine. One sign in a proof seems misprinted. One side remark goes too far:
# more fishing does not always make the stock slower to settle.

# %%
import numpy as np

from lagcheck.analysis import find_equilibria
from lagcheck.analysis.continuation import Family
from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.optimisation import outcomes_along
from lagcheck.claims.evidence import the_equilibrium
from lagcheck.report import figures
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.notebooks.article import Report

report = Report("xiao2018")

# %% [markdown]
# ## The model
#
# A reserve protects part of a stock and leaves the rest to the boats. Xiao and Lei ask how large the
# open part can be before the stock collapses, when the nets take young and adults alike. Their
# answer has three cases, set by the birth rate, and in the middle one a sharp threshold.
#
# Adults $x_2$ give birth to young $x_1$, who mature at a constant rate. Only the adults crowd each
# other. Fishing takes from both, but only in the open fraction $m$ of the ground. The table has the
# values of the paper's first example.

# %%
report.show_model()

# %%
report.show_symbols()

# %% [markdown]
# ## Too small a reserve does not save the stock
#
# The paper's examples change only the birth rate $\alpha$ and the open fraction $m$. With $\alpha$ below
# {{ computed case-bounds alpha_low g }} the stock dies out even unfished, and above
# {{ computed case-bounds alpha_high g }} it lasts even with everything open. These are Cases 1 and 2.
#
# In Case 3, between them, the reserve decides. The stock lasts only while $m$ is below a threshold $m^*$. There
# the positive equilibrium meets extinction, in a transcritical bifurcation. We find $m^*$ without the paper's
# formula, as the $m$ at which extinction becomes stable.

# %%
threshold = report.record["m-star"].computed["m"]
diagram = bifurcation_diagram(report.paper.model("middle"), "m", 0, 1)
thresholds = {"printed": float(report.record["m-star"].printed["m"]), "computed": threshold}
report.show_explorer(
    Explorer(diagram, 60, ["x2", "x1"], thresholds),
    "threshold",
    r"**Ours.** At $\alpha$ = {{ parameter middle alpha }} the adults' final density falls as more is opened, "
    "and reaches zero at $m^*$, where the printed and the computed threshold coincide. Below is one run. "
    "The nearer $m$ is to the threshold, the slower it settles.",
    "Above, a curve of final density falls to zero at the threshold. Below, young and adults over time.",
)

# %%
report.show_claims("m-star", "case-3")

# %% [markdown]
# ## The start does not matter
#
# An adult must on average leave more than one adult behind. Below the birth rate $\alpha_m$ at which it
# just does, extinction is globally asymptotically stable: it is stable, and every solution tends to it. Above
# $\alpha_m$ the same is true of the positive equilibrium, for every positive start.


# %%
def show_starts(example, name, caption):
    runs = [report.runs[f"{example}-{start}"].between(late=40) for start in "abcd"]
    stable = [e for e in find_equilibria(report.paper.model(example)) if e.stable]
    figure, (left, right) = figures.panels(1, 2)
    figures.phase_portrait(left, runs, ["x1", "x2"], mark=stable[0].state)
    for run in runs:
        right.plot(run.t, run["x2"])
    right.set(xlabel="time $t$", ylabel="$x_2$")
    alt = "Four paths in the plane of young and adults meet at one point. A second panel has the adults over time."
    report.show_figure(figure, name, caption, alt)


show_starts(
    "plenty",
    "figure-2",
    r"**The paper's Figure 2, redrawn.** At $\alpha$ = {{ parameter plenty alpha }}, four starts "
    "(rings) all reach the positive equilibrium (star). The starts are our own.",
)

# %%
report.show_claims("theorem-3.1", "theorem-3.2")

# %% [markdown]
# ## More fishing does not always slow the return
#
# The abstract adds that in Case 3 the stock takes longer to settle as more is opened. That is so in the
# paper's example, but for some stocks it is false at first. Their young mature slowly, so a shock lingers
# among them, and nets that take the young clear it sooner.
#
# In our counterexample the time until both stages stay within 1% of the equilibrium falls from
# {{ computed slower-when-open time .1f }} to {{ computed slower-when-open time_wider .1f }} as $m$ rises from
# {{ computed slower-when-open m g }} to {{ computed slower-when-open m_wider g }}. The figure shows the rate of
# return $\rho$, at which a small shock dies away. Near the threshold every stock that we tried does slow down, as
# the authors say.

# %%
example = report.paper.model("middle")
found = example.with_parameters(report.record["slower-when-open"].counterexample["parameters"])


def lasting_fractions(model):
    """Open fractions from 0 to just below the threshold, where the positive equilibrium ends."""
    [branch] = Family(model, "m", 0, 1).branches()
    return np.linspace(0, 0.999 * branch.points[:, -1].max(), 40)


figure, pair = figures.panels(1, 2, height=2.8)
for axes, model, title in zip(
    pair, [example, found], ["Example 5.4", "The counterexample"], strict=True
):
    fractions = lasting_fractions(model)
    rates = [-the_equilibrium(model.with_parameters(m=m)).roots[0].real for m in fractions]
    axes.plot(fractions, rates)
    axes.set(
        title=title, xlabel="open fraction $m$", ylabel=r"rate of return $\rho$", ylim=(0, None)
    )
report.show_figure(
    figure,
    "return-rate",
    "**Ours.** In the paper's example the stock returns ever more slowly as $m$ rises. In the "
    "counterexample it first returns faster, and slows only towards the threshold.",
    "The first curve falls to zero. The second rises to a peak before it falls to zero.",
)

# %%
report.show_claims("slower-when-open")

# %% [markdown]
# ## What it means
#
# The paper's advice stands: in Case 3, a reserve that is too small only delays the end. The approach to the
# threshold gives a warning, since the stock recovers ever more slowly. In Example 5.4 its rate of return falls
# from {{ computed figures-8-9 first .3f }} with little open to {{ computed figures-8-9 last .3f }} just
# below $m^*$. We add that the maximum sustainable yield there comes at $m$ = {{ computed best-yield m .2f }}, less
# than half of $m^*$. A manager who aims at it stays far from the edge.
#
# # Appendix
#
# ## The equilibria and their local stability
#
# Extinction $O$ is always an equilibrium. Above the birth rate $\alpha_m$ a positive one, $A$, appears and
# takes over its stability.

# %%
report.show_claims("equilibrium-formula", "linearisation", "theorem-2.1", "theorem-2.2")

# %% [markdown]
# ## The Lyapunov functions, and a misprinted sign
#
# The paper proves global stability with two Lyapunov functions, whose derivatives we take again from the
# model. In our copy, one line before (3.8) has the wrong sign on its last term, and the next has it right.

# %%
report.show_claims("lyapunov-extinct", "lyapunov-positive", "lyapunov-step")

# %% [markdown]
# ## When the reserve decides nothing
#
# With no fishing, the two global theorems give Theorems 4.1 and 4.2.

# %%
report.show_claims("theorem-4.1", "theorem-4.2", "unfished-formula")

# %% [markdown]
# In the examples the threshold birth rate rises with $m$, from $\alpha_0$ = {{ computed case-bounds alpha_low g }} with
# everything closed to $\alpha_1$ = {{ computed case-bounds alpha_high g }} with everything open. Outside that range the
# size of the reserve changes how fast or how high, but not whether the stock survives.

# %%
report.show_claims("case-bounds", "case-1", "case-2", "density-slopes")

# %% [markdown]
# ## Near the threshold
#
# The paper's formula for $m^*$ is right. Its remark on slowing held in our search wherever the return was
# already slow.

# %%
report.show_claims("m-star-formula", "slower-near-threshold")

# %% [markdown]
# ## The paper's examples and figures, redrawn
#
# Our copy of the paper has neither the figures nor their starting values, so each is redrawn from what the
# text says of it, from starts of our own. The first example puts one birth rate on each side of the threshold. Its
# Figure 2 is in the main text.

# %%
report.show_claims("birth-threshold", "equilibrium")

# %%
show_starts(
    "scarce",
    "figure-1",
    r"**The paper's Figure 1, redrawn.** At $\alpha$ = {{ parameter scarce alpha }}, four starts "
    "(rings) all slide to extinction (star).",
)

# %%
report.show_claims("figure-1", "figure-2")

# %% [markdown]
# The next two examples are Cases 1 and 2, each at three open fractions.


# %%
def show_fractions(example, fractions, until, first, caption):
    runs = {f"$m = {m}$": report.runs[f"{example}-{m}"].between(late=until) for m in fractions}
    figure, pair = figures.panels(2, 1, height=4.2, sharex=True)
    for axes, state in zip(pair, ["x1", "x2"], strict=True):
        figures.compare_runs(axes, runs, state)
        axes.set_ylim(bottom=0)
        axes.label_outer()
    pair[1].get_legend().remove()
    report.show_figure(
        figure,
        f"figures-{first}-{first + 1}",
        f"**The paper's Figures {first} and {first + 1}, redrawn.** {caption}",
        "The young, and below them the adults, over time for three open fractions. The larger the fraction, the lower the curve.",
    )


show_fractions(
    "low",
    [0.1, 0.5, 0.9],
    10,
    3,
    r"At $\alpha$ = {{ parameter low alpha }} the young (above) and the adults vanish, sooner when more is open.",
)

# %%
report.show_claims("figures-3-4")

# %%
show_fractions(
    "high",
    [0.1, 0.5, 0.9],
    10,
    5,
    r"At $\alpha$ = {{ parameter high alpha }} the young (above) and the adults persist, lower when more is open.",
)

# %%
report.show_claims("figures-5-6")

# %% [markdown]
# The last example is Case 3, on either side of $m^*$.

# %%
show_starts(
    "overfished",
    "figure-7",
    "**The paper's Figure 7, redrawn.** At $m$ = {{ parameter overfished m }}, past the threshold, "
    "every start dies out although part of the ground is closed.",
)

# %%
report.show_claims("figure-7")

# %%
show_fractions(
    "middle",
    [0.1, 0.3, 0.5],
    40,
    8,
    "Below the threshold the young (above) and the adults settle lower, and later, as $m$ nears it.",
)

# %%
report.show_claims("figures-8-9")

# %% [markdown]
# ## Beyond the paper: the best open fraction
#
# This section is ours. The paper asks when the stock survives, and a manager would also ask what it
# yields. With nothing open there is no catch, and at $m^*$ no stock. In Example 5.4 the lasting yield
# peaks at $m$ = {{ computed best-yield m .4f }}, where the adults stand at
# {{ computed best-yield stock .0% }} of their unfished level. Opening more than half of $m^*$ lost
# yield in each of {{ search best-yield-below-half cases }} cases that we searched.

# %%
best = report.record["best-yield"].computed
figure, axes = figures.panels(height=2.8)
fractions = lasting_fractions(example)
axes.plot(fractions, outcomes_along(example, "E*m*(q1*x1 + q2*x2)", "m", fractions, "equilibria"))
axes.plot(best["m"], best["yield"], "o", label="best yield")
axes.axvline(threshold, color=figures.GREY, linestyle=":", label="$m^*$")
axes.set(xlabel="open fraction $m$", ylabel="lasting yield", ylim=(0, None))
figures.legend_above(axes)
report.show_figure(
    figure,
    "yield",
    "**Ours.** The catch that Example 5.4 can keep up. It peaks well before the stock is in danger.",
    "An arch that starts at zero, peaks a little left of its middle and returns to zero at the threshold.",
)

# %%
report.show_claims("best-yield", "best-yield-below-half")
