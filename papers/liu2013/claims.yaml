claims:
  - id: theorem-1
    title: Solutions stay positive
    main: true
    severity: result
    where: Theorem 1
    says: Under the hypotheses (H1) to (H4), all three densities stay positive.
    set: draining
    history: {x2: 0.2, y: 0.2}
    theorem:
      example: true
      over: &all
        r1: [0.2, 20]
        d: [0.02, 2]
        b: [0.03, 30]
        a1: [0.03, 30]
        a2: [0.03, 10]
        k1: [0.03, 10]
        k2: [0.03, 10]
        r2: [0.1, 10]
        E: [0, 1.5*r2/q]
        tau0: [0.03, 3]
        taum: [tau0, 5]
      histories: &starts {x2: [0.003, 10], y: [0.003, 10]}
      if: &H4 ["taum*max(r1, r2) < exp(1)"]
      then: &positive {always: [x1 > 0, x2 > 0, y > 0]}
    assumes:
      - &rising (H2) asks that the delay rise with $z$, as its words say, rather than with time.
      - In our counterexample, which starts from the constant history $x_2 = y = 0.2$, it does both.
      - &slowly >
        The delay has the form (83). While all are positive, $d\tau/dt \le \tau_m \max(r_1, r_2)/e$, so
        our hypothesis ensures (H4).
    cause: >
      Step (13) calls an integral positive whose factor $1 - 1/(1 - d\tau/dt)$ is negative while the
      delay grows. The model then takes from the young some that it has already counted as adults.
    expect: refuted

  - id: theorem-1-adults
    title: The adults and the predator stay positive
    where: Theorem 1, mended
    repairs: theorem-1
    says: The adults and the predator stay positive, with or without (H4).
    theorem:
      over: *all
      histories: *starts
      then: {always: [x2 > 0, y > 0]}
      tightened: *positive
    expect: supported

  - id: young-conserved
    title: With a corrected maturation rate, all stay positive
    where: Beyond the paper
    ours: true
    repairs: [theorem-1, theorem-2-floor]
    says: With the factor $1 - d\tau/dt$ on those who mature, the young stay positive too.
    model: conserving.yaml
    theorem:
      standing: true
      over: *all
      histories: *starts
      if: *H4
      then: *positive
    assumes: [*slowly]
    expect: supported

  - id: total-prey
    title: The rate of change of the total prey
    where: Formula (15)
    says: The delay drops out of the slope of the total prey.
    check: {kind: formula, derivative of: x1 + x2, right: r1*x2 - d*x1 - b*x2^2 - a1*x2*y/(x2 + k1)}
    expect: reproduced

  - id: theorem-2
    title: Prey and predator are ultimately bounded above
    main: true
    where: Theorem 2
    says: >
      The prey are bounded above by $R_1 = (r_1 + d)^2/(4bd)$, and the predator by
      $R_2 = (r_2 - qE)(R_1 + k_2)/a_2$.
    check: {kind: limit, runs: [start-a, start-b, start-c, start-d], of: {prey: x1 + x2}}
    values: &bounds
      R1: (r1 + d)^2/(4*b*d)
      R2: (r2 - q*E)*(R1 + k2)/a2
    holds: [prey_max <= R1, y_max <= R2]
    theorem:
      over: *all
      let: *bounds
      histories: *starts
      if: [r2 > q*E]
      then: {eventually: [x1 + x2 <= R1, y <= R2]}
    given: [r2 > q*E]
    assumes:
      - The bounds are meant for late times, as in (16) and (18); a start may lie above them.
      - The search does not ask for (H4), so it tests more than is claimed.
      - &delay The delay (83) with $\tau_0 + \tau_m = e$ (fitted) and $\tau_0 = 1$; the text gives neither.
      - &ours >
        Constant histories of our own, with $x_1(0)$ from (H3). We read its undefined
        $\hat\tau$ as the longest delay, $\tau_0 + \tau_m$.
    expect: supported
    recorded: {R1: 155.041667, R2: 78.0208333}

  - id: theorem-2-floor
    title: The total prey stays positive
    severity: result
    follows: theorem-1
    where: Theorem 2, formula (14)
    covers: [Theorem 2]
    says: The region that holds every solution also has $0 < x_1 + x_2$.
    set: draining
    history: {x2: 0.2, y: 0.2}
    theorem:
      example: true
      over: *all
      histories: *starts
      if: [r2 > q*E, "taum*max(r1, r2) < exp(1)"]
      then: {always: [x1 + x2 > 0]}
    assumes:
      - The floor is meant for all times, as in the first line of the proof.
      - The history is that of our counterexample to Theorem 1.
      - *rising
      - *slowly
    cause: The proof takes it from Theorem 1, so this is the same fault. The two ceilings stand.
    expect: refuted

  - id: equilibrium
    title: The example's positive equilibrium
    where: Section 4
    says: The example's positive equilibrium $P^*$.
    check: equilibrium
    infer: &unstated {taum: [1, 5]}
    values: {delay: tau0 + taum}
    printed: {x1: 141.5454, x2: 5.6252, y: 3.3126}
    assumes:
      - *delay
    expect: reproduced
    recorded: {x1: 141.545369, x2: 5.62520237, y: 3.31260118}

  - id: delay-range
    title: The delays that fit the printed equilibrium
    follows: equilibrium
    where: Beyond the paper
    ours: true
    says: The total delays that give every printed digit of $P^*$ lie in one narrow range.
    check: equilibrium
    infer: *unstated
    values: {shortest: tau0 + taum_low, longest: tau0 + taum_high}
    printed: {x1: 141.5454, x2: 5.6252, y: 3.3126}
    assumes: ["This is the fit behind the check of $P^*$, and no second test of the paper."]
    expect: reproduced
    recorded:
      {shortest: 2.71827996, longest: 2.71828988, x1: 141.545369, x2: 5.62520237, y: 3.31260118}

  - id: delay-limits
    title: The limits of the example's delay
    where: Formulas (83) and (84)
    says: The example's delay runs from $\tau_0$ in an empty habitat to $\tau_0 + \tau_m$ in a full one.
    check:
      kind: formula
      with: {x2: 0, y: 0}
      formulas:
        the limit at 0: {left: tau, as: {x1: 0}, right: tau0}
        the limit at $\infty$: {left: tau, as: {x1: inf}, right: tau0 + taum}
    assumes: ['The limits are in $z$, as in (H2); our copy of (84) has $t$.']
    expect: reproduced

  - id: extinct-formula
    title: Extinction is an equilibrium
    where: Section 3.2
    says: $P_0$, with nothing alive, is an equilibrium.
    check: {kind: formula, equilibrium: {x1: 0, x2: 0, y: 0}}
    expect: reproduced

  - id: prey-free-formula
    title: The prey-free equilibrium has a closed form
    where: Section 3.2
    says: $P_1$, with no prey and $y = k_2(r_2 - qE)/a_2$, is an equilibrium.
    check: {kind: formula, equilibrium: {x1: 0, x2: 0, y: k2*(r2 - q*E)/a2}}
    expect: reproduced

  - id: positive-formulas
    title: The equations of the positive equilibrium
    where: Formulas (21) to (23)
    says: $P^*$ solves three equations, one of which gives $y$ in terms of $x_2$.
    check:
      kind: formula
      at: positive
      formulas:
        (21): {left: y, right: (r2 - q*E)*(x2 + k2)/a2}
        (22): {left: r1*x2 - d*x1 - r1*x2*exp(-d*tau), right: 0}
        (23): {left: r1*exp(-d*tau) - b*x2 - a1*y/(x2 + k1), right: 0}
    expect: reproduced

  - id: young-formula
    title: The density of the young at equilibrium
    follows: positive-formulas
    where: Formula (82)
    says: With a constant delay, $x_1^* = r_1(1 - e^{-d\tau})x_2^*/d$.
    check: {kind: formula, with: {taum: 0}, at: positive, left: x1, right: r1/d*(1 - exp(-d*tau0))*x2}
    expect: reproduced

  - id: all-equilibria
    title: The list of equilibria is complete
    severity: gap
    where: Abstract and Section 3.2
    covers: [Abstract]
    command: lagcheck equilibria liu2013
    says: The list of equilibria, $P_0$, $P_1$ and the positive ones, is complete.
    check:
      kind: equilibria
      are: [{x1: 0, x2: 0, y: 0}, {x1: 0, x2: 0, y: k2*(r2 - q*E)/a2}, positive]
    assumes:
      - The abstract's "all equilibria" means this list. Section 3.2 does not itself call it complete.
      - *delay
    cause: An omission. The list lacks the point with prey and no predator, which does not affect $P^*$.
    expect: refuted
    recorded: {x1: 146.100114, x2: 5.80621402, y: 0, growth: 1.00000000}

  - id: prey-only
    title: There is also a predator-free equilibrium
    where: Section 3.2, mended
    repairs: all-equilibria
    says: >
      There is also a point with no predator. With a constant delay it has $x_2 = r_1e^{-d\tau}/b$,
      and $x_1$ from (82).
    check:
      kind: formula
      with: {taum: 0}
      equilibrium: {x1: r1/d*(1 - exp(-d*tau0))*x2, x2: r1*exp(-d*tau0)/b, y: 0}
    expect: reproduced

  - id: theorem-3
    title: Under three conditions, a positive equilibrium exists
    main: true
    where: Theorem 3
    says: If $k_1 \ge k_2$, $r_2 > qE$ and $a_2r_1e^{-d\tau_1} > a_1r_2$, there is a positive equilibrium.
    theorem:
      over: *all
      if: [k1 >= k2, r2 > q*E, a2*r1*exp(-d*(tau0 + taum)) > a1*r2]
      then: {holds: [equilibria >= 1]}
    expect: supported

  - id: curve-slopes
    title: The slopes of the two equilibrium curves
    severity: value
    where: Formulas (25), (29) and (30)
    says: >
      The slopes $dx_2/dx_1$ of the two curves whose crossings are the positive equilibria. We write
      $B = e^{-d\tau}$, $T = \tau'(z)$ and $v = r_2 - qE$.
    check:
      kind: formula
      with: {y: v*(x2 + k2)/a2}   # (21), which both curves use
      let:
        B: exp(-d*tau)
        T: taum*exp(-z)
        v: r2 - q*E
        F: r1*x2 - d*x1 - r1*x2*B   # (22)
        G: r1*B - b*x2 - a1*y/(x2 + k1)   # (23)
        # By implicit differentiation, with y moving with x2.
        slope22: "-diff(F, x1)/(diff(F, x2) + v/a2*diff(F, y))"
        slope23: "-diff(G, x1)/(diff(G, x2) + v/a2*diff(G, y))"
      formulas:
        (25):
          left: -d*r1*B/(d*r1*B*T + d*r1*B*T*v/a2 + b + a1*v*(k1 - k2)/(a2*(x2 + k1)^2))
          right: slope23
        (29):
          left: (d + r1*B*(1 - d*T))/(r1 + d*r1*B*T + d*r1*B*T*v/a2)
          right: slope22
        (30):
          left: -(b + d*r1*T*B)/(a1*v*(k1 - k2)/(a2*(x2 + k1)^2) + d*r1*B*T + d*r1*B*T*v/a2)
          right: slope23
    cause: >
      Formula (25) lacks a factor $T$ and keeps its sign, so Theorem 3 is unharmed. Theorem 4 rests on
      the other two.
    expect: differs

  - id: theorem-4
    title: Under (27), the positive equilibrium is unique
    main: true
    severity: result
    follows: curve-slopes
    where: Theorem 4
    says: If the inequality (27) holds, there is just one positive equilibrium.
    model: steep.yaml
    theorem:
      standing: true
      example: true
      over: &shapes {tau0: [0.1, 2], taum: [0.1, 2], z0: [20, 200], w: [2, 100]}
      let:
        v: r2 - q*E
        T: taum/(2*w)
        H: v*(k1 - k2)/(a2*k1^2)
      if: [v > 0, k1 >= k2, d*T < 1, d*T*r1*(a1*H + d*T*r1*(1 + v/a2)) < 1]
      then: &unique {holds: [equilibria <= 1]}
    assumes:
      - &steep >
        The example's parameters, with a delay of our own that rises from $\tau_0$ to
        $\tau_0 + \tau_m$ as $\tanh((z - z_0)/w)$ does. (H2) allows it, but it is not of the form (83).
      - >
        Our copy of (27) is garbled. It may start with $1 - d\tau'$ in a bracket, as (29) and (30)
        imply, or without one. Our hypotheses ensure both readings at every equilibrium, where
        $bx_2 + a_1h \le r_1$. In them, $T$ and $H$ are upper bounds on $\tau'$ and $h'$, which are not negative.
    cause: Condition (27) is drawn from the slopes (29) and (30), which are not those of the curves.
    expect: refuted

  - id: theorem-4-repaired
    title: A condition for uniqueness with a constant delay
    where: Theorem 4, mended
    repairs: theorem-4
    says: >
      With a constant delay and $b + a_1h' > 0$ throughout, as when $k_1 \ge k_2$, there is at most one
      positive equilibrium. As in (23), $h = y/(x_2 + k_1)$.
    theorem:
      over: [*all, {E: [0, r2/q], taum: 0}]
      let:
        v: r2 - q*E
        h: min(0, v*(k1 - k2)/(a2*k1^2))
      if: [b + a1*h > 0]
      then: *unique
    assumes: ["In the statement as tested, $h$ stands for a lower bound on $h'(x_2)$."]
    expect: supported

  - id: theorem-3-applies
    title: The example meets the conditions for existence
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
    title: The example has one positive equilibrium
    where: Section 4, Theorem 4
    says: The example has just one positive equilibrium.
    check: equilibria
    values: {positive: equilibria}
    holds: [equilibria = 1]
    assumes: [*delay]
    expect: supported
    recorded: {positive: 1}

  - id: figure-1
    title: The example settles at its equilibrium
    follows: figure-2
    where: Figure 1
    says: The example's three densities settle at $P^*$.
    check: {kind: limit, run: start-a, to: {x1: 141.5454, x2: 5.6252, y: 3.3126}}
    assumes:
      - *delay
      - *ours
    expect: supported
    recorded: {x1: 141.545369, x2: 5.62520237, y: 3.31260118}

  - id: figure-2
    title: The example settles from different starts
    where: Figure 2
    says: Different starts all lead to $P^*$.
    check: {kind: limit, runs: [start-a, start-b, start-c, start-d], to: positive}
    assumes: [*delay, *ours]
    expect: supported
    recorded: {arrived: 4}

  - id: characteristic-general
    title: The characteristic matrix
    severity: value
    where: Formula (33)
    says: The characteristic matrix at any equilibrium, with $A = dr_1x_2\tau'(z)$.
    check:
      kind: formula
      at: positive
      let: {A: d*r1*x2*taum*exp(-z)}
      characteristic:
        - - lambda + d*exp(-d*tau) - A*exp(-d*tau)
          - r1 + r1*exp(-d*tau - lambda*tau) - A*exp(-d*tau)
          - -A*exp(-d*tau)
        - - A*exp(-d*tau)
          - lambda + 2*b*x2 + a1*k1*y/(x2 + k1)^2 + A*exp(-d*tau) + r1*exp(-d*tau - lambda*tau)
          - A*exp(-d*tau) + a1*x2/(k1 + x2)
        - [0, -a2*y^2/(k2 + x2)^2, lambda - r2 + q*E + 2*a2*y/(k2 + x2)]
    cause: >
      The signs of births and of maturation are reversed, and the young's death rate has a factor too
      many. Formulas (34) to (39) and (47) are all drawn from this matrix.
    expect: differs

  - id: example-stable
    title: The example's equilibrium is locally stable
    follows: figure-2
    where: Section 4
    says: The example's $P^*$ attracts at least the starts near it.
    check: {kind: stability, stable: true}
    assumes: [*delay]
    expect: supported
    recorded: {growth: -0.20000000}

  - id: theorem-5
    title: The prey-free equilibrium is locally stable
    severity: result
    follows: characteristic-general
    where: Theorem 5 (b)
    says: If $r_2 > qE$, then $P_1$ is locally stable, and $P_0$ is stable against the prey.
    covers: [Theorem 5]
    check: &prey-at-P1
      {kind: stability, near: {x1: 0, x2: 0, y: k2*(r2 - q*E)/a2}, against: [x1, x2], stable: true}
    also:
      P0:
        check: &prey-at-P0 {kind: stability, near: {x1: 0, x2: 0, y: 0}, against: [x1, x2], stable: true}
      # The roots depend on how the total delay is split, so try a second split.
      held: {set: constant, check: *prey-at-P1}
      P0_held: {set: constant, check: *prey-at-P0}
    values: {P1: growth, P0: growth_P0, P1_constant: growth_held, P0_constant: growth_P0_held}
    theorem:
      over: *all
      at: &P1 {x1: 0, x2: 0, y: k2*(r2 - q*E)/a2}
      if: [r2 > q*E]
      then: stable
    given: [r2 > q*E, tau0 >= 0, taum >= 0]
    assumes:
      - *delay
      - The checks marked `held` keep the delay at its greatest instead.
      - *rising
    cause: In (33) to (35) the maturing prey enter with the sign of a loss; they are a gain.
    expect: refuted
    recorded: {P1: 1.14157020, P0: 1.73430176, P1_constant: 0.75935658, P0_constant: 0.79742296}

  - id: theorem-5-repaired
    title: The prey-free state is stable under heavy predation
    where: Theorem 5 (b), mended
    repairs: theorem-5
    says: $P_1$ is stable if, besides, $r_1e^{-d\tau} < a_1y/k_1$, so that rare prey are eaten faster than replaced.
    theorem:
      over: *all
      at: *P1
      if: [r2 > q*E, r1*exp(-d*tau) < a1*y/k1]
      then: stable
    expect: supported

  - id: theorem-5a
    title: Under heavy harvest, extinction is locally stable
    severity: result
    follows: characteristic-general
    where: Theorem 5 (a)
    covers: [Theorem 5]
    theorem: {over: *all, at: &P0 {x1: 0, x2: 0, y: 0}, if: [r2 < q*E], then: stable}
    says: If $r_2 < qE$, then $P_0$ is locally stable.
    set: overharvested
    check: {kind: stability, near: {x1: 0, x2: 0, y: 0}, stable: true}
    given: [r2 < q*E, tau0 >= 0, taum >= 0]
    assumes: [*delay, *rising]
    cause: >
      In (34) the maturing prey enter with the sign of a loss. Harvesting the predator cannot stop rare
      prey from growing.
    expect: refuted
    recorded: {growth: 1.73430176}

  - id: theorem-5a-repaired
    title: Extinction is always unstable
    where: Theorem 5 (a), mended
    repairs: theorem-5a
    says: $P_0$ is unstable for all parameters, as adult prey die only of crowding and predation.
    theorem: {over: *all, at: *P0, then: unstable}
    expect: supported

  - id: characteristic-prey-free
    title: The characteristic equations with no prey
    severity: value
    follows: characteristic-general
    where: Formulas (34) and (35)
    says: The characteristic equations at $P_0$ and $P_1$ each split into three given factors.
    check:
      kind: formula
      formulas:
        (34):
          at: {x1: 0, x2: 0, y: 0}
          characteristic: (lambda + d*exp(-d*tau))*(lambda + r1*exp(-d*tau - lambda*tau))*(lambda - r2 + q*E)
        (35):
          at: {x1: 0, x2: 0, y: k2*(r2 - q*E)/a2}
          characteristic: >
            (lambda + d*exp(-d*tau))*(lambda + r2 - q*E)
            *(lambda + r1*exp(-d*tau - lambda*tau) + a1*k2*(r2 - q*E)/(a2*k1))
    cause: >
      Both become identities once $+r_1 e^{-(\lambda + d)\tau}$ has a minus sign, and the factor
      $\lambda + d e^{-d\tau}$ is $\lambda + d$.
    expect: differs

  - id: theorem-6
    title: Coexistence is locally stable without delay
    main: true
    severity: result
    follows: characteristic-general
    where: Theorem 6
    says: If $r_2 > qE$ and there is no delay, then $P^*$ is locally stable.
    set: cycling
    check: {kind: stability, near: {x1: 0, x2: 3, y: 2.8}, stable: true}
    theorem:
      over: &undelayed [*all, {tau0: 0, taum: 0}]
      let: &resting
        - *bounds
        - &constants
          v: r2 - q*E
          K: r1*exp(-d*tau0)
          L: (K - a1*v/a2)/b - k1
      at: &P
        x2: (L + sqrt(L^2 + 4*(K*k1 - a1*v*k2/a2)/b))/2
        y: v*(x2 + k2)/a2
        x1: (r1 - K)*x2/d
      if: [v > 0, k1 >= k2, &exists "a2*r1*exp(-d*(tau0 + taum)) > a1*r2"]
      then: stable
    given: [r2 - q*E > 0, tau0 + taum <= 0, x2 > 0, y > 0]
    assumes:
      - With no delay $x_1^* = 0$ for all parameters, so $P^*$ means the point with $x_2, y > 0$.
      - &existing We also ask for the conditions under which Theorem 3 says that $P^*$ exists.
    cause: >
      The proof uses the coefficients (39), which are not those of the model. With no delay the
      adults and the predator form a Leslie-Gower system with saturating predation, which can cycle.
    expect: refuted
    recorded: {growth: 0.06446086, omega: 0.20239247, x2: 2.97000151, y: 2.79091046}

  - id: theorem-6-repaired
    title: Without delay, one more condition gives stability
    where: Theorem 6, mended
    repairs: theorem-6
    says: >
      $P^*$ is stable if, besides, $r_2 - qE + bx_2 > a_1x_2y/(x_2 + k_1)^2$, and where there are two
      it is the one with more prey.
    theorem:
      over: *undelayed
      let: *resting
      at: *P
      if: [v > 0, x2 > 0, v + b*x2 > a1*x2*y/(x2 + k1)^2]
      then: stable
    expect: supported

  - id: characteristic-moving
    title: The characteristic equation with a varying delay
    severity: value
    follows: characteristic-general
    where: Formulas (37) and (38)
    says: >
      The characteristic equation at $P^*$ has the coefficients (38). We write $A$ and $B$ for the
      paper's $A^*$ and $B^*$, $u = 2bx_2 + a_1 k_1 y/(x_2 + k_1)^2$ and $v = r_2 - qE$.
    check:
      kind: formula
      at: positive
      let:
        A: d*r1*x2*taum*exp(-z)*B
        B: exp(-d*tau)
        u: 2*b*x2 + a1*k1*y/(x2 + k1)^2
        v: r2 - q*E
        m1: d*B + u + v
        m2: v*(A + u) - A*(r1 - A)
        m3: v^2*A^2/a2 + d*B*(A + u)*v - A*(r1 + u)*v
        n1: B
        n2: B*(v - r1*A)
        n3: B*v*(d*B - A - r1*A)
      characteristic: >
        lambda^3 + m1*lambda^2 + m2*lambda + m3 + (n1*lambda^2 + n2*lambda + n3)*exp(-lambda*tau)
    cause: The coefficients are drawn from the matrix (33), which is not the model's.
    expect: differs

  - id: characteristic-positive
    title: The characteristic equation with a constant delay
    severity: value
    follows: characteristic-general
    where: Formulas (37) and (39)
    says: >
      With a constant delay, the characteristic equation at $P^*$ has the coefficients (39). We write
      $B = e^{-d\tau}$, $u = 2bx_2 + a_1 k_1 y/(x_2 + k_1)^2$ and $v = r_2 - qE$.
    check:
      kind: formula
      at: positive
      with: {taum: 0}
      let:
        B: exp(-d*tau)
        u: 2*b*x2 + a1*k1*y/(x2 + k1)^2
        v: r2 - q*E
        m1: d*B + u + v
        m2: u*v
        m3: d*B*u*v
        n1: B
        n2: B*v
        n3: d*B^2*v
      characteristic: >
        lambda^3 + m1*lambda^2 + m2*lambda + m3 + (n1*lambda^2 + n2*lambda + n3)*exp(-lambda*tau)
    cause: >
      The delayed terms have the wrong sign and lack $r_1$, and the feedback through the predator, the
      term in $a_1$, is absent.
    expect: differs

  - id: critical-delay-formula
    title: The formula for the critical delay
    severity: copy
    where: Formulas (41) to (46)
    says: The formulas for the frequency and the critical delay, in terms of the coefficients of (37).
    check:
      kind: formula
      for any: [m1, m2, m3, n1, n2, n3]
      from: lambda^3 + m1*lambda^2 + m2*lambda + m3 + (n1*lambda^2 + n2*lambda + n3)*exp(-lambda*tau)
      formulas:
        (42) and (46):
          frequency: >
            omega^6 + (m1^2 - 2*m2 - n1^2)*omega^4 + (m2^2 - 2*m1*m3 + 2*n1*n3 - n2^2)*omega^2
            + m3^2 - n3^2
        (43):
          cos: >
            ((n2 - m1*n1)*omega^4 + (m1*n3 + m3*n1 - m2*n2)*omega^2 - m3*n3)
            /((n2*omega^2)^2 + (n3 - n1*omega^2)^2)
    cause: One exponent in (43) and (44) is misprinted, in the paper or in our copy. The rest is right.
    expect: differs

  - id: stable-below-44
    title: Coexistence is stable below the critical delay
    severity: result
    follows: characteristic-general
    where: Section 3.3, Case 1
    covers: [Case 1]
    says: With a constant delay and $B_3 < 0$, $P^*$ is stable below the delay (44).
    set: cycling
    parameters: {b: 0.02, tau0: 0.15}
    theorem:
      example: true
      over: [*all, {taum: 0, b: [0.02, 30]}]   # far enough to take in the example
      let:
        - *bounds
        - *constants
        - B: exp(-d*tau0)
          u: 2*b*x2 + a1*k1*y/(x2 + k1)^2
          m1: d*B + u + v
          m2: u*v
          m3: d*B*u*v
          n1: B
          n2: B*v
          n3: d*B^2*v
          B1: m1^2 - 2*m2 - n1^2
          B2: m2^2 - 2*m1*m3 + 2*n1*n3 - n2^2
          B3: m3^2 - n3^2
          top2: n2 - m1*n1
          top1: m1*n3 + m3*n1 - m2*n2
          T_printed:   # w is the square of the frequency, a root of (42)
            least: arccos((top2*w^2 + top1*w - m3*n3)/(n2^2*w^2 + (n3 - n1*w)^2))/sqrt(w)
            at roots: &cubic w^3 + B1*w^2 + B2*w + B3
            in: w
            means: the delay (44) as printed
          T_mended:
            least: arccos((top2*w^2 + top1*w - m3*n3)/(n2^2*w + (n3 - n1*w)^2))/sqrt(w)
            at roots: *cubic
            in: w
            means: the delay (44) with its denominator mended
      at: *P
      if: [v > 0, k1 >= k2, *exists, u < B, tau0 < T_printed, tau0 < T_mended]
      then: stable
    assumes: ["With the coefficients (39), $B_3 < 0$ is $2bx_2 + a_1k_1y/(x_2 + k_1)^2 < e^{-d\\tau}$.", *existing]
    cause: The argument starts from Theorem 6, and the coefficients (39) are not the model's.
    expect: refuted

  - id: stable-for-any-delay
    title: Strong crowding gives stability at any constant delay
    follows: stable-with-delay-83
    where: Section 3.3, Case 1, mended
    repairs: stable-below-44
    says: $P^*$ is stable for every constant delay if $b > a_1y/(x_2 + k_1)^2$.
    theorem:
      over: &constant [*all, {taum: 0}]
      let: *resting
      at: *P
      if: [v > 0, x2 > 0, b > a1*y/(x2 + k1)^2]
      then: stable
    expect: supported

  - id: unstable-above-47
    title: Coexistence is unstable above a critical slope
    severity: result
    follows: characteristic-general
    where: Section 3.3, Case 2
    covers: [Case 2]
    says: $P^*$ is unstable if the delay's slope $\tau'(z^*)$ exceeds the bound (47).
    parameters:
      {r1: 0.7, d: 0.7, b: 0.3, a1: 4, a2: 4, k1: 2, k2: 1, r2: 0.1, E: 0, tau0: 0.5, taum: 2}
    theorem:
      example: true
      over: *all
      let:
        T: taum*exp(-z)
        U: a1*k1*r1*(r2 - q*E)*x2*(x2 + k2)
        V: U + a2*(x2 + k1)^2*(r1*x2*(2*b*x2 - 1) + d*x1)
        W: r1*x2*(U + a2*(x2 + k1)^2*(d*x1*(d + 2) + r1*x2*(2*b*x2 - d - 1)))
      if: [r2 > q*E, k1 >= k2, *exists, V > 0, W > 0, T > V/W]
      then: unstable
    assumes:
      - The left side of (47), lost in our copy, is $\tau'(z^*)$, as the text before it says.
      - *existing
    cause: >
      The bound comes from the wrong matrix (36). Besides, a root of (46) shows only that some delay
      would put a root on the axis, not that this delay is past it.
    expect: refuted

  - id: stable-with-delay-83
    title: Strong crowding gives stability with the delay (83)
    where: Section 3.3, Case 2, mended
    repairs: [unstable-above-47, stable-with-any-slope, slope-steadies]
    says: If $b > a_1y/(x_2 + k_1)^2$, then $P^*$ is stable with every delay of the form (83).
    theorem:
      over: *all
      if: &crowded [r2 > q*E, b > a1*y/(x2 + k1)^2]
      then: stable
    expect: supported

  - id: effort-switches
    title: The effort can cause a Hopf bifurcation
    where: Conclusion
    says: A change of the harvesting effort can cost $P^*$ its stability.
    set: cycling
    parameters: {tau0: 0.1}
    check: {kind: hopf, vary: {E: [0, 0.39]}}
    assumes: [Parameters of our own.]
    expect: supported

  - id: delay-switches
    title: The delay can cause a Hopf bifurcation
    where: Conclusion
    says: A change of the delay can cost $P^*$ its stability.
    parameters: {r1: 3, b: 0.1, a1: 5, a2: 0.3, k1: 0.6, k2: 0.4, r2: 0.09, E: 0, taum: 0}
    check: {kind: hopf, vary: {tau0: [0.01, 3]}}
    given: [crossing > 0]
    assumes: ["Parameters of our own, at which it is a longer delay that unsettles $P^*$."]
    expect: supported
    recorded: {tau0: 0.74460596}

  - id: lemma-7
    title: The limit of a delayed logistic equation
    where: Lemma 7
    says: >
      Solutions of $x' = ax(t - \tau) - bx - cx^2$ tend to $(a - b)/c$ if $a > b$, and to zero if
      $a < b$.
    model: lemma.yaml
    theorem:
      over: {a: [0.03, 30], b: [0.03, 30], c: [0.01, 100], tau: [0.03, 10]}
      then: {tends to: {x: "max(a - b, 0)/c"}}
      tightened: {tends to: {x: "0.99*max(a - b, 0)/c"}}
    expect: supported

  - id: theorem-8
    title: Under (49), coexistence is globally stable
    main: true
    where: Theorem 8
    covers: [Theorem 8, Conclusion]
    says: >
      With a constant delay, $r_2 > qE$ and the two conditions (49), $P^*$ is globally asymptotically
      stable: it attracts every solution.
    theorem:
      over: *constant
      let: *resting
      at: *P
      histories: *starts
      if: [v > 0, b*k2 + K < a2*b*y, a2*k1*K > a1*v*(R1 + k2)]
      then: {tends to: equilibrium}
    expect: supported

  - id: ceiling-60
    title: The first upper bound on the adults
    severity: misprint
    where: Formula (60)
    says: Lemma 7 gives the first upper bound $v = J_1^x$ on the adults. We write $I = I_1^y - \varepsilon$.
    check:
      kind: formula
      for any: [R1, I, v]
      if: [r1*exp(-d*tau) - b*v - a1*I/(R1 + k1) = 0]   # by Lemma 7, (59) tends to its equilibrium v
      formulas:
        (60): {left: v, right: (r1*exp(-d*tau) - b)*(R1 + k1)/(a1*I)}
    cause: >
      Crowding and predation have changed places. Formulas (70) and (71) have the right form, so the
      slip goes no further.
    expect: differs

  - id: iteration
    title: The iterated bounds close in on the equilibrium
    severity: gap
    where: Formulas (71) to (77)
    says: Under (49), the adults' floor $I_n^x$ and ceiling $J_n^x$ in (71) both tend to $x_2^*$.
    set: stalling
    check:
      kind: formula
      at: positive
      with: {taum: 0}
      formulas:
        our floor: {left: floor, right: (K - f*(ceiling + k2))/b}
        our ceiling: {left: ceiling, right: (K - g*(floor + k2))/b}
        (77), the limit of $J_n^x$: {left: ceiling, right: x2}
    values:
      K: r1*exp(-d*tau0)
      R1: (r1 + d)^2/(4*b*d)
      # With the bounds on y put in, each bound on x2 is linear in the other, with these slopes.
      f: a1*(r2 - q*E)/(a2*k1)
      g: a1*(r2 - q*E)/(a2*(R1 + k1))
      # So (71) has one fixed point.
      floor: (b*(K - f*k2) - f*(K - g*k2))/(b^2 - f*g)
      ceiling: (b*(K - g*k2) - g*(K - f*k2))/(b^2 - f*g)
    given: [r2 > q*E, b*k2 + K < a2*b*y, a2*k1*K > a1*(r2 - q*E)*(R1 + k2)]
    assumes:
      - Parameters of our own, the set `stalling`, and $\varepsilon = 0$.
      - We write "floor" and "ceiling" for the only fixed point of (71), which can differ from $x_2^*$.
    cause: >
      The bounds are valid, but put $k_1$ and $R_1 + k_1$ for $x_2 + k_1$ in every round, and so stay
      apart. This is a gap in the proof; we found no counterexample to Theorem 8.
    expect: differs
    recorded: {floor: 0.62749, ceiling: 0.77346, x2: 0.74762}

  - id: theorem-8-applies
    title: The example meets the conditions for global stability
    severity: value
    where: Section 4, Theorem 8
    command: lagcheck examine liu2013 theorem-8 --set "tau0=exp(1)" --set taum=0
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

  - id: example-attracts
    title: The example's equilibrium is globally attractive
    where: Section 4, mended
    repairs: theorem-8-applies
    says: >
      The example's $P^*$ attracts every start all the same, however its delay is split between
      $\tau_0$ and $\tau_m$.
    theorem:
      over: {tau0: [0.1, exp(1), linear], taum: exp(1) - tau0}
      histories: {x2: [0.003, 100], y: [0.003, 100]}
      then: {tends to: {x1: 141.5454, x2: 5.6252, y: 3.3126}}
      tightened: {tends to: {x2: 5.64}}
    expect: supported

  - id: stable-with-any-slope
    title: Strong crowding gives stability with any form of delay
    severity: result
    where: Beyond the paper
    ours: true
    says: If $b > a_1y/(x_2 + k_1)^2$, no slope makes $P^*$ unstable, whatever the form of the delay.
    model: steep.yaml
    theorem: {standing: true, example: true, over: *shapes, if: *crowded, then: stable}
    assumes: [*steep]
    cause: >
      This conjecture is ours, not the paper's. A longer delay can raise the total density, since it
      keeps more prey young. If the delay rises steeply with that density, each drives the other on.
    expect: refuted

  - id: slope-steadies
    title: A density-dependent delay never destabilises
    severity: result
    where: Beyond the paper
    ours: true
    says: >
      If $P^*$ is stable with its delay held at the resting value, it is stable when the delay
      follows the density.
    parameters:
      {r1: 13, d: 0.81, b: 1.5, a1: 4.3, a2: 0.51, k1: 0.03, k2: 0.031, r2: 0.27, E: 0,
       tau0: 0.057, taum: 4.7}
    theorem:
      example: true
      over: [*all, {E: [0, r2/q]}]
      let:
        S:
          value: stable
          with: {tau0: tau, taum: 0}
          means: equal to 1 if it is stable with the delay held, or else 0
      if: [S > 0]
      then: stable
    cause: >
      This conjecture is ours, not the paper's. The likely reason is that the delay follows the total
      density, which lags behind the adults, and so acts late enough to drive an oscillation.
    expect: refuted

  - id: slope-rescues
    title: A density-dependent delay can stabilise
    where: Beyond the paper
    ours: true
    says: A delay that follows the density can make stable a $P^*$ that would otherwise cycle.
    set: sparse
    check: stability
    also:
      frozen: {parameters: {tau0: tau, taum: 0}, check: stability}   # the delay at its resting value
    values: {moving: growth, frozen: growth_frozen}
    holds: [moving < 0 < frozen]
    expect: supported
    recorded: {moving: -0.11989249, frozen: 0.01999667}
