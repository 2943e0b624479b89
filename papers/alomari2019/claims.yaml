claims:
  - id: reduced-system
    title: The reduced system copies the adults' equations
    severity: misprint
    where: Section 1, the reduced system
    says: The three equations that the paper goes on to study are the adults' equations of the six.
    check:
      kind: formula
      for any: [gamma2, gamma3, h3, h5]
      formulas:   # the rate in each survival factor: of the reduced system, and of the six equations
        $\mu_2$: {left: gamma2 + h2, right: gamma2 + h3}
        $\mu_3$: {left: gamma3 + h3, right: gamma3 + h5}
    also:   # each mu changes as under `values`, where the young's harvests are chosen
      reduced: {check: equilibrium, parameters: {mu2: mu2 - 0.1 + h2, mu3: mu3 - 0.05 + 0.1}}
    values:
      {h1: 0.1, h3: 0.1, h5: 0.05, mu2: mu2 - h3 + h2, mu3: mu3 - h5 + h3,
       x: x_reduced, y: y_reduced, z: z_reduced}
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

  - id: positive
    title: Solutions stay positive
    where: Section 1, after (1.4)
    covers: [Positivity]
    says: The adults of all three species stay positive.
    model: kernels.yaml
    theorem:
      over: &kernels
        - &rates
          alpha1: &births [0.1, 10]
          alpha2: *births
          alpha3: *births
          mu1: &deaths [0.01, 1]
          mu2: *deaths
          mu3: *deaths
          tau: [0.5, 5]
          d1: &crowding [0.1, 10]
          d2: *crowding
          d3: *crowding
          b1: &predation [0.01, 10]
          b2: *predation
          h2: &harvest [0.1, 10]
          h4: *harvest
          h6: *harvest
        - {kappa1: &tilt [-6, 6], kappa2: *tilt, kappa3: *tilt, nu: [0, 20]}
      histories: &starts {x: [0.01, 10], y: [0.01, 10], z: [0.01, 10]}
      then: {always: [x > 0, y > 0, z > 0]}
      tightened: {always: [x > y]}
    expect: supported

  - id: lemma-1
    title: A single species settles or dies out
    where: Lemma 1
    says: A single species tends to $(K - A)/\beta$ if its recruitment $K$ exceeds $A$, and else to zero.
    model: lemma.yaml
    theorem:
      over:
        {alpha: [0.1, 30], gamma: [0.01, 3], beta: [0.01, 100], A: [0.01, 10], tau: [0.3, 10],
         kappa: *tilt, nu: [0, 20]}
      then: {tends to: {u: "max(K - A, 0)/beta"}}
      tightened: {tends to: {u: "max(alpha - A, 0)/beta"}}
    expect: supported

  - id: equilibrium
    title: The closed form of the positive equilibrium
    where: Formula (3.13)
    says: The positive equilibrium $E_*$ has a closed form.
    check:
      kind: formula
      at: positive
      let:
        A1: K1*d2*d3 + K1*K3*b2 - h2*d2*d3 - h2*b2*K3 - b1*b2*h6 + b1*h4*d3
        A2: K1*K2*d3 - K2*h2*d3 + d1*b2*h6 - h4*d1*d3
        A3: K1*K2*K3 - K2*K3*h2 - K3*d1*h4 - K2*b1*h6 - d1*d2*h6
        Delta: d1*d2*d3 + b1*d3*K2 + d1*b2*K3
      equilibrium: {x: A1/Delta, y: A2/Delta, z: A3/Delta}
    values: {K1: K1, K2: K2, K3: K3}
    holds: [x = A1/Delta, y = A2/Delta, z = A3/Delta]   # Newton's method finds the same point
    assumes:
      - >
        Each $K_i$ is the constant that the proofs use. Section 1 first gives that name to the
        whole term $R_i$, densities included.
      - For the numbers, parameters and a uniform kernel of our own.
    expect: reproduced
    recorded: {K1: 2.25594182, K2: 1.18040802, K3: 0.98903986,
               x: 1.63514004, y: 1.40267260, z: 1.13729911,
               x1: 4.05546441, y1: 2.93202135, z1: 1.68267955}

  - id: unique-equilibrium
    title: There is a unique positive equilibrium
    severity: gap
    where: Section 3, before (3.13)
    says: The system has a unique positive equilibrium. No condition is given.
    model: kernels.yaml
    set: two
    theorem:
      example: true
      over: *kernels
      let: &closed
        G: K1*K2 - h2*K2 - d1*h4
        A1: K1*d2*d3 + K1*K3*b2 - h2*d2*d3 - h2*b2*K3 - b1*b2*h6 + b1*h4*d3
        A2: G*d3 + d1*b2*h6
        A3: G*K3 - K2*b1*h6 - d1*d2*h6
        Delta: d1*d2*d3 + b1*d3*K2 + d1*b2*K3
        a1: d1*d2*d3 - b1*d3*K2 - b2*d1*K3
        a2: (G*K3 - h6*d1*d2)*a1/(d1*d2*d3) - h6*b1*K2
      then: {holds: [A1 > 0, A2 > 0, A3 > 0]}
    cause: >
      An omission. The point (3.13) is the only candidate, and is positive only if every $A_i$ is.
      Theorem 5 does assume that, so no theorem is affected.
    assumes: [Parameters and a uniform kernel of our own.]
    expect: refuted

  - id: unique-equilibrium-repaired
    title: A positive equilibrium exists if $A_3 > 0$
    where: Section 3, mended
    repairs: unique-equilibrium
    says: The point (3.13) is a positive equilibrium if $A_3 > 0$, for then $A_1$ and $A_2$ are positive too.
    model: kernels.yaml
    theorem: {over: *kernels, let: *closed, if: [A3 > 0], then: {holds: [A1 > 0, A2 > 0]}}
    expect: supported

  - id: boundary-equilibria
    title: The closed forms of the boundary equilibria
    where: Section 3 and formula (3.12)
    says: $E_0$, $E_1$ and $E_2$ are equilibria.
    check:
      kind: formula
      formulas:
        $E_0$: {equilibrium: {x: 0, y: 0, z: 0}}
        $E_1$: {equilibrium: {x: (K1 - h2)/d1, y: 0, z: 0}}
        $E_2$:
          equilibrium:
            x: (d2*K1 + b1*h4 - d2*h2)/(b1*K2 + d1*d2)
            y: (K1*K2 - h2*K2 - d1*h4)/(b1*K2 + d1*d2)
            z: 0
    assumes: ["The $k_1$ and $k_2$ of (3.12) are $K_1$ and $K_2$."]
    expect: reproduced

  - id: e0-unstable
    title: Extinction is unstable if the prey is overharvested
    severity: misprint
    where: Section 3, before (3.13)
    says: $E_0$ is unstable if $K_1 < h_2$.
    set: none
    check: {kind: stability, near: {x: 0, y: 0, z: 0, x1: 0, y1: 0, z1: 0}, stable: false}
    theorem:
      over: *rates
      at: {x: 0, y: 0, z: 0, x1: 0, y1: 0, z1: 0}
      if: [K1 < h2]
      then: unstable
    given: [K1 < h2]
    cause: >
      It seems a slip of one word, "unstable" for "stable". Under the same condition the paper's own
      Theorem 2 has every solution tend to $E_0$, and nothing rests on the remark.
    assumes: [Parameters and a uniform kernel of our own.]
    expect: refuted
    recorded: {growth: -0.20000000}

  - id: e0-repaired
    title: Extinction is unstable if the prey can grow
    where: Section 3, mended
    repairs: e0-unstable
    says: $E_0$ is unstable if $K_1 > h_2$.
    model: kernels.yaml
    theorem: {over: *kernels, at: &empty {x: 0, y: 0, z: 0}, if: [K1 > h2], then: unstable}
    expect: supported

  - id: e1-stable
    title: The prey alone is stable whenever it can last
    severity: result
    where: Section 3, before (3.13)
    says: $E_1$ is locally stable if $K_1 > h_2$.
    check:
      kind: stability
      near: {x: (K1 - h2)/d1, y: 0, z: 0, x1: (alpha1 - K1)*(K1 - h2)/(d1*mu1), y1: 0, z1: 0}
      stable: true
    theorem:
      over: *rates
      at: {x: (K1 - h2)/d1, y: 0, z: 0, x1: (alpha1 - K1)*x/mu1, y1: 0, z1: 0}
      if: [K1 > h2]
      then: stable
    values: {recruitment: K2*x}
    given: [K1 > h2]
    cause: >
      The condition makes $E_1$ exist, but does not keep the predator out. That needs
      $K_2 (K_1 - h_2)/d_1 < h_4$, which Theorem 3 does assume. This is a side remark, and no
      theorem rests on it.
    assumes: [Parameters and a uniform kernel of our own.]
    expect: refuted
    recorded: {x: 2.05594182, recruitment: 2.42685021, growth: 0.90359889}

  - id: e1-repaired
    title: The prey alone is stable if no predator can invade
    where: Section 3, mended
    repairs: e1-stable
    says: $E_1$ is locally stable if also $K_2(K_1 - h_2)/d_1 < h_4$.
    model: kernels.yaml
    theorem:
      over: *kernels
      at: &E1 {x: (K1 - h2)/d1, y: 0, z: 0}
      if: [K1 > h2, K2*(K1 - h2)/d1 < h4]
      then: stable
    expect: supported

  - id: theorem-1
    title: Under (H1), the chain is permanent
    main: true
    where: Theorem 1
    says: If $a_1$ and $a_2$ of (H1) are positive, the system is permanent.
    model: kernels.yaml
    theorem:
      over: *kernels
      let: *closed
      histories: *starts
      if: [a1 > 0, a2 > 0]
      then: {permanent: [x, y, z]}
    expect: supported

  - id: permanence
    title: An example that ends between the proof's bounds
    follows: theorem-1
    where: Our example of Theorem 1
    ours: true
    says: With light harvests, every species ends up between the proof's bounds.
    set: three
    check: {kind: limit, runs: [three, three-crowded, three-sparse, invasion]}
    values:   # (H1), and (2.6) to (2.11) with epsilon = 0
      slack: 1 - b1*K2/(d1*d2) - b2*K3/(d2*d3)
      a1: d1*d2*d3 - b1*d3*K2 - b2*d1*K3
      a2: (K1*K2*K3 - h2*K2*K3 - h4*d1*K3 - h6*d1*d2)*slack - h6*b1*K2
      N1: (K1 - h2)/d1
      N2: (K2*(K1 - h2) - h4*d1)/(d1*d2)
      N3: (K3*(K2*(K1 - h2) - h4*d1) - h6*d1*d2)/(d1*d2*d3)
      n1: (K1 - h2 - b1*(K2*(K1 - h2) - h4*d1)/(d1*d2))/d1
      n2: ((K1*K2/d1 - K2*h2/d1 - h4)*slack + h6*b2/d3)/d2
      n3: a2/(d1*d2*d3)
    holds:
      - 0 < n1 <= x_min <= x_max <= N1
      - 0 < n2 <= y_min <= y_max <= N2
      - 0 < n3 <= z_min <= z_max <= N3
    given: [a1 > 0, a2 > 0]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {a1: 0.44806962, a2: 0.74198420, N1: 2.05594182, N2: 2.12685021, N3: 1.85353964,
               n1: 1.41788676, n2: 1.00297697, n3: 0.74198420}

  - id: theorem-2
    title: All die out if the prey is overharvested
    main: true
    where: Theorem 2
    says: If $K_1 < h_2$, all three species die out.
    model: kernels.yaml
    theorem: {over: *kernels, histories: *starts, if: [K1 < h2], then: {tends to: *empty}}
    expect: supported

  - id: lyapunov
    title: The derivative of the Lyapunov functional
    where: Proof of Theorem 2
    says: The Lyapunov functional $V$ has this derivative along solutions.
    check:
      kind: formula
      let:
        I1: integral(f*exp(-mu1*s)*integral(x(u), u, t - s, t), s, 0, tau)
        I2: integral(f*integral(exp(-mu2*(t - u))*y(u)*x(u), u, t - s, t), s, 0, tau)
        I3: integral(f*integral(exp(-mu3*(t - u))*y(u)*z(u), u, t - s, t), s, 0, tau)
      derivative of: alpha2*alpha3*(x + alpha1*I1) + b1*alpha3*(y + alpha2*I2) + b1*b2*(z + alpha3*I3)
      right: >
        alpha2*alpha3*x*(K1 - d1*x - h2) - b1*alpha3*y*(d2*y + h4) - b1*b2*z*(d3*z + h6)
        - alpha2*alpha3*b1*mu2*I2 - alpha3*b1*b2*mu3*I3
    assumes: [The uniform kernel.]
    expect: reproduced

  - id: all-die-out
    title: An example in which all die out
    follows: theorem-2
    where: Our example of Theorem 2
    ours: true
    says: With the prey harvested hard, all six densities tend to zero.
    set: none
    check:
      kind: limit
      runs: [none, none-crowded, none-sparse]
      to: {x: 0, y: 0, z: 0, x1: 0, y1: 0, z1: 0}
    given: [K1 < h2]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported

  - id: theorem-3
    title: Only the prey lasts if both hunters are overharvested
    main: true
    where: Theorem 3
    says: If the prey can last but cannot feed the predator, and $K_3 < h_6$, solutions tend to $E_1$.
    model: kernels.yaml
    theorem:
      over: *kernels
      histories: *starts
      if: [K1 > h2, K2*(K1 - h2)/d1 < h4, K3 < h6]
      then: {tends to: *E1}
    expect: supported

  - id: prey-alone
    title: An example in which only the prey lasts
    follows: theorem-3
    where: Our example of Theorem 3
    ours: true
    says: With the predator harvested hard, the six equations tend to $E_1$.
    set: one
    check: {kind: limit, runs: [one, one-crowded, one-sparse], to: {y: 0, z: 0, y1: 0, z1: 0}}
    values:   # The paper leaves the young aside; at rest they follow from the adults.
      x_limit: (K1 - h2)/d1
      x1_limit: (alpha1 - K1)*x_limit/mu1
    holds: [x = x_limit, x1 = x1_limit]
    given: [K1 > h2, K2*(K1 - h2)/d1 < h4, K3 < h6]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {x: 2.05594182, x_limit: 2.05594182, x1: 5.09913443}

  - id: theorem-4
    title: Under (3.16) and (3.17), only the top predator dies out
    main: true
    where: Theorem 4
    says: >
      If $d_1 d_2 h_6 > K_3 (K_1 K_2 - h_2 K_2 - d_1 h_4) > 0$ and $d_1 d_2 > b_1 K_2$, which are
      (3.16) and (3.17), solutions tend to $E_2$.
    model: kernels.yaml
    theorem:
      over: *kernels
      let: *closed
      at: &E2 {x: (d2*K1 + b1*h4 - d2*h2)/(b1*K2 + d1*d2), y: G/(b1*K2 + d1*d2), z: 0}
      histories: *starts
      if: [G > 0, d1*d2*h6 > K3*G, d1*d2 > b1*K2]
      then: {tends to: equilibrium}
    expect: supported

  - id: first-ceiling
    title: The first upper bound on the predator
    severity: misprint
    where: Proof of Theorem 4
    says: If $x$ bounds the prey from above, then $(K_2 x - h_2)/d_2$ bounds the predator.
    check:
      kind: formula
      formulas:
        $N_1^y$: {at rest: [y], with: {z: 0}, left: y, right: (K2*x - h2)/d2}
    cause: A misprinted subscript, in the paper or in our copy. The general step (3.18) is right.
    expect: differs

  - id: prey-and-predator
    title: An example in which prey and predator last
    follows: theorem-4
    where: Our example of Theorem 4
    ours: true
    says: With the top predator harvested hard, the six equations tend to $E_2$.
    set: two
    check: {kind: limit, runs: [two, two-crowded, two-sparse], to: {z: 0, z1: 0}}
    values:   # (3.12)
      x_limit: (d2*K1 + b1*h4 - d2*h2)/(b1*K2 + d1*d2)
      y_limit: (K1*K2 - h2*K2 - d1*h4)/(b1*K2 + d1*d2)
      x1_limit: (alpha1 - K1)*x_limit/mu1
      y1_limit: (alpha2 - K2)*x_limit*y_limit/mu2
    holds: [x = x_limit, y = y_limit, x1 = x1_limit, y1 = y1_limit]
    given:
      - d1*d2*h6 > K3*(K1*K2 - h2*K2 - d1*h4) > 0
      - d1*d2 > b1*K2
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {x: 1.58474729, y: 1.57064842, x_limit: 1.58474729, y_limit: 1.57064842,
               x1: 3.93048063, y1: 3.18196107}

  - id: theorem-5
    title: Under (3.20), a positive equilibrium is globally stable
    main: true
    where: Theorem 5
    says: If $E_*$ is positive and (3.20) holds, solutions tend to it.
    model: kernels.yaml
    theorem:
      over: *kernels
      let: *closed
      at: {x: A1/Delta, y: A2/Delta, z: A3/Delta}
      histories: *starts
      if: &coexisting ["min(A1, A2, A3) > 0", a1 > 0]
      then: {tends to: equilibrium}
    expect: supported

  - id: others-unstable
    title: Under Theorem 5, the boundary equilibria are unstable
    follows: theorem-5
    where: Discussion
    says: Under the conditions of Theorem 5, $E_2$ is unstable, as are $E_0$ and $E_1$.
    model: kernels.yaml
    theorem: {over: *kernels, let: *closed, at: *E2, if: *coexisting, then: unstable}
    assumes: ["We search $E_2$. The other two follow from our repairs of the remarks on them."]
    expect: supported

  - id: all-three
    title: An example in which all three last
    follows: theorem-5
    where: Our example of Theorem 5
    ours: true
    says: With light harvests, the six equations tend to $E_*$.
    set: three
    check: {kind: limit, runs: [three, three-crowded, three-sparse, invasion]}
    values:   # (3.13)
      A1: K1*d2*d3 + K1*K3*b2 - h2*d2*d3 - h2*b2*K3 - b1*b2*h6 + b1*h4*d3
      A2: K1*K2*d3 - K2*h2*d3 + d1*b2*h6 - h4*d1*d3
      A3: K1*K2*K3 - K2*K3*h2 - K3*d1*h4 - K2*b1*h6 - d1*d2*h6
      Delta: d1*d2*d3 + b1*d3*K2 + d1*b2*K3
      x_limit: A1/Delta
      y_limit: A2/Delta
      z_limit: A3/Delta
      x1_limit: (alpha1 - K1)*x_limit/mu1
      y1_limit: (alpha2 - K2)*x_limit*y_limit/mu2
      z1_limit: (alpha3 - K3)*y_limit*z_limit/mu3
    holds: [x = x_limit, y = y_limit, z = z_limit, x1 = x1_limit, y1 = y1_limit, z1 = z1_limit]
    given: [A1 > 0, A2 > 0, A3 > 0, d1*d2*d3 > d3*b1*K2 + d1*b2*K3]
    assumes: ["Parameters, histories and a uniform kernel of our own."]
    expect: supported
    recorded: {x: 1.63514004, y: 1.40267260, z: 1.13729911,
               x_limit: 1.63514004, y_limit: 1.40267260, z_limit: 1.13729911,
               x1: 4.05546441, y1: 2.93202135, z1: 1.68267955,
               A1: 2.53762350, A2: 2.17685021, A3: 1.76500904}

  - id: recurrence
    title: The proofs' bounds, and their recurrence
    where: Formula (3.21), with (H1) and (2.10)
    says: >
      The proofs' first bounds, $n_2$ and $a_2$ among them, have closed forms, and the upper bound
      on the top predator follows a linear recurrence.
    check:
      kind: formula
      for any: [Y]   # a ceiling on the predator
      let:
        slack: 1 - b1*K2/(d1*d2) - b2*K3/(d2*d3)
        a2: (K1*K2*K3 - h2*K2*K3 - h4*d1*K3 - h6*d1*d2)*slack - h6*b1*K2
        N1: (K1 - h2)/d1
        N2: (K2*(K1 - h2) - h4*d1)/(d1*d2)
        N3: (K3*(K2*(K1 - h2) - h4*d1) - h6*d1*d2)/(d1*d2*d3)
        n1: (K1 - h2 - b1*(K2*(K1 - h2) - h4*d1)/(d1*d2))/d1
        n2: ((K1*K2/d1 - K2*h2/d1 - h4)*slack + h6*b2/d3)/d2
        n3: a2/(d1*d2*d3)
        A3: K1*K2*K3 - K2*K3*h2 - K3*d1*h4 - K2*b1*h6 - d1*d2*h6
        offset: A3*(d1*d2*d3 - d1*b2*K3 - b1*d3*K2)/(d1*d2*d3)^2
        ratio: (d1*b2*K3 + b1*d3*K2)^2/(d1*d2*d3)^2
        # One round from Y: the ceiling Z, the floors, and the next ceiling on the predator.
        Z: (K3*Y - h6)/d3
        y_low: (K2*(K1 - h2 - b1*Y)/d1 - h4 - b2*Z)/d2
        y_next: (K2*(K1 - h2 - b1*y_low)/d1 - h4 - b2*(K3*y_low - h6)/d3)/d2
      formulas:   # By Lemma 1, each bound is where one species rests while the others are held.
        $N_1$: {at rest: [x], with: {y: 0}, left: x, right: N1}
        $N_2$: {at rest: [y], with: {x: N1, z: 0}, left: y, right: N2}
        $N_3$: {at rest: [z], with: {y: N2}, left: z, right: N3}
        $n_1$: {at rest: [x], with: {y: N2}, left: x, right: n1}
        $n_2$: {at rest: [y], with: {x: n1, z: N3}, left: y, right: n2}
        $n_3$: {at rest: [z], with: {y: n2}, left: z, right: n3}
        the step for the prey: {at rest: [x], left: x, right: (K1 - h2 - b1*y)/d1}
        the step for the predator: {at rest: [y], left: y, right: (K2*x - h4 - b2*z)/d2}
        the step for the top predator: {at rest: [z], with: {y: Y}, left: z, right: Z}
        (3.21): {at rest: [z], with: {y: y_next}, left: z, right: offset + ratio*Z}
    assumes: ["For the numbers, parameters and a uniform kernel of our own."]
    expect: reproduced
    recorded: {ratio: 0.30462714, offset: 0.79084693, a2: 0.74198420, n2: 1.00297697}

  - id: other-recurrences
    title: The upper bounds close in on the equilibria
    where: Formulas (3.19) and (3.22)
    says: The ceilings on the predator, and on the top predator, close in on their equilibria.
    check:
      kind: formula
      for any: [Y]   # a ceiling on the predator
      let:
        y_hat: (K1*K2 - h2*K2 - d1*h4)/(b1*K2 + d1*d2)   # (3.12)
        y_low: (K2*(K1 - h2 - b1*Y)/d1 - h4)/d2   # by the steps that the claim `recurrence` proves
        A3: K1*K2*K3 - K2*K3*h2 - K3*d1*h4 - K2*b1*h6 - d1*d2*h6
        z_rest: A3/(d1*d2*d3 + b1*d3*K2 + d1*b2*K3)   # (3.13)
      formulas:
        (3.19):
          at rest: [y]
          with: {x: (K1 - h2 - b1*y_low)/d1, z: 0}
          left: y
          right: (d1*d2 + b1*K2)*(d1*d2 - b1*K2)/(d1*d2)^2*y_hat + b1^2*K2^2/(d1^2*d2^2)*Y
        (3.22), from (3.21):
          left: ((d1*d2*d3)^2 - (d1*b2*K3 + b1*d3*K2)^2)/(d1*d2*d3)^2*z_rest
          right: A3*(d1*d2*d3 - d1*b2*K3 - b1*d3*K2)/(d1*d2*d3)^2
    expect: reproduced

  - id: survival-map
    title: In our maps, a species lasts just when it can invade
    where: Beyond the paper
    ours: true
    says: >
      The prey lasts if $K_1 > h_2$, the predator if also $K_2(K_1 - h_2) > d_1h_4$, and the top
      predator if also $A_3 > 0$.
    model: kernels.yaml
    check:
      kind: sweep
      survives:
        x: K1 > h2
        y: [K1 > h2, K2*(K1 - h2) > d1*h4]
        z:
          - K1 > h2
          - K2*(K1 - h2) > d1*h4
          - K1*K2*K3 - K2*K3*h2 - K3*d1*h4 - K2*b1*h6 - d1*d2*h6 > 0
    assumes: [Parameters and a uniform kernel of our own.]
    expect: supported

  - id: kernel-shape
    title: The kernel's shape can change the dynamics
    where: Discussion
    says: The dynamics depend on the distribution of the times to maturity.
    model: kernels.yaml
    set: greedy
    check: stability
    also:   # each kernel is tilted, and the births are changed so that each K, and so E*, stays
      early:
        check: stability
        parameters:
          kappa1: -8
          alpha1: K1*integral(exp(-8*s/tau), s, 0, tau)/integral(exp(-8*s/tau - mu1*s), s, 0, tau)
          kappa2: -8
          alpha2: K2*integral(exp(-8*s/tau), s, 0, tau)/integral(exp(-8*s/tau - mu2*s), s, 0, tau)
          kappa3: -8
          alpha3: K3*integral(exp(-8*s/tau), s, 0, tau)/integral(exp(-8*s/tau - mu3*s), s, 0, tau)
      late:
        check: stability
        parameters:
          kappa1: 8
          alpha1: K1*integral(exp(8*s/tau), s, 0, tau)/integral(exp(8*s/tau - mu1*s), s, 0, tau)
          kappa2: 8
          alpha2: K2*integral(exp(8*s/tau), s, 0, tau)/integral(exp(8*s/tau - mu2*s), s, 0, tau)
          kappa3: 8
          alpha3: K3*integral(exp(8*s/tau), s, 0, tau)/integral(exp(8*s/tau - mu3*s), s, 0, tau)
    values: {early: growth_early, even: growth, late: growth_late}
    holds: [early*late < 0, x_early = x = x_late, y_early = y = y_late, z_early = z = z_late]
    assumes: [Parameters and kernels of our own.]
    expect: supported
    recorded: {early: -0.06707331, even: -0.03266584, late: 0.00252408}

  - id: harvest-saves
    title: Harvesting can prevent extinction
    where: Discussion
    says: Harvesting can keep the three species from dying out.
    check:
      kind: none
      reason: >
        The sentence does not say which harvest, or against what. If it means that a light enough
        one lets all three last, that is Theorem 1. In our map no heavier harvest adds a species.
    expect: unchecked
