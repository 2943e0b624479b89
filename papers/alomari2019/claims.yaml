claims:
  - id: reduced-system
    where: Section 1, the reduced system
    says: The three equations that the paper goes on to study are the adults' equations of the six.
    check: {kind: python, function: reduced_system}
    cause: >
      Probably two misprinted subscripts, in the paper or in our copy. The reduced system has
      $\gamma_2 + h_2$ and $\gamma_3 + h_3$ where the six equations and the proofs have
      $\gamma_2 + h_3$ and $\gamma_3 + h_5$.
    assumes:
      - >
        Parameters and a uniform kernel of our own, with our own split of each $\mu_i$ into death
        and harvest. They set the size of the effect, not the verdict.
    expect: differs
    recorded: {mu2: 0.35000000, mu3: 0.25000000, x: 1.66562390, y: 1.30105973, z: 0.97862508}

  - id: equilibrium
    where: Formula (3.13)
    says: The positive equilibrium $E_*$ has a closed form.
    check: {kind: python, function: positive_equilibrium}
    assumes:
      - >
        Each $K_i$ is the constant that the proofs use. Section 1 first gives that name to the
        whole term $R_i$, densities included.
      - For the numbers, parameters and a uniform kernel of our own.
    expect: reproduced
    recorded: {K1: 2.25594182, K2: 1.18040802, K3: 0.98903986,
               x: 1.63514004, y: 1.40267260, z: 1.13729911,
               x1: 4.05546441, y1: 2.93202135, z1: 1.68267955}

  - id: boundary-equilibria
    where: Section 3 and formula (3.12)
    says: $E_0$, $E_1$ and $E_2$ are equilibria.
    check: {kind: python, function: boundary_equilibria}
    assumes: ["The $k_1$ and $k_2$ of (3.12) are $K_1$ and $K_2$."]
    expect: reproduced

  - id: e0-unstable
    where: Section 3, before (3.13)
    says: $E_0$ is unstable if $K_1 < h_2$.
    set: none
    check: {kind: stability, near: {x: 0, y: 0, z: 0, x1: 0, y1: 0, z1: 0}, stable: false}
    given: [K1 < h2]
    cause: >
      The inequality seems to be reversed, in the paper or in our copy. Under the same condition,
      Theorem 2 has every solution tend to $E_0$.
    assumes: [Parameters and a uniform kernel of our own.]
    expect: refuted
    recorded: {growth: -0.20000000}

  - id: e1-stable
    where: Section 3, before (3.13)
    says: $E_1$ is locally stable if $K_1 > h_2$.
    check:
      kind: stability
      near: {x: (K1 - h2)/d1, y: 0, z: 0, x1: (alpha1 - K1)*(K1 - h2)/(d1*mu1), y1: 0, z1: 0}
      stable: true
    values: {recruitment: K2*x}
    given: [K1 > h2]
    cause: >
      The condition makes $E_1$ exist, but does not keep the predator out. That needs
      $K_2 (K_1 - h_2)/d_1 < h_4$, which Theorem 3 does assume.
    assumes: [Parameters and a uniform kernel of our own.]
    expect: refuted
    recorded: {x: 2.05594182, recruitment: 2.42685021, growth: 0.90359889}

  - id: all-die-out
    where: Theorem 2
    says: If $K_1 < h_2$, all three species die out.
    set: none
    check: {kind: python, function: all_die_out}
    given: [K1 < h2]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported   # nothing recorded: the final densities are rounding noise

  - id: prey-alone
    where: Theorem 3
    says: If the prey can last but cannot feed the predator, and $K_3 < h_6$, solutions tend to $E_1$.
    set: one
    check: {kind: python, function: prey_alone}
    given: [K1 > h2, K2*(K1 - h2)/d1 < h4, K3 < h6]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {x: 2.05594182, x_limit: 2.05594182, x1: 5.09913443}

  - id: prey-and-predator
    where: Theorem 4
    says: Under (3.16) and (3.17), only the top predator dies out, and solutions tend to $E_2$.
    set: two
    check: {kind: python, function: prey_and_predator}
    given:
      - d1*d2*h6 > K3*(K1*K2 - h2*K2 - d1*h4) > 0
      - d1*d2 > b1*K2
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {x: 1.58474729, y: 1.57064842, x_limit: 1.58474729, y_limit: 1.57064842,
               x1: 3.93048063, y1: 3.18196107}

  - id: all-three
    where: Theorem 5
    says: If every $A_i$ is positive and (3.20) holds, solutions tend to $E_*$.
    set: three
    check: {kind: python, function: all_three}
    given: [A1 > 0, A2 > 0, A3 > 0, d1*d2*d3 > d3*b1*K2 + d1*b2*K3]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {x: 1.63514004, y: 1.40267260, z: 1.13729911,
               x_limit: 1.63514004, y_limit: 1.40267260, z_limit: 1.13729911,
               x1: 4.05546441, y1: 2.93202135, z1: 1.68267955,
               A1: 2.53762350, A2: 2.17685021, A3: 1.76500904}

  - id: recurrence
    where: Formula (3.21), with (H1) and (2.10)
    says: >
      The proofs' first bounds, $n_2$ and $a_2$ among them, have closed forms, and the upper bound
      on the top predator follows a linear recurrence.
    check: {kind: python, function: recurrence}
    assumes: ["For the numbers, parameters and a uniform kernel of our own."]
    expect: reproduced
    recorded: {ratio: 0.30462714, offset: 0.79084693, a2: 0.74198420, n2: 1.00297697}

  - id: permanence
    where: Theorem 1
    says: If $a_1$ and $a_2$ are positive, every species ends up between positive bounds.
    set: three
    check: {kind: python, function: permanence}
    given: [a1 > 0, a2 > 0]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {a1: 0.44806962, a2: 0.74198420, N1: 2.05594182, N2: 2.12685021, N3: 1.85353964,
               n1: 1.41788676, n2: 1.00297697, n3: 0.74198420}
