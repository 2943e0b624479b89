claims:
  - id: equilibrium
    where: Section 4
    says: The example's positive equilibrium $P^*$.
    check: equilibrium
    printed: {x1: 141.5454, x2: 5.6252, y: 3.3126}
    assumes:
      - &delay The delay (83) with $\tau_0 + \tau_m = e$ (fitted) and $\tau_0 = 1$; the text gives neither.
    expect: reproduced
    recorded: {x1: 141.545369, x2: 5.62520237, y: 3.31260118}

  - id: delay-range
    where: Section 4
    says: All three densities of $P^*$ come from one delay, whose value is not given.
    check: {kind: python, function: delay_range}
    printed: {x1: 141.5454, x2: 5.6252, y: 3.3126}
    assumes: [The densities were rounded rather than cut off.]
    expect: reproduced
    recorded:
      shortest: 2.71827996
      longest: 2.71828988
      x1: 141.545400
      x2: 5.62519880
      y: 3.31259940

  - id: extinct-formula
    where: Section 3.2
    says: $P_0$, with nothing alive, is an equilibrium.
    check: {kind: formula, equilibrium: {x1: 0, x2: 0, y: 0}}
    expect: reproduced

  - id: prey-free-formula
    where: Section 3.2
    says: $P_1$, with no prey and $y = k_2(r_2 - qE)/a_2$, is an equilibrium.
    check: {kind: formula, equilibrium: {x1: 0, x2: 0, y: k2*(r2 - q*E)/a2}}
    expect: reproduced

  - id: positive-formulas
    where: Formulas (21) to (23)
    says: $P^*$ solves three equations, one of which gives $y$ in terms of $x_2$.
    check: {kind: python, function: positive_formulas}
    expect: reproduced

  - id: young-formula
    where: Formula (82)
    says: With a constant delay, $x_1^* = r_1(1 - e^{-d\tau})x_2^*/d$.
    check: {kind: python, function: young_formula}
    expect: reproduced

  - id: all-equilibria
    where: Abstract and Section 3.2
    says: $P_0$, $P_1$ and the positive equilibria are all that the model has.
    check: {kind: python, function: none_missing}
    assumes: [*delay]
    cause: The prey can persist with no predator. Leaving that point out does not affect $P^*$.
    expect: refuted
    recorded: {x1: 146.100114, x2: 5.80621402, y: 0, growth: 1.00000000}

  - id: theorem-3-applies
    where: Section 4, Theorem 3
    says: >
      The example meets the conditions for $P^*$ to exist: $k_1 \ge k_2$, $r_2 > qE$ and
      $a_2 r_1 e^{-d\tau_1} > a_1 r_2$, where $\tau_1 = \tau_0 + \tau_m$.
    check:
      kind: inequality
      holds: [k1 >= k2, r2 > q*E, births > predation]
    values: {births: a2*r1*exp(-d*(tau0 + taum)), predation: a1*r2}
    assumes: [*delay]
    expect: supported
    recorded: {births: 13.9349137, predation: 1}

  - id: unique-equilibrium
    where: Section 4, Theorem 4
    says: The example has just one positive equilibrium.
    check: {kind: python, function: only_one}
    assumes: [*delay]
    expect: supported
    recorded: {positive: 1}

  - id: figure-1
    where: Figure 1
    says: The example's three densities settle at $P^*$.
    check: {kind: limit, run: start-a, to: {x1: 141.5454, x2: 5.6252, y: 3.3126}}
    assumes:
      - *delay
      - &starts >
        Constant histories of our own, with $x_1(0)$ from (H3). We read its undefined
        $\hat\tau$ as the longest delay, $\tau_0 + \tau_m$.
    expect: supported
    recorded: {x1: 141.545369, x2: 5.62520237, y: 3.31260118}

  - id: figure-2
    where: Figure 2
    says: Different starts all lead to $P^*$.
    check: {kind: python, function: all_converge}
    assumes: [*delay, *starts]
    expect: supported
    recorded: {arrived: 4}

  - id: theorem-2
    where: Theorem 2
    says: >
      The prey are bounded by $R_1 = (r_1 + d)^2/(4bd)$, and the predator by
      $R_2 = (r_2 - qE)(R_1 + k_2)/a_2$.
    check: {kind: python, function: stays_bounded}
    given: [r2 > q*E]
    assumes:
      - The bounds are meant for late times, as in (16) and (18); a start may lie above them.
      - *delay
      - *starts
    expect: supported
    recorded: {R1: 155.041667, R2: 78.0208333}

  - id: theorem-8-applies
    where: Section 4, Theorem 8
    says: >
      The example meets the conditions (49) for $P^*$ to attract every start:
      $bk_2 + r_1 e^{-d\tau} < a_2 b y^*$ and $a_2 k_1 r_1 e^{-d\tau} > a_1(r_2 - qE)(R_1 + k_2)$.
    check:
      kind: inequality
      near: {x1: 141.5454, x2: 5.6252, y: 3.3126}
      holds: [left1 < right1, left2 > right2]
    values:
      left1: b*k2 + r1*exp(-d*tau)
      right1: a2*b*y
      left2: a2*k1*r1*exp(-d*tau)
      right2: a1*(r2 - q*E)*((r1 + d)^2/(4*b*d) + k2)
      left2_most: a2*k1*r1
    given: [r2 - q*E > 0]
    assumes: [*delay]
    cause: >
      The second condition fails for any delay, since its left side is at most $a_2 k_1 r_1$. This
      concerns the use of Theorem 8 in the example, not the theorem.
    expect: refuted
    recorded:
      left1: 8.16745683
      right1: 7.95024284
      left2: 27.8698273
      right2: 78.0208333
      left2_most: 48

  - id: example-stable
    where: Section 4
    says: The example's $P^*$ attracts at least the starts near it.
    check: {kind: stability, stable: true}
    assumes: [*delay]
    expect: supported
    recorded: {growth: -0.20000000}

  - id: theorem-5
    where: Theorem 5 (b)
    says: If $r_2 > qE$, then $P_1$ is stable, and $P_0$ is stable against the prey.
    check: {kind: python, function: prey_free_stable}
    given: [r2 > q*E, tau0 >= 0, taum >= 0]
    assumes:
      - *delay
      - &rising (H2) asks that the delay rise with $z$, as its words say, rather than with time.
    cause: In (33) to (35) the maturing prey enter with the sign of a loss; they are a gain.
    expect: refuted
    recorded: {P1: 1.14157020, P0: 1.73430176, P1_constant: 0.75935658, P0_constant: 0.79742296}

  - id: theorem-5a
    where: Theorem 5 (a)
    says: If $r_2 < qE$, then $P_0$ is stable.
    set: overharvested
    check: {kind: stability, near: {x1: 0, x2: 0, y: 0}, stable: true}
    given: [r2 < q*E, tau0 >= 0, taum >= 0]
    assumes: [*delay, *rising]
    cause: The same sign, in (34). Harvesting the predator cannot stop rare prey from growing.
    expect: refuted
    recorded: {growth: 1.73430176}

  - id: characteristic-prey-free
    where: Formulas (34) and (35)
    says: The characteristic equations at $P_0$ and $P_1$ each split into three given factors.
    check: {kind: python, function: characteristic_prey_free}
    expect: differs

  - id: theorem-6
    where: Theorem 6
    says: If $r_2 > qE$ and there is no delay, then $P^*$ is stable.
    set: cycling
    check: {kind: stability, near: {x1: 0, x2: 2.5, y: 2.6}, stable: true}
    given: [r2 - q*E > 0, tau0 + taum <= 0, x2 > 0, y > 0]
    assumes:
      - With no delay $x_1^* = 0$ for all parameters, so $P^*$ means the point with $x_2, y > 0$.
    cause: >
      The proof uses the coefficients (39), which are not those of the model. With no delay the
      adults and the predator form a Leslie-Gower system with saturating predation, which can cycle.
    expect: refuted
    recorded: {growth: 0.09055524, omega: 0.18828471, x2: 2.54138127, y: 2.64138127}

  - id: characteristic-positive
    where: Formulas (37) and (39)
    says: With a constant delay, the characteristic equation at $P^*$ has the coefficients (39).
    check: {kind: python, function: characteristic_positive}
    expect: differs
