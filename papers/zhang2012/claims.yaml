claims:
  - id: equilibrium-formula
    where: Section 3
    says: The interior equilibrium has a closed form.
    check:
      kind: formula
      equilibrium:
        y2: c/((p - sigma)*q)
        x: (r - a1*y2)/a
        y1: a2*y2*(r - a1*y2)/(a*(r1 + d))
        E: (a2*d*(r - a1*y2) - a*(r2 + beta*y2)*(r1 + d))/(a*q*(r1 + d))
    expect: reproduced

  - id: stable-without-delay
    where: Section 3.1.1
    says: With no delay the interior equilibrium is stable, whatever the parameters.
    set: restless
    check: {kind: stability, stable: true}
    given:
      - 0 < sigma < p - c*(a1*a2*d + a*beta*(r1 + d))/(q*(a2*d*r - a*r2*(r1 + d)))
      - alpha0*(p - sigma) < 1
      - a2 < a1
    cause: >
      The argument rests on the Routh-Hurwitz inequality (3.16), which does not hold for all
      parameters. It fails here, where prey and predators are only weakly crowded.
    expect: refuted
    recorded: {growth: 0.05166823, omega: 1.36421894}

  - id: tax-range-a
    where: Section 4.1
    says: The taxes for which effort stays bounded, (3.10), and fishing persists, (3.1).
    set: A
    check: {kind: critical, vary: {sigma: [0, 12]}}
    values: {sigma_min: p - 1/alpha0, sigma_max: sigma}
    printed: {sigma_min: 0.5, sigma_max: 7.0848}
    expect: reproduced
    recorded: {sigma_min: 0.50000000, sigma_max: 7.0848991}

  - id: singular-roots
    where: Section 4.1, equation (3.32)
    says: The three roots of the equation for the optimal stock of adults.
    set: A
    check: {kind: python, function: singular_roots}
    printed: {root1: 0.5212, root2: 1.6323, root3: 2.2935}
    assumes: ["That our machine-read copy of (3.28) to (3.32) is right, symbol for symbol."]
    expect: differs
    recorded: {root1: 0.49773336, root2: 1.4987802, root3: 1.7249643}

  - id: tax-from-roots
    where: Section 4.1
    says: The taxes that go with those three roots.
    set: A
    check: {kind: value, rounded: {root1: 0.5212, root2: 1.6323, root3: 2.2935}}
    values:
      sigma1: p - c/(q*root1)
      sigma2: p - c/(q*root2)
      sigma3: p - c/(q*root3)
    printed: {sigma1: 2.3405, sigma2: 9.5965, sigma3: 10.5777}
    expect: reproduced
    recorded: {sigma1: 2.3408374, sigma2: 9.5964862, sigma3: 10.5776954}

  - id: optimal-tax
    where: Section 4.1
    says: The tax that maximises the discounted revenue, at a discount rate of 0.05.
    set: A
    check: {kind: python, function: optimal_tax}
    printed: {sigma: 2.3405}
    assumes:
      - The revenue is $(p q y_2 - c) E$, as in the Hamiltonian (3.20). The objective (3.19) lacks the factor $E$.
    cause: The printed tax comes from the first printed root of (3.32), which we cannot obtain.
    expect: differs
    recorded:
      {sigma: 4.82867990, y2: 0.67988470, E: 3.49891007, revenue: 2.0676117, revenue_printed: 1.2383970}

  - id: equilibrium-a
    where: Section 4.1
    says: The equilibrium at the printed tax.
    set: A
    check: equilibrium
    printed: {x: 0.8591, y1: 0.4245, y2: 0.5212, E: 5.6399}
    cause: >
      The printed $E$ follows from the rounded $y_2$. The printed $y_1$ does
      not, and may be a misprint.
    expect: differs
    recorded: {x: 0.85911237, y1: 0.42643352, y2: 0.52118350, E: 5.64011675}

  - id: effort-from-root
    where: Section 4.1, formula (3.33)
    says: The effort that goes with the first root.
    set: A
    check: {kind: value, rounded: {root: 0.5212}}
    values:
      E: (a2*d*(r - a1*root) - a*(r2 + beta*root)*(r1 + d))/(a*q*(r1 + d))
    printed: {E: 5.6399}
    expect: reproduced
    recorded: {E: 5.6398942}

  - id: figure-1
    where: Figure 1
    says: At the printed tax and with no delay, populations and effort settle.
    set: A
    check: {kind: stability, stable: true}
    expect: supported
    recorded: {growth: -0.06867736}

  - id: tax-range-b
    where: Section 4.2
    says: The same range of taxes, for the second set of parameters.
    set: B
    parameters: {tau: 0}
    check: {kind: critical, vary: {sigma: [0, 12]}}
    values: {sigma_min: p - 1/alpha0, sigma_max: sigma}
    printed: {sigma_min: 0.5, sigma_max: 3.7407}
    expect: reproduced
    recorded: {sigma_min: 0.50000000, sigma_max: 3.7407407}

  - id: equilibrium-b
    where: Section 4.2
    says: The equilibrium at $\sigma = 2.3$.
    set: B
    check: equilibrium
    printed: {x: 0.4, y1: 0.24, y2: 0.6}
    cause: The printed point is the equilibrium of the model with no harvest.
    expect: differs
    recorded: {x: 0.88473520, y1: 0.45936407, y2: 0.51921080, E: 2.91738779}

  - id: equilibrium-unharvested
    where: Section 4.2
    says: The equilibrium at $\sigma = 2.3$, read as that of the model with no harvest.
    model: unharvested.yaml
    check: equilibrium
    printed: {x: 0.4, y1: 0.24, y2: 0.6}
    assumes: ["That it is meant for system (1.1), which has no harvest. The paper gives it for (2.1)."]
    expect: reproduced
    recorded: {x: 0.40000000, y1: 0.24000000, y2: 0.60000000}

  - id: b3-negative
    where: Section 4.2
    says: The coefficient $B_3$ of the frequency equation (3.37) is negative.
    set: B
    check: {kind: python, function: b3_negative}
    expect: supported
    recorded: {B3: -2.9277497}

  - id: tau0
    where: Section 4.2
    says: The equilibrium loses its stability when the gestation delay reaches $\tau_0$.
    set: B
    check: {kind: python, function: critical_delay}
    printed: {tau0: 0.8734}
    expect: differs
    recorded:
      tau0: 0.9861006408
      omega: 0.7107945633
      tau0_closed_form: 0.9861006408
      tau0_simulated: 0.986101
      tau0_unharvested: 0.62367404
      sigma_needed: 2.4886431

  - id: formula-3.39
    where: Formulas (3.38) and (3.39)
    says: A closed form for $\cos \omega \tau$ at the critical delay.
    set: B
    check: {kind: python, function: cosine_formula}
    assumes: ["That our machine-read copy of (3.38) is right, symbol for symbol."]
    expect: differs
    recorded: {cosine_printed: -2.1473516}

  - id: figure-2
    where: Figure 2
    says: At $\tau = 0.3$ the populations settle at the equilibrium.
    check: {kind: limit, run: figure-2, to: {y2: c/((p - sigma)*q), x: (r - a1*c/((p - sigma)*q))/a}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: figures-3-4
    where: Figures 3 and 4
    says: At $\tau = 0.8734$ the populations follow a limit cycle.
    set: B
    check: {kind: python, function: cycle_at_printed_delay}
    assumes: [Starting values of our own; the text gives none.]
    cause: The oscillation dies away so slowly that a short run looks like a cycle.
    expect: refuted
    recorded: {growth: -0.00780915, omega: 0.73247678, half_life: 88.760882}

  - id: cycle-at-example
    where: Section 4.2, Theorem 3.3
    says: In the example, an attracting cycle is born as the delay passes its critical value.
    set: B
    check: {kind: python, function: cycle_at_example}
    expect: supported
    recorded: {lyapunov: -0.02397166, sigma_turn: 1.95506710, tau_turn: 1.28009608}

  - id: theorem-3.3
    where: Theorem 3.3
    says: Whatever the parameters, an attracting cycle is born as the delay passes its critical value.
    set: low-tax
    check: {kind: python, function: attracting_cycle}
    given:
      - 0 < sigma < p - c*(a1*a2*d + a*beta*(r1 + d))/(q*(a2*d*r - a*r2*(r1 + d)))
      - alpha0*(p - sigma) < 1
      - B3 < 0
    cause: >
      The proof shows that the roots cross the axis, and so that a cycle is born. Whether it attracts
      depends on the nonlinear terms, which the proof does not examine.
    expect: refuted
    recorded: {tau0: 2.03088084, lyapunov: 0.02697713, fold: 1.8634121, multiplier: 1.0085078}

  - id: harvest-stabilises
    where: Section 5
    says: At $\tau = 0.7$ the equilibrium is stable with harvest, and unstable without.
    set: B
    parameters: {tau: 0.7}
    check: {kind: python, function: harvest_stabilises}
    expect: supported
    recorded: {tau0_unharvested: 0.62367404}
