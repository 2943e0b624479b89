# %% [markdown]
# # How long a gestation can a taxed fishery bear?
#
# In the paper's example, delay brings cycles and harvest holds them off, as it says. But **the critical
# delay is {{ computed tau0 tau0 .4f }}, not the printed {{ printed tau0 tau0 }}**, and the long-run optimal
# tax is {{ computed optimal-tax sigma .2f }}, not {{ printed optimal-tax sigma }}. At other parameters the
# fishery can cycle with no delay at all.

# %%
import numpy as np

from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.continuation.hopf_curves import hopf_curves
from lagcheck.analysis.optimisation import outcomes_along
from lagcheck.analysis.spectrum import characteristic_roots
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.spectrum.simulated import simulated_roots
from lagcheck.claims.evidence import the_equilibrium
from lagcheck.report import figures
from lagcheck.report.figures import bifurcations
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.notebooks.article import Report

report = Report("zhang2012")
model, tau0 = report.paper.model("B"), report.record["tau0"]

# %% [markdown]
# ## The model
#
# A predator is fished, and a tax on the catch steers the fleet. Zhang, Zhang and Bai ask which tax is
# best, and how long the predator's gestation may be before a steady fishery turns into a cycling one.
#
# Adult predators $y_2$ eat prey $x$, and a time $\tau$ later that meal becomes young $y_1$. Fishing
# effort $E$ grows while a unit of it earns more, after the tax $\sigma$, than it costs.

# %%
report.show_model()

# %%
report.show_symbols("A", "B")

# %% [markdown]
# Set A is that of the paper's Section 4.1, on the tax, and set B that of Section 4.2, on the delay.
#
# ## The critical delay is longer than printed
#
# As the gestation delay grows, the interior equilibrium, where all four states are positive, gives way to a
# limit cycle. This is a Hopf bifurcation. For set B the paper puts it at $\tau_0$ = {{ printed tau0 tau0 }}.
# We get {{ computed tau0 tau0 .4f }} in three ways: from the characteristic roots, from a closed form, and by
# simulation.

# %%
thresholds = {"printed": float(tau0.printed["tau0"]), "computed": tau0.computed["tau0"]}
report.show_explorer(
    Explorer(
        bifurcation_diagram(model.with_history({"x": 1.6}), "tau", 0, 2),
        300,
        ["x", "y1", "y2"],
        thresholds,
    ),
    "diagram",
    "**Ours.** Above, the prey at equilibrium, and its least and greatest value on the cycle. Below, one run. "
    "No cycle branches off at the printed delay: the swing there still shrinks, and lasts only past the computed one.",
    "Above, a level line for the equilibrium, from which the cycle's extremes open out near a delay of one. Below, a slowly fading oscillation.",
)

# %%
report.show_claims("tau0")

# %% [markdown]
# The paper's Figures 3 and 4 report a limit cycle at the printed delay. The equilibrium is stable there,
# but only just: the swing takes about {{ computed figures-3-4 periods_to_halve .0f }} of its own periods to halve,
# so a short run looks periodic. That may be what was drawn. It is only a guess, as our copy of the paper
# has the captions but not the figures.

# %%
run = report.runs["printed-delay"]
figure, (short, long) = figures.panels(2, 1, height=4.2)
figures.time_course(short, run.between(late=60), ["x", "y1", "y2"])
figures.time_course(long, run.between(late=700), ["x"])
long.axvspan(0, 60, color="#e8e8e8", zorder=0)
short.set_title("A short run")
long.set_title("The same run, continued")
report.show_figure(
    figure,
    "figure-3",
    "**The paper's Figure 3, redrawn.** At the printed delay, from a start of our own, a short run "
    "(shaded below) looks periodic. Continued, it comes to rest.",
    "Above, waves of nearly even height. Below, the same waves over a longer time shrink to a flat line.",
)

# %% [markdown]
# ## The fishery can cycle with no delay
#
# The abstract says that with no delay the equilibrium is locally asymptotically stable, and that there is
# no periodic orbit round it. In both of the paper's sets we found nothing against that. But take set B with
# less crowding and a higher tax, still within all of the paper's conditions, and both statements fail.

# %%
figure, axes = figures.panels(height=2.8)
figures.time_course(axes, report.runs["restless"].between(late=300), ["x", "y1", "y2"])
report.show_figure(
    figure,
    "no-delay",
    r"**Ours.** With no delay at all, at $a = \beta$ = {{ parameter restless a }} and $\sigma$ = "
    "{{ parameter restless sigma }}, the populations keep up a large oscillation.",
    "Prey and both stages of the predator rise and crash in a regular cycle that does not fade.",
)

# %%
report.show_search(
    "stable-without-delay", "**Ours.** The search for an unstable fishery with no delay."
)

# %%
report.show_claims("stable-without-delay", "no-cycle")

# %% [markdown]
# ## At a low tax the cycle starts with a jump
#
# Theorem 3.3 says that an attracting cycle is born as the delay passes $\tau_0$. That depends on the first
# Lyapunov coefficient $l_1$, which the paper does not compute. In its example the coefficient is negative, so the
# bifurcation is supercritical, as promised. As the tax falls through
# {{ computed cycle-at-example sigma_turn .3f }} it turns positive: the bifurcation is subcritical, and the cycle born there repels.
#
# At a tax of {{ parameter low-tax sigma }}, and delays from {{ computed theorem-3.3 fold .3f }} to
# {{ computed theorem-3.3 tau0 .3f }}, the fishery has two futures. It recovers from a small shock, but a large
# one can leave it cycling for good.

# %%
low_tax = report.paper.model("low-tax")
figure, (top, bottom) = figures.panels(2, 1, height=4.8)
bifurcations.draw_diagram(top, bifurcation_diagram(low_tax, "tau", 1.7, 2.2), "x")
top.axvline(low_tax.parameters["tau"], color=figures.GREY, linestyle=":")
for name, colour in (("large-push", figures.COLOURS[1]), ("small-push", figures.COLOURS[0])):
    run = report.runs[name]
    windows = [run.between(start, start + 25) for start in np.arange(0, run.t[-1], 25)]
    band = np.transpose([(w.t[0], w["x"].min(), w["x"].max()) for w in windows])
    bottom.fill_between(*band, color=colour, alpha=0.6, linewidth=0, label=name.replace("-", " "))
bottom.set(xlabel="time $t$", ylabel="range of $x$")
figures.legend_above(bottom)
report.show_figure(
    figure,
    "subcritical",
    r"**Ours.** At $\sigma$ = {{ parameter low-tax sigma }} a repelling cycle (dashed) separates the "
    r"stable equilibrium from a large stable cycle. Below, two runs at the dotted delay: one slowly dies "
    "away, and the other reaches the large cycle.",
    "Above, a branch of cycles bends back from the Hopf point and then folds forward. Below, one band of swings narrows and another widens.",
)

# %%
report.show_claims("theorem-3.3")

# %% [markdown]
# ## The best tax is about twice the printed one
#
# The paper seeks the tax that maximises discounted revenue, by Pontryagin's maximum principle. Its adjoint
# equations are right, but solving them goes wrong at (3.28). We derive them again from its Hamiltonian. In
# the long run, for set A, they give a higher tax, with fewer boats and a lasting revenue of
# {{ computed optimal-tax revenue .2f }} in place of {{ computed optimal-tax revenue_printed .2f }}.

# %%
limits, optimum = report.record["tax-range-a"].computed, report.record["optimal-tax"]
taxes = np.linspace(limits["sigma_min"], limits["sigma_max"] - 0.001, 60)
revenue = outcomes_along(report.paper.model("A"), "(p*q*y2 - c)*E", "sigma", taxes, "equilibria")
figure, axes = figures.panels(height=2.8)
axes.plot(taxes, revenue)
printed = float(optimum.printed["sigma"]), optimum.computed["revenue_printed"]
axes.plot(*printed, "s", label="printed optimum")
axes.plot(optimum.computed["sigma"], optimum.computed["revenue"], "o", label="computed optimum")
axes.set(xlabel=r"tax $\sigma$", ylabel="lasting revenue")
figures.legend_above(axes)
report.show_figure(
    figure,
    "revenue",
    "**Ours.** Revenue at equilibrium over the feasible taxes. The computed optimum is close to "
    "the peak, and the printed one far down the slope.",
    "An arch of revenue against tax. The computed optimum is near its top, the printed one low on the left.",
)

# %%
report.show_claims("optimal-tax")

# %% [markdown]
# ## What it means
#
# In its example the paper's picture is right, and its threshold is too cautious. At the tax of set B,
# fishing thins the predators and damps the cycle. It raises the critical delay from
# {{ computed tau0 tau0_unharvested .4f }} to {{ computed tau0 tau0 .4f }}, which is more than the paper
# claims for it. The general statements need more hypotheses, though. For another fishery, both the stability
# without delay and the direction of the Hopf bifurcation have to be computed.
#
# # Appendix
#
# ## The taxes and equilibria of the two examples
#
# To keep solutions bounded, the paper assumes that $a_2 < a_1$, and in (3.10) that
# $\alpha_0(p - \sigma) < 1$. We hold every general statement, and so every counterexample, to these two
# and to a positive tax.
#
# Too high a tax drives the fleet out. We find that limit from the model, as the tax at which the
# equilibrium effort reaches zero. The lower limit is the paper's own (3.10). Both ranges are as printed.

# %%
report.show_claims("tax-range-a", "tax-range-b")

# %% [markdown]
# Each example prints an equilibrium. That of set A is a little off in one value. That of set B belongs to
# the model that the paper starts from, in which nobody fishes.

# %%
report.show_claims("equilibrium-a", "equilibrium-b", "equilibrium-unharvested")

# %% [markdown]
# ## Existence, positivity and bounds
#
# The paper bounds the tax so that the fleet has a living. Its bound leaves out the case of a predator
# that would die out even unfished.

# %%
report.show_claims("equilibrium-formula", "tax-condition", "tax-condition-repaired")

# %% [markdown]
# Solutions stay positive, and we found none that is unbounded. One step on the way is wrong, and a larger
# constant mends it.

# %%
report.show_claims("positive", "bounded", "bound-3.7", "bound-3.7-repaired")

# %% [markdown]
# ## The proofs for no delay
#
# The characteristic equation is right. The proof of stability goes wrong at (3.16): what it calls true of
# all parameters has to be assumed.

# %%
report.show_claims("characteristic", "routh-hurwitz", "stable-without-delay-repaired")

# %% [markdown]
# Against cycles the paper has two inequalities. Both are right, but in four dimensions they do not rule a
# cycle out.

# %%
report.show_claims("dulac")

# %% [markdown]
# It is not even enough to keep each parameter but the tax between its values in the paper's two sets. That
# narrower claim is ours, and it fails in one corner of those ranges. At the two sets themselves we found no cycle,
# at any of the taxes that we tried.

# %%
report.show_claims("no-cycle-in-examples")

# %%
report.show_counterexample(
    "no-cycle-in-examples",
    "**Ours.** With no delay, and each parameter taken from set A or set B but for a high tax, a "
    "small push from the equilibrium (dashed) grows into a large oscillation, while the effort drifts down.",
    "Four time courses. The swings of the three populations widen and then level off, and the effort falls.",
    until=1800,
)

# %%
report.show_claims("no-cycle-a", "no-cycle-b")

# %% [markdown]
# ## The steps to the optimal tax
#
# The paper's adjoint equations are right. As our copy has them, their solution goes wrong in two places:
# the constant $A_1$, and the denominator of $A_3$. The copy is poor here, and each claim says how we read it.

# %%
report.show_claims("objective", "adjoint", "shadow-prices", "price-equations", "price-solution")

# %% [markdown]
# That leads to one equation, (3.32), of which the paper prints three roots. All three follow from its
# formulas, and so do their taxes, if the denominator of $A_3$ is the constant
# {{ computed singular-roots denominator g }}. We fit that one constant to the three roots, and do not
# know where it comes from. To find them, we write (3.32) as a model whose equilibria are its roots.

# %%
report.show_claims("singular-roots", "tax-from-roots", "effort-from-root")

# %% [markdown]
# So the printed tax inherits those faults. With both put right, the paper's own route gives our tax.

# %%
report.show_claims("singular-path-mended")

# %% [markdown]
# ## The steps to the critical delay
#
# Small disturbances of the equilibrium grow or shrink like $e^{\lambda t}$, where $\lambda$ solves
#
# $$
# M(\lambda) + N(\lambda)\, e^{-\lambda \tau} = 0 .
# $$
#
# A root reaches the imaginary axis only at a frequency that solves a quartic, which the paper has right.
# Two statements need a further hypothesis: that there is such a frequency, and that the equilibrium is
# stable until a root gets there.

# %%
report.show_claims("frequency-equation", "b3-suffices", "b3-suffices-repaired", "b3-negative")

# %%
report.show_claims("stable-below-tau0", "stable-below-tau0-repaired")

# %% [markdown]
# In the example, stability does end at the first delay $\tau_0$ that puts a root on the axis. We find it
# in three ways. The first follows the rightmost roots as $\tau$ grows. The second is the paper's own route: at
# $\lambda = i \omega$ the equation needs $|M| = |N|$, which fixes $\omega$, and then the phase fixes
# $\tau$. The third nudges the full model and measures whether the swing grows.

# %%
resting = the_equilibrium(model)
delays = np.linspace(0.8, 1.1, 13)
roots = [characteristic_roots(model.with_parameters(tau=tau), resting.x) for tau in delays]
simulated = [simulated_roots(model.with_parameters(tau=tau), resting.x) for tau in delays]
figure, axes = figures.panels(height=3)
axes.axhline(0, color=figures.GREY, linewidth=0.8)
axes.plot(delays, [r[r.imag > 0][0].real for r in roots], label="characteristic roots")
axes.plot(delays, [r[r.imag > 0][0].real for r in simulated], "o", mfc="white", label="simulation")
axes.plot(tau0.computed["tau0_closed_form"], 0, "k*", ms=11, label="closed form")
axes.axvline(float(tau0.printed["tau0"]), color=figures.GREY, linestyle=":", label="printed")
axes.set(xlabel=r"gestation delay $\tau$", ylabel="growth rate of the oscillation")
figures.legend_above(axes)
report.show_figure(
    figure,
    "three-ways",
    "**Ours.** The three methods agree. The oscillation's growth rate passes through zero at "
    "{{ computed tau0 tau0 .4f }}, and is clearly negative at the printed delay.",
    "A rising line of growth rate against delay, with simulated points on it. It crosses zero well to the right of the printed delay.",
)

# %% [markdown]
# The paper says that it took its value from formula (3.39). As we have it, that formula cannot have been
# the source: it asks for the arccosine of {{ computed formula-3.39 cosine_printed .3f }}. The model with no harvest
# would give {{ computed tau0 tau0_unharvested .4f }}, and it takes a tax of {{ computed tau0 sigma_needed .4f }} to give
# the printed delay.

# %%
report.show_claims("formula-3.39")

# %% [markdown]
# At the first crossing the roots move from left to right, as the proof of Theorem 3.3 says. Its argument has a
# gap, though. It would have them cross that way at the quartic's other root too, $\omega$ =
# {{ computed crossing-direction omega2 .4f }}, which is first met at $\tau$ = {{ computed crossing-direction tau2 .1f }}.

# %%
report.show_claims("crossing-direction")

# %% [markdown]
# ## The Hopf bifurcation at other taxes
#
# In the paper's example the first Lyapunov coefficient is {{ computed cycle-at-example lyapunov .5f }}. Being
# negative, it gives the cycle that Theorem 3.3 promises, growing smoothly from nothing.

# %%
report.show_claims("cycle-at-example")

# %% [markdown]
# The critical delay depends on the tax, and so does the coefficient. As the tax falls through
# {{ computed cycle-at-example sigma_turn .4f }} it turns positive. There is still a Hopf bifurcation, as the
# theorem says, but its cycle repels.

# %%
figure, axes = figures.panels(height=3.8)
chart = hopf_curves(model, ("sigma", 0.5, 3.7), ("tau", 0, 3), lines=1)
bifurcations.draw_chart(axes, chart)
axes.axhline(tau0.computed["tau0_unharvested"], color=figures.GREY, linestyle=":")
axes.annotate(
    "critical delay with no harvest",
    (0.6, tau0.computed["tau0_unharvested"]),
    (0, -12),
    textcoords="offset points",
)
for point, text, offset in [
    (model, "the paper's point", (-98, -3)),
    (low_tax, "ours", (-30, -10)),
]:
    place = point.parameters["sigma"], point.parameters["tau"]
    axes.plot(*place, "o", color=figures.COLOURS[1], ms=5)
    axes.annotate(text, place, offset, textcoords="offset points")
report.show_figure(
    figure,
    "chart",
    "**Ours.** The critical delay against the tax. The paper's point lies inside the stable region, "
    "not on its edge. The cycle is born attracting along the solid part, and repelling along the "
    "dashed part.",
    "A curve of critical delay falls as the tax rises. The stable region lies under it, and the paper's point a little inside.",
)

# %% [markdown]
# Simulation, which knows nothing of characteristic roots, draws nearly the same border.

# %%
sweep = report.sweeps["tax-and-delay"]
figure, axes = figures.panels(height=3.8)
figures.sweep_map(axes, sweep, sweep["x_max"] - sweep["x_min"], "late swing of the prey")
for curve in chart.curves:
    axes.plot(*curve.parameters.T, color=figures.COLOURS[1])
report.show_figure(
    figure,
    "sweep",
    "**Ours.** Each cell is one long run from the same history, and the line is the critical delay. "
    "Lasting swings begin at the line. At low taxes they begin at full size, and a little early.",
    "A map over tax and delay: white, for no swing, below the critical curve, and blue above it.",
)

# %%
report.show_claims("theorem-3.3-repaired")

# %% [markdown]
# ## The paper's figures, redrawn
#
# Our copy of the paper is machine-read and has only the captions of its figures, so we redraw them from
# starting values of our own. Figures 1 and 2 come out as the paper describes them.

# %%
figure, axes = figures.panels(height=2.8)
figures.time_course(axes, report.runs["figure-1"])
report.show_figure(
    figure,
    "figure-1",
    "**The paper's Figure 1, redrawn.** At the printed tax everything settles.",
    "Three populations level off at once, and the effort climbs slowly to its level.",
)

# %%
figure, axes = figures.panels(height=2.8)
figures.time_course(axes, report.runs["figure-2"].between(late=150), ["x", "y1", "y2"])
report.show_figure(
    figure,
    "figure-2",
    r"**The paper's Figure 2, redrawn.** At $\tau$ = {{ parameter figure-2 tau }} the oscillation is "
    "soon gone.",
    "Three populations oscillate briefly and level off.",
)

# %%
report.show_claims("figure-1", "figure-2")

# %% [markdown]
# Figures 3 and 4 are for $\tau$ = {{ printed tau0 tau0 }}, where the swing halves every
# {{ computed figures-3-4 half_life .0f }} time units. Over a short run it hardly shrinks, and its path in state
# space all but closes on itself. We guess that the paper drew such a run. Our Figure 3 is in the main text.

# %%
run = report.runs["printed-delay"]
figure, pair = figures.panels(1, 2, height=3.6, subplot_kw={"projection": "3d"})
for axes, title, part in zip(
    pair, ["A short run", "Continued"], [(20, 60), (20, 700)], strict=True
):
    figures.phase_portrait(axes, [run.between(*part)], ["x", "y1", "y2"], mark=resting.state)
    axes.set_title(title)
    axes.set_box_aspect(None, zoom=0.92)
    axes.locator_params(nbins=2)
    axes.yaxis.labelpad = axes.zaxis.labelpad = 10
report.show_figure(
    figure,
    "figure-4",
    "**The paper's Figure 4, redrawn.** In our run, what looks like a limit cycle is the first few "
    "turns of a spiral into the equilibrium (star).",
    "Two views of a path in three dimensions: first a ring, then a disc filled by a spiral.",
)

# %% [markdown]
# Another guess fits as well. Start at the printed equilibrium, with little fishing. This delay is too long
# for the unfished model, so the swing grows, and the prey has its highest peak at $t$ =
# {{ computed figures-3-4 widest_time .0f }}. The swing dies only once the fleet has built up.

# %%
figure, axes = figures.panels(height=2.8)
figures.time_course(axes, report.runs["few-boats"].between(late=1000), ["x", "E"])
report.show_figure(
    figure,
    "few-boats",
    "**Ours.** At the printed delay, from the printed equilibrium and a small effort. A run stopped "
    "early would seem to have reached a limit cycle.",
    "The prey's oscillation swells, holds and then fades, while the effort climbs slowly to its level.",
)

# %%
report.show_claims("figures-3-4")

# %%
figure, axes = figures.panels(height=2.8)
for name in ("printed-delay", "just-below", "just-above"):
    run = report.runs[name]
    starts = np.arange(0, run.t[-1], 50)
    swings = [np.ptp(run.between(start, start + 50)["x"]) for start in starts]
    tau = report.paper.run(name).model.parameters["tau"]
    axes.semilogy(starts, swings, label=rf"$\tau$ = {tau:g}")
axes.set(xlabel="time $t$", ylabel="swing of the prey", ylim=(1e-5, 5))
figures.legend_above(axes)
report.show_figure(
    figure,
    "swings",
    r"**Ours.** Just below the computed $\tau_0$ the swing still dies away. Just above it, the swing "
    "levels off: that is a true cycle.",
    "The swing over time on a logarithmic scale. It falls in a straight line for two delays, and stays level for the third.",
)

# %%
report.show_claims("cycle-past-threshold")

# %% [markdown]
# ## When harvest stabilises, and when it does not
#
# The paper ends by comparing its model with the unfished one, at one delay. That comparison holds.

# %%
report.show_claims("harvest-stabilises")

# %% [markdown]
# Harvest does not always steady, though. From a tax of {{ computed light-harvest-unsettles sigma_even .3f }}
# up to the limit of {{ computed tax-range-b sigma_max .2f }}, the few boats that are left shorten the
# critical delay a little. It is least, {{ computed light-harvest-unsettles tau0_least .4f }}, at a tax of
# {{ computed light-harvest-unsettles sigma_worst .2f }}.
#
# Below that tax, the chart of the Hopf bifurcation above shows that a lower one buys
# a longer critical delay. That safety has a catch: below
# {{ computed cycle-at-example sigma_turn .2f }} the gentle onset of the cycle turns into a jump.

# %%
report.show_claims("light-harvest-unsettles")

# %% [markdown]
# ## Beyond the paper: how much delay the best tax can bear
#
# This section is ours. The paper finds its tax with no delay, and its critical delay for other
# parameters. Would gestation upset the optimum? No, however long it is. For the characteristic equation
# $M + Ne^{-\lambda\tau} = 0$, a root can reach the axis only where $|N|/|M|$ reaches 1, and for set A at the corrected tax that ratio never passes
# {{ computed delay-at-best-tax gain .3f }}.


# %%
def gain(model, frequencies):
    """|N|/|M|. Without its delayed terms, the characteristic function is M alone."""
    terms = linearise(model.with_parameters(tau=1), the_equilibrium(model).x)
    undelayed = terms.only(terms.lags == 0)
    whole, m = (
        np.linalg.det([part.characteristic(1j * omega)[0] for omega in frequencies])
        for part in (terms, undelayed)
    )
    return np.abs(whole / m - 1)


best = report.paper.model("A").with_parameters(sigma=optimum.computed["sigma"])
frequencies = np.geomspace(0.003, 30, 300)
figure, axes = figures.panels(height=2.8)
for name, each in (("set A, best tax", best), ("set B", model)):
    axes.semilogx(frequencies, gain(each, frequencies), label=name)
axes.axhline(1, color=figures.GREY, linestyle=":")
axes.set(xlabel=r"frequency $\omega$", ylabel="$|N|/|M|$", ylim=(0, None))
figures.legend_above(axes)
report.show_figure(
    figure,
    "gain",
    "**Ours.** Set B's curve crosses 1 twice, at the two frequencies of its Hopf points. At the best tax "
    "of set A it stays below, so no delay ends stability.",
    "Two humps over frequency. One rises above the level of one, and the other stays under it.",
)

# %%
report.show_claims("delay-at-best-tax")
