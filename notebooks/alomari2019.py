# %% [markdown]
# # How many links of a harvested food chain survive?
#
# **All five theorems survive our search** over many parameters, histories and kernels, and the equilibria's
# closed forms are exact. Two side remarks lack a condition, and there are a few misprints; no theorem rests on them.
# The paper has no numbers and no figures, so every parameter and picture here is ours.

# %%
import numpy as np
from matplotlib.colors import ListedColormap

from lagcheck.analysis import evaluate
from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.claims.evidence import the_equilibrium
from lagcheck.report import figures
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.notebooks.article import Report
from lagcheck.solve import simulate

report = Report("alomari2019")

# %% [markdown]
# ## The model
#
# A prey feeds a predator, which feeds a top predator. All three are harvested, and their young take
# varying times to grow up. Al-Omari and Naser ask how many of the three last.
#
# The adults $x$, $y$ and $z$ (the paper's $x_2$, $y_2$ and $z_2$) breed, crowd each other at the rates $d_i$, are eaten
# at $b_1$ and $b_2$, and are harvested at $h_2$, $h_4$ and $h_6$. Their young $x_1$, $y_1$ and $z_1$ only wait, and meanwhile die or
# are caught at the rates $\mu_i$. The time to maturity has a probability density $f$, the kernel of a distributed delay.
# Those who come through join the adults at the rates $R_i$.
# At rest, that delay comes down to one constant $K_i$ for each species: its birth rate $\alpha_i$ times the chance of growing up.

# %%
report.show_model()

# %% [markdown]
# ## Harvesting the prey cuts the chain from the top
#
# The chain can rest with all three species, at $E_*$, with prey and predator, at $E_2$, with the prey alone, at $E_1$, or
# empty, at $E_0$. At our parameters one harvest leads through all four, by three transcritical bifurcations. The last is at
# $h_2 = K_1$, just where Theorem 2 puts it.

# %%
diagram = bifurcation_diagram(report.paper.model(file="kernels.yaml"), "h2", 0, 2.8, cycles=False)
thresholds = {
    "printed formula": report.record["equilibrium"].computed["K1"],
    "computed": max(crossing.value for crossing in diagram.crossings),
}
report.show_explorer(
    Explorer(diagram, 100, ["x", "y", "z"], thresholds),
    "harvest",
    "**Ours: harvesting the prey.** Above, the prey at each equilibrium; below, one run. As $h_2$ rises the top "
    "predator goes first, then the predator, and at $K_1$ the prey. The paper prints that formula, and the number is ours.",
    "Above, lines of prey density fall with the harvest and reach zero at the threshold. Below, three species over time.",
)

# %% [markdown]
# Theorems 2 to 5 each give conditions under which one of these equilibria is globally attractive: every positive solution
# tends to it. We searched each for a counterexample, over a family of kernels that lean early or late, and found none.
# Theorem 3 also asks for $K_3 < h_6$, which seems not to be needed: the top predator starves with the predator.

# %%
report.show_claims("theorem-2", "theorem-3", "theorem-4")

# %% [markdown]
# ## When all three last
#
# Theorems 1 and 5 share one idea. A ceiling on the hunters puts a floor under what they eat, and that floor gives a lower
# ceiling. If the first floors are positive, the system is permanent: in the end every species stays above a fixed level.
# If $E_*$ is positive and crowding outweighs predation, $d_1 d_2 d_3 > d_3 b_1 K_2 + d_1 b_2 K_3$, which is (3.20), the bounds close in on $E_*$.


# %%
def value(model, formula, **more):
    return evaluate(model.expression(formula), {**model.parameters, **more})


# Ceilings on the two hunters give floors on all three species, and the reverse.
levels = {"x": "(K1 - h2 - b1*y)/d1", "y": "(K2*x - h4 - b2*z)/d2", "z": "(K3*y - h6)/d3"}
rounds, bounds, point = range(1, 7), [], {"y": 0, "z": 0}
for _ in range(2 * len(rounds)):
    for state, level in levels.items():
        point[state] = value(report.paper.model(), level, **point)
    bounds.append([point[state] for state in levels])
ceilings, floors = bounds[0::2], bounds[1::2]
figure, row = figures.panels(1, 3, height=2.6, sharey=True)
for i, (axes, state) in enumerate(zip(row, "xyz", strict=True)):
    colour = figures.COLOURS[i]
    axes.plot(rounds, [bound[i] for bound in ceilings], "v-", color=colour, markersize=4)
    axes.plot(rounds, [bound[i] for bound in floors], "^-", color=colour, markersize=4)
    axes.axhline(report.runs["three"].final[state], color=figures.GREY, linestyle=":")
    axes.set(title=figures.label(state), xlabel="round $n$", xticks=rounds)
row[0].set(ylabel="bound")
report.show_figure(
    figure,
    "bounds",
    "**Ours: the proof at work.** Ceilings and floors, found by its steps, close in on the densities "
    "at which the simulation ends (dotted). The first round gives the bounds of Theorem 1.",
    "For each species, a falling and a rising sequence of marks close in on a dotted line.",
)

# %%
report.show_claims("theorem-1", "theorem-5")

# %% [markdown]
# ## A side remark overlooks the predator
#
# In passing, the paper calls $E_1$ locally stable if $K_1 > h_2$. At our $E_1$ that condition holds, yet a rare predator is
# recruited at the rate $K_2 x$ = {{ computed e1-stable recruitment .4f }} and harvested at only
# $h_4$ = {{ parameter default h4 }}, so it invades.

# %%
invasion = report.runs["invasion"].between(late=35)
figure, (left, right) = figures.panels(1, 2)
figures.time_course(left, invasion, ["x", "y", "z"])
left.axhline(report.record["e1-stable"].computed["x"], color=figures.GREY, linestyle=":")
left.set(ylabel="adults")
figures.time_course(right, invasion.between(late=15), ["y"])
right.set(yscale="log")
report.show_figure(
    figure,
    "invasion",
    "**Ours: leaving $E_1$.** The prey starts at its level in $E_1$ (dotted), with a trace of each hunter. "
    "The predator grows exponentially (second panel), and the top predator follows once it has food. The "
    "rightmost characteristic root at $E_1$ is {{ computed e1-stable growth .4f }}.",
    "The prey drops from its dotted level as predator and top predator rise. In a second panel the predator climbs in a straight line on a logarithmic scale.",
)

# %%
report.show_claims("e1-stable")

# %% [markdown]
# ## Beyond the paper: who survives
#
# The theorems leave gaps between their conditions. At our parameters three simple
# conditions fill them: each species lasts just when, being rare, it could invade the chain below it.


# %%
def margins(model, harvests):
    """By how much each species, when rare, is recruited faster than it is lost."""
    K1, K2, K3 = (value(model, name) for name in ("K1", "K2", "K3"))
    numbers = {**model.parameters, **harvests}
    b1, d1, d2, h2, h4, h6 = (numbers[name] for name in ("b1", "d1", "d2", "h2", "h4", "h6"))
    predators = (K2 * (K1 - h2) - d1 * h4) / (b1 * K2 + d1 * d2)
    return np.broadcast_arrays(K1 - h2, K2 * (K1 - h2) / d1 - h4, K3 * predators - h6)


kernels = report.paper.model(file="kernels.yaml")
shades = ListedColormap(["#ffffff", "#d3e6f3", "#86bbdd", "#3f8fc4"])
figure, pair = figures.panels(1, 2, height=3.3, sharex=True)
for axes, name in zip(pair, report.paper.sweeps, strict=True):
    sweep = report.sweeps[name]
    first, second = (np.unique(sweep[harvest]) for harvest in sweep.points.names)
    counts = sum(sweep[f"{state}_min"] > 1e-6 for state in "xyz").reshape(len(first), -1).T
    mesh = axes.pcolormesh(first, second, counts, cmap=shades, vmin=-0.5, vmax=3.5, rasterized=True)
    grids = dict(zip(sweep.points.names, np.meshgrid(first, second), strict=True))
    for margin in np.minimum.accumulate(margins(kernels, grids)):
        axes.contour(first, second, margin, [0], colors="black", linewidths=0.9)
    axes.set(xlabel="harvest $h_2$, of prey")
pair[0].set(ylabel="$h_4$, of predators")
pair[1].set(ylabel="$h_6$, of top predators")
figure.colorbar(mesh, ax=pair, label="species that last", ticks=range(4))
report.show_figure(
    figure,
    "survival",
    "**Ours: who survives.** Each cell is one long run, and the lines are the three conditions for invasion. "
    "Harvesting the prey cuts the chain from the top down.",
    "Two maps over pairs of harvests. Shading steps down from three species at light harvests to none at a heavy harvest of prey.",
)

# %%
report.show_claims("survival-map")

# %% [markdown]
# ## What it means
#
# In the paper's conditions the time to maturity enters only through $K_i$, by how many young survive
# it. Harvesting the young lowers $K_i$, harvesting the adults raises the bar it must clear, and
# either can cut the chain at that link. The effect runs down the chain too. Without the top predator,
# our predator rises from {{ computed all-three y .3f }} to {{ computed prey-and-predator y .3f }},
# and the prey falls from {{ computed all-three x .3f }} to {{ computed prey-and-predator x .3f }}.

# %% [markdown]
# # Appendix
#
# ## Symbols, parameters and kernels
#
# The paper allows each species its own $f$, of any shape that ends by $\tau$. In our figures all three have the uniform one, unless
# the caption says otherwise. At rest the adults feel it only through $K_i$, so the closed forms hold for any. The searches range over a family:
# $f_i \propto e^{\kappa_i s/\tau}$, leaning early or late, and for the predator times
# $1 + \nu s(\tau - s)/\tau^2$, a hump. Each run starts with the
# young that its history leaves behind, as in (1.1) to (1.3).

# %%
report.show_symbols()

# %% [markdown]
# ## The equilibria in closed form
#
# The cards show the paper's formulas. Our parameters give $K$ = ({{ computed equilibrium K1 .4f }}, {{ computed equilibrium K2 .4f }},
# {{ computed equilibrium K3 .4f }}) and $E_*$ = ({{ computed equilibrium x .4f }},
# {{ computed equilibrium y .4f }}, {{ computed equilibrium z .4f }}).

# %%
report.show_claims("boundary-equilibria", "equilibrium")

# %% [markdown]
# ## The side remarks, and how to mend them
#
# The paper introduces $E_*$ as the unique positive equilibrium, with no condition. It is positive only
# if $A_3 > 0$, as Theorem 5 goes on to assume.

# %%
report.show_claims("unique-equilibrium", "unique-equilibrium-repaired")

# %% [markdown]
# It calls $E_0$ unstable if $K_1 < h_2$. That looks like a slip of one word, for its own Theorem 2 has every solution
# tend to $E_0$ under that very condition. The remark on $E_1$ needs one more condition, which Theorem 3 has.

# %%
report.show_claims("e0-unstable", "e0-repaired", "e1-repaired")

# %% [markdown]
# ## Misprinted subscripts
#
# No adult's equation holds the young, so the paper goes on with three equations. In our copy of them, two
# subscripts change. We follow the six equations, as the proofs do. Taken literally, the reduced system
# would put our top predator at {{ computed reduced-system z .4f }} instead of
# {{ computed equilibrium z .4f }}, if the young are harvested at
# $h_1$ = {{ computed reduced-system h1 }}, $h_3$ = {{ computed reduced-system h3 }} and
# $h_5$ = {{ computed reduced-system h5 }}. Another subscript changes in the proof of Theorem 4.

# %%
report.show_claims("reduced-system", "first-ceiling")

# %% [markdown]
# ## The steps of the proofs
#
# Lemma 1 says where one species settles if the others are held fixed, and each ceiling and floor comes from it. Theorem 2 uses
# a Lyapunov functional instead.

# %%
report.show_claims("positive", "lemma-1", "lyapunov")

# %% [markdown]
# One round of ceilings and floors proves Theorem 1; we drop the proof's $\varepsilon$. Repeating the round proves Theorems 4 and 5. By (3.21),
# each ceiling on the top predator is a constant plus a ratio times the one before. Condition (3.20), which is
# Theorem 1's $a_1 > 0$ again, says just that this ratio is below one. Ours is {{ computed recurrence ratio .4f }}.

# %%
report.show_claims("recurrence", "other-recurrences", "permanence", "others-unstable")

# %% [markdown]
# ## An example of each regime
#
# To show Theorems 2 to 5 at work, we choose the adults' harvests to meet their hypotheses, and run the six equations from several histories. The
# figures show one of these runs. Their dashed lines are closed forms: the paper's for the adults, and
# for the young what follows from those, such as $x_1 = (\alpha_1 - K_1)\, x/\mu_1$.


# %%
def show_regime(claim, run, caption):
    early, computed = report.runs[run].between(late=25), report.record[claim].computed
    figure, (left, right) = figures.panels(1, 2, height=2.8)
    for axes, states, stage in ((left, "x y z", "adults"), (right, "x1 y1 z1", "young")):
        for state, colour in zip(states.split(), figures.COLOURS, strict=False):
            limit = computed.get(f"{state}_limit", 0)  # those that die out need no formula
            axes.plot(early.t, early[state], color=colour, label=figures.label(state))
            axes.axhline(limit, color=colour if limit else figures.GREY, linestyle="--", lw=0.8)
        axes.set(xlabel="time $t$", ylabel=stage)
        figures.legend_above(axes)
    alt = "One panel of adults and one of young, each curve settling on a dashed level."
    report.show_figure(figure, claim, caption, alt)


show_regime(
    "all-die-out",
    "none",
    "**Ours: towards $E_0$.** With the prey harvested at $h_2$ = {{ parameter none h2 }}, all six "
    "densities fall to zero.",
)

# %%
report.show_claims("all-die-out")

# %%
show_regime(
    "prey-alone",
    "one",
    "**Ours: towards $E_1$.** At $h_4$ = {{ parameter one h4 }} and $h_6$ = {{ parameter one h6 }}, both "
    "hunters vanish and the prey rises to {{ computed prey-alone x_limit .4f }}.",
)

# %%
report.show_claims("prey-alone")

# %%
show_regime(
    "prey-and-predator",
    "two",
    "**Ours: towards $E_2$.** At $h_6$ = {{ parameter two h6 }} the top predator vanishes. The prey "
    "settles at {{ computed prey-and-predator x_limit .4f }} and the predator close by, at "
    "{{ computed prey-and-predator y_limit .4f }}.",
)

# %%
report.show_claims("prey-and-predator")

# %%
show_regime(
    "all-three",
    "three",
    "**Ours: towards $E_*$.** With light harvests, every species lasts.",
)

# %%
report.show_claims("all-three")

# %% [markdown]
# ## The paper's discussion: the kernel and the harvest
#
# In the theorems a kernel counts only through its $K_i$. Outside them its shape matters too. Take a chain
# in which predation outweighs crowding, and lean every kernel early or late, changing the births so that
# $E_*$ stays where it is. With early maturing the chain settles, and with late maturing it cycles.


# %%
def tilted(model, tilt):
    """With every kernel tilted, and the births changed so that each K, and so E*, stays."""
    leaning = model.with_parameters({f"kappa{i}": tilt for i in "123"})
    births = {f"alpha{i}": value(model, f"alpha{i}*K{i}") / value(leaning, f"K{i}") for i in "123"}
    return leaning.with_parameters(births)


greedy = report.paper.model("greedy", file="kernels.yaml")
near = {name: 1.2 * value for name, value in the_equilibrium(greedy).state.items()}
runs = {
    name: simulate(tilted(greedy, tilt).with_history(near), 120).sample(0.2)
    for name, tilt in {"early": -8, "uniform": 0, "late": 8}.items()
}
figure, axes = figures.panels(height=2.8)
figures.compare_runs(axes, runs, "y")
report.show_figure(
    figure,
    "kernel-shape",
    "**Ours: one equilibrium, three kernels.** A disturbance fades fastest with the early kernel, and with the late one it does not fade.",
    "Three oscillating curves. Two fade at different speeds, and the third keeps its height.",
)

# %%
report.show_claims("kernel-shape", "harvest-saves")
