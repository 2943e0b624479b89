claims:
  - id: equilibrium-formula
    where: Formula (2.1)
    says: The positive equilibrium has a closed form.
    check:
      kind: formula
      equilibrium:
        x1: alpha*x2/(beta + delta1 + q1*E*m)
        x2: (alpha*beta - (delta2 + E*q2*m)*(beta + delta1 + E*q1*m))/(gamma*(beta + delta1 + E*q1*m))
    expect: reproduced

  - id: birth-threshold
    where: Example 5.1, (5.2) and (5.3)
    says: With half the stock open, the population dies out below a birth rate $\alpha$ and lasts above it.
    check: {kind: critical, vary: {alpha: [0.1, 10]}, near: {x1: 0, x2: 0}}
    printed: {alpha: 15/4}
    expect: reproduced
    recorded: {alpha: 3.75000000}

  - id: equilibrium
    where: Example 5.1 (2)
    says: The positive equilibrium at $\alpha = 5$.
    set: plenty
    check: equilibrium
    printed: {x1: 1, x2: 0.5}
    expect: reproduced
    recorded: {x1: 1.00000000, x2: 0.50000000}

  - id: figure-1
    where: Figure 1
    says: At $\alpha = 3$ the population dies out.
    check: {kind: limit, run: scarce-b, to: {x1: 0, x2: 0}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: figure-2
    where: Figure 2
    says: At $\alpha = 5$ the population settles at the positive equilibrium.
    check: {kind: limit, run: plenty-d, to: {x1: 1, x2: 0.5}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: case-bounds
    where: Examples 5.2 to 5.4
    says: >
      Below one birth rate the population dies out however little is open, and above another it
      lasts however much is.
    check: {kind: python, function: case_bounds}
    printed: {alpha_low: 2, alpha_high: 6}
    expect: reproduced
    recorded: {alpha_low: 2.00000000, alpha_high: 6.00000000}

  - id: figures-3-4
    where: Example 5.2, Figures 3 and 4
    says: At $\alpha = 1$, the more is open, the sooner the population dies out.
    set: low
    check: {kind: python, function: dies_sooner}
    expect: supported
    recorded: {first: 0.48196601, last: 1.28196601}

  - id: figures-5-6
    where: Example 5.3, Figures 5 and 6
    says: At $\alpha = 10$, the more is open, the lower both final densities.
    set: high
    check: {kind: python, function: settles_lower}
    expect: supported
    recorded: {first: 3.66190476, last: 1.54827586}

  - id: density-slopes
    where: Formulas (4.6) and (4.7)
    says: The slopes of both final densities in $m$ have closed forms.
    check: {kind: python, function: density_slopes}
    expect: reproduced

  - id: m-star
    where: Example 5.4
    says: At $\alpha = 4$ the population dies out once the open fraction exceeds $m^*$.
    set: middle
    check: {kind: critical, vary: {m: [0, 1]}, near: {x1: 0, x2: 0}}
    printed: {m: 0.5615528128}
    expect: reproduced
    recorded: {m: 0.561552812809}

  - id: m-star-formula
    where: Section 4, Case 3
    says: $m^*$ is a root of a quadratic, given in closed form.
    check: {kind: python, function: threshold_formula}
    expect: reproduced

  - id: figure-7
    where: Example 5.4, Figure 7
    says: At $\alpha = 4$ and $m = 0.8$ the population dies out.
    check: {kind: limit, run: overfished-b, to: {x1: 0, x2: 0}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: figures-8-9
    where: Example 5.4, Figures 8 and 9
    says: At $\alpha = 4$ and below $m^*$, the more is open, the longer the population takes to settle.
    set: middle
    check: {kind: python, function: settles_slower}
    expect: supported
