claims:
  - id: unstocked-extinction
    title: Without stocking, an inefficient predator dies out
    where: Section 2, after (2.1)
    says: With no stocking and $rc < da$, every solution tends to $(r/a, 0)$.
    model: steady.yaml
    theorem:
      over: [&rates {r: [0.1, 10], a: [0.1, 10], b: [0.1, 10], c: [0.1, 10], d: [0.1, 10]}, {mu: 0}]
      if: [r*c < d*a]
      then: {tends to: {x1: r/a, x2: 0}}
    expect: supported

  - id: steady-stocking-attracts
    title: Steady stocking makes coexistence globally stable
    where: Section 2, after (2.2)
    says: With prey stocked at a constant rate $\mu > d(ad - rc)/c^2$, a positive equilibrium attracts every solution.
    model: steady.yaml
    theorem:
      over: [*rates, {mu: [0.03, 30]}]
      if: [mu > d*(a*d - r*c)/c^2]
      then: {tends to: {x1: d/c, x2: (r*d*c - a*d^2 + mu*c^2)/(b*c*d)}}
    assumes: [The predator's density there has its lost square put back.]
    expect: supported

  - id: steady-stocking
    title: The equilibrium under steady stocking
    severity: copy
    where: Section 2, after (2.2)
    says: The formulas for the threshold of steady stocking, and for the two densities at the equilibrium.
    model: steady.yaml
    check:
      kind: formula
      equilibrium: {x1: d/c, x2: (r*d*c - a*d^2 + mu*c)/(b*c*d)}
      formulas:
        the threshold: {with: {mu: d*(a*d - r*c)/c^2}, equilibrium: {x1: d/c, x2: 0}}
    cause: One square is lost, in the paper or in our copy. Nothing later uses this formula.
    expect: differs

  - id: lemma-3.1
    title: Solutions stay positive
    where: Lemma 3.1
    says: Solutions that start positive stay so.
    theorem:
      over: &all
        a: [0.1, 3]
        b: [0.03, 10]
        beta: [0.1, 10]
        theta: [0.03, 3]
        k: [0.1, 3]
        r: [0.03, 3]
        w: [0.03, 3]
        tau1: [0.1, 5]
        d3: [0.01, 2]
        d4: [0.01, 3]
        E: [0, 0.99]
        mu: [0.03, 10]
        tau: [0.5, 5]
      histories: &starts {x1: [0.03, 10], x3: [0.03, 10]}
      then: {always: [x1 > 0, x2 > 0, x3 > 0]}
      tightened: {always: [x1 > x3]}
    expect: supported

  - id: lemma-3.2
    title: The bound for an impulsive differential inequality
    where: Lemma 3.2
    says: A linear differential inequality with impulses has the bound (3.7).
    model: integrals.yaml
    check:
      kind: formula
      # At the k-th impulse P and Q are Pk and Qk. The start counts as the impulse 0, with b0 = m(t0).
      for any: [b0, b1, b2, b3, b4, d1, d2, d3, d4, P0, P1, P2, P3, P4, Q0, Q1, Q2, Q3, Q4]
      let:
        # What the k-th impulse and the stretch after it add is ck + Q.
        c0: b0*exp(-P0) - Q0
        c1: b1*exp(-P1) - Q1
        c2: b2*exp(-P2) - Q2
        c3: b3*exp(-P3) - Q3
        c4: b4*exp(-P4) - Q4
        # The right side of (3.7), after k impulses.
        m0: exp(P)*(c0 + Q)
        m1: exp(P)*(d1*(c0 + Q1) + c1 + Q)
        m2: exp(P)*(d1*d2*(c0 + Q1) + d2*(c1 + Q2) + c2 + Q)
        m3: exp(P)*(d1*d2*d3*(c0 + Q1) + d2*d3*(c1 + Q2) + d3*(c2 + Q3) + c3 + Q)
        m4: exp(P)*(d1*d2*d3*d4*(c0 + Q1) + d2*d3*d4*(c1 + Q2) + d3*d4*(c2 + Q3) + d4*(c3 + Q4) + c4 + Q)
      formulas:
        stretch 0: {derivative of: m0, right: p*m0 + q}
        stretch 1: {derivative of: m1, right: p*m1 + q}
        stretch 2: {derivative of: m2, right: p*m2 + q}
        stretch 3: {derivative of: m3, right: p*m3 + q}
        stretch 4: {derivative of: m4, right: p*m4 + q}
        impulse 1: {with: {P: P1, Q: Q1}, left: m1, right: d1*m0 + b1}
        impulse 2: {with: {P: P2, Q: Q2}, left: m2, right: d2*m1 + b2}
        impulse 3: {with: {P: P3, Q: Q3}, left: m3, right: d3*m2 + b3}
        impulse 4: {with: {P: P4, Q: Q4}, left: m4, right: d4*m3 + b4}
    assumes:
      - >
        We show that the right side of (3.7) solves (3.6) with equality, through 4 impulses. The
        inequality follows by comparison, as each $d_k \ge 0$.
    expect: reproduced

  - id: total-stock
    title: The weighted total's slope, and its jump at a stocking
    severity: misprint
    where: Formulas (3.8) and (3.9)
    says: The slope of $V = kx_1 + x_2 + x_3$, and its jump at a stocking.
    check:
      kind: formula
      let: {V: k*x1 + x2 + x3}
      formulas:
        (3.8):
          derivative of: V
          right: k*(w + a)*x1 - k*b*x1^2 + (r + w - d3 - E)*x3 - d4*x3^2 - w*V
        the jump of $V$: {jump of: V, right: mu}
    cause: The jump is $k\mu$, so the proof's $M$ can be too small when $k > 1$. The lemma asks only for some $M$.
    expect: differs

  - id: lemma-3.3
    title: Solutions are uniformly ultimately bounded
    main: true
    where: Lemma 3.3
    says: There is an $M$ that in the end bounds $kx_1$, $x_2$ and $x_3$ in every solution.
    theorem:
      over: *all
      let:
        M0: k*(a + w)^2/(4*b) + (r + w - d3 - E)^2/(4*d4)
      histories: *starts
      then: {eventually: [k*x1 + x2 + x3 <= M0/w + k*mu/(1 - exp(-w*tau))]}
      tightened: {eventually: [k*x1 + x2 + x3 <= M0/w + mu/(1 - exp(-w*tau))]}
    assumes: ["$M$ is the proof's, with the jump mended and $w$ for its undefined $d$, as in (3.8)."]
    expect: supported

  - id: lemma-3.4
    title: A linear delay equation decays to zero
    where: Lemma 3.4
    says: If $a_1 < a_2$, solutions of $x' = a_1x(t - \tau) - a_2x$ tend to zero.
    model: linear.yaml
    theorem:
      over: {a1: [0.01, 100], a2: [0.01, 100], tau: [0.01, 10]}
      at: {x: 0}
      if: [a1 < a2]
      then: stable
    assumes: ["The equation is linear, so all solutions tend to zero just when zero is stable."]
    expect: supported

  - id: lemma-3.5
    title: The predator-free cycle has a closed form
    where: Lemma 3.5, formula (3.13)
    covers: [Lemma 3.5]
    says: With no predator, the stocked prey tends to one periodic orbit, which has a closed form.
    check:
      kind: formula
      solution: {x1: a*v_star*exp(a*t)/(a - b*v_star + b*v_star*exp(a*t)), x2: 0, x3: 0}
    also:
      runs: {check: {kind: limit, runs: [prey-low, prey-middle, prey-high]}}
    values:
      v_star: &v-star (a + b*mu + sqrt((a + b*mu)^2 + 4*a*b*mu/(exp(a*tau) - 1)))/(2*b)
      formula: v_star
      after: x1_max_runs
      before: x1_min_runs
    holds: [after = v_star, before = v_star - mu]
    assumes: [Parameters and starts of our own for the runs. The identity needs none.]
    expect: reproduced
    recorded: {after: 4.39706698, before: 1.39706698, formula: 4.39706698}

  - id: lemma-3.5-attracts
    title: With no predator, the prey's cycle is globally stable
    where: Lemma 3.5
    says: The orbit (3.13) attracts every positive solution.
    model: comparison.yaml
    theorem:
      over: &prey {a: [0.03, 10], b: [0.01, 100], mu: [0.01, 100], tau: [0.3, 5], epsilon: 0}
      let:
        v_star: *v-star
      then: {tends to: {u: [v_star - mu, v_star]}}
      tightened: {tends to: {u: [a/b, a/b + mu]}}
    expect: supported

  - id: predator-free-attracts
    title: The predator-free cycle attracts with no condition
    severity: gap
    where: Section 3, after (3.16)
    says: The predator-free orbit of (2.5) is globally asymptotically stable. No condition is stated.
    set: light
    theorem:
      example: true
      over: *all
      let: &orbit
        K: r*exp(-w*tau1)
        v_star: *v-star
        rho: &rho a*v_star*exp(a*tau)/(a - b*v_star + b*v_star*exp(a*tau))
      histories: *starts
      then: &predator-free {tends to: {x1: [rho, v_star], x2: 0, x3: 0}}
    assumes: ["The sentence is read as it stands, for solutions with predators too."]
    cause: >
      Probably loose wording. It is true of solutions with no predator, by Lemma 3.5, and that may be
      all that is meant: the paper's own Theorem 4.1 adds a condition for the rest.
    expect: refuted

  - id: lemma-3.6
    title: The prey's cycle under a constant loss
    severity: value
    where: Lemma 3.6, formula (3.18)
    covers: [Lemma 3.6]
    says: >
      Under a small constant loss $\beta\varepsilon$ the orbit still has a closed form, which starts from
      $u^*$. Here $b_1 = \sqrt{b}$ and $k_1 = \sqrt{a^2/4b - \beta\varepsilon}$.
    model: comparison.yaml
    check:
      kind: formula
      let: &orbit-starts   # u4 is the printed u*
        k1: sqrt(a^2/(4*b) - beta*epsilon)
        b1: sqrt(b)
        u4: a/(2*b) + (b1*mu + sqrt((2*k1 + b1*mu)^2 + 4*k1*b1*mu/(exp(2*k1*b1*tau) - 1)))/(2*b1)
        u8: a/(2*b) + (b1*mu + sqrt((2*k1 + b1*mu)^2 + 8*k1*b1*mu/(exp(2*k1*b1*tau) - 1)))/(2*b1)
      for any: [u0]
      formulas:
        (3.18):
          with: {u0: u4}
          let: &printed-orbit
            rising: (k1 + b1*(u0 - a/(2*b)))*exp(2*k1*b1*t)
            fixed: k1 - b1*(u0 - a/(2*b))
            u_printed: k1*(rising - fixed)/(b1*(fixed + rising))
          solution: {u: u_printed}
        (3.18) with both changes:
          with: {u0: u8}
          let: *printed-orbit
          solution: {u: u_printed + a/(2*b)}
        $u^*$: {left: u4, right: u8}
    also:
      run: {check: cycle}
    values: {formula: u4, orbit: u_max_run, repaired: u8}
    holds: [orbit = repaired]
    cause: >
      The factor 4 under the root in $u^*$ should be 8, and (3.18) lacks a term $a/2b$. With both
      changes the formula is an identity, and the run ends on it. Neither change is enough alone.
    assumes:
      - Parameters of our own for the numbers, $\varepsilon$ among them.
      - Our machine-read copy is right. It has the same 4, and no $a/2b$, in (4.12) and (5.12).
    expect: differs
    recorded: {formula: 4.13429334, orbit: 4.35552990, repaired: 4.35552990}

  - id: lemma-3.6-repaired
    title: The mended cycle under a loss is globally attractive
    where: Lemma 3.6, mended
    repairs: lemma-3.6
    says: With 8 for the 4, and a small enough loss, that orbit attracts every positive solution.
    model: comparison.yaml
    theorem:
      over: &losing [*prey, {epsilon: [0, "a*min(mu, a/b)/(4*beta*max(1, exp(a*tau) - 1))"]}]
      let: &lowered
        g: sqrt(a^2 - 4*b*beta*epsilon)
        u_star: (a + b*mu + sqrt((g + b*mu)^2 + 4*g*b*mu/(exp(g*tau) - 1)))/(2*b)
        u4: (a + b*mu + sqrt((g + b*mu)^2 + 2*g*b*mu/(exp(g*tau) - 1)))/(2*b)
      then: {tends to: {u: [u_star - mu, u_star]}}
      tightened: {tends to: {u: [u4 - mu, u4]}}
    assumes: ["We write $g$ for $2k_1b_1$, and $u_4$ for the printed $u^*$."]
    expect: supported

  - id: lemma-3.6-floor
    title: A lower bound on the prey's cycle under a loss
    severity: misprint
    where: Lemma 3.6, the brackets in (3.18)
    covers: [Lemma 3.6]
    says: The orbit stays above $k_1/b + a/2b$.
    model: comparison.yaml
    parameters: {b: 0.25, epsilon: 0.005, mu: 0.1}
    theorem:
      example: true
      over: *losing
      let: [*lowered, {k1: sqrt(a^2/(4*b) - beta*epsilon)}]
      then: &printed-floor {holds: [u_star - mu >= k1/b + a/(2*b)]}
    assumes: [&lowest 'We take the true orbit, whose least value is $u^* - \mu$, with $u^*$ mended.']
    cause: >
      The first $b$ should be $b_1 = \sqrt{b}$, here and in (4.12).
      The floor is right for $b \ge 1$, and no proof uses it.
    expect: refuted

  - id: lemma-3.6-floor-repaired
    title: The cycle stays above the unstocked prey's level
    where: Lemma 3.6, the brackets in (3.18), mended
    repairs: lemma-3.6-floor
    says: The orbit stays above $k_1/b_1 + a/2b$, the level at which unstocked prey would rest.
    model: comparison.yaml
    theorem:
      over: *losing
      let: [*lowered, {k1: sqrt(a^2/(4*b) - beta*epsilon)}]
      then: {holds: [u_star - mu >= k1/sqrt(b) + a/(2*b)]}
      tightened: *printed-floor
    assumes: [*lowest]
    expect: supported

  - id: remark-3.7
    title: The printed formula's limit as the loss vanishes
    severity: value
    follows: lemma-3.6
    where: Remark 3.7
    says: As the loss vanishes, the formula for $u^*$ in Lemma 3.6 tends to the $v^*$ of Lemma 3.5.
    model: comparison.yaml
    parameters: {epsilon: 0}
    check:
      kind: formula
      let: *orbit-starts
      formulas:
        as printed: {left: u4, as: {epsilon: 0}, right: v_star}
        with 8 for 4: {left: u8, as: {epsilon: 0}, right: v_star}
    values:
      limit: u4
      v_star: *v-star
    cause: >
      This follows from the factor 4 in Lemma 3.6, and is no second fault. With 8 the limit is $v^*$,
      so the remark is true of the real orbit.
    assumes: [Parameters of our own for the numbers.]
    expect: differs
    recorded: {limit: 4.20747935, v_star: 4.39706698}

  - id: theorem-4.1
    title: Above the effort (4.1), the predator dies out
    main: true
    severity: result
    where: Theorem 4.1
    says: If the effort $E$ exceeds the bound (4.1), the predator dies out from every start.
    check: {kind: extinction, dies: [x3], runs: [counterexample, counterexample-rare]}
    values:
      v_star: *v-star
      rho: *rho
      bound: r*exp(-w*tau1) + k*beta*(1 - exp(-theta*rho)) - d3
      repaired_bound: r*exp(-w*tau1) + k*beta*(1 - exp(-theta*v_star)) - d3
    theorem:
      over: *all
      let: *orbit
      histories: *starts
      if: [E > K + k*beta*(1 - exp(-theta*rho)) - d3]
      then: *predator-free
    # Section 2 also asks for w > d, and never defines d; both candidates are held to it.
    given: [E > bound, 0 < E < 1, w > d3, w > d4]
    cause: >
      Step (4.6) bounds the prey by its value just before a stocking. That is the orbit's minimum,
      where the proof needs its maximum, $v^*$.
    assumes:
      - Parameters and histories of our own; the paper has no example.
      - Our machine-read copy is right. It has the same prey density in (4.1), (4.2) and (4.6).
    expect: refuted
    recorded: {bound: 0.70921658, repaired_bound: 1.09556489, x3_min: 0.1562804, x3_max: 0.1638895}

  - id: theorem-4.1-repaired
    title: Extinction above the bound from the prey's maximum
    where: Theorem 4.1, mended
    says: >
      The predator dies out if $E > re^{-w\tau_1} + k\beta(1 - e^{-\theta v^*}) - d_3$. This is (4.1)
      with the orbit's maximum $v^*$ in place of its minimum.
    set: heavy
    repairs: [theorem-4.1, predator-free-attracts]
    check: {kind: extinction, dies: [x2, x3], runs: [heavy-few, heavy-some, heavy-many]}
    values:
      v_star: *v-star
      rho: *rho
      bound: r*exp(-w*tau1) + k*beta*(1 - exp(-theta*v_star)) - d3
    holds: [x1_min = rho, x1_max = v_star]   # the prey ends on the orbit of Lemma 3.5
    theorem:
      over: *all
      let: *orbit
      histories: *starts
      if: [E > K + k*beta*(1 - exp(-theta*v_star)) - d3]
      then: *predator-free
    given: [E > bound, 0 < E < 1]
    assumes: [Parameters and histories of our own.]
    expect: supported
    recorded: {bound: 0.88313646}

  - id: predator-functional
    title: The slope of the functional used for permanence
    where: Formulas (5.4) to (5.6)
    says: A functional $V$ of the predator's past has a slope with no delay in it.
    check:
      kind: formula
      derivative of: x3 + r*exp(-w*tau1)*integral(x3(u), u, t - tau1, t)
      right: (r*exp(-w*tau1) + k*beta*(1 - exp(-theta*x1)) - d3 - E - d4*x3)*x3
    assumes: [The $d/dt$ in (5.5) is a slip; (5.4) and (5.6) need $V$ without it.]
    expect: reproduced

  - id: level-5.3
    title: The equation for the predator's level
    severity: value
    where: Equation (5.3)
    says: >
      The left side of the equation that fixes the level $x_3^*$ in Theorems 5.2 and 5.3. Its right side
      is the share of its appetite that the predator meets, $1 - e^{-\theta x_1}$.
    check:
      kind: formula
      for any: [M, share]   # the share of its appetite that the predator meets
      if: [r*exp(-w*tau1) + k*beta*share - d3 - E - d4*M = 0]   # the bracket in (5.7)
      formulas:
        the left side of (5.3): {left: share, right: (r*exp(-w*tau1) - d3 - E - d4*M)/(k*beta)}
    assumes:
      - >
        The equation is meant to give the prey density at which the bracket in (5.7) vanishes, as its
        form suggests. The paper does not derive it.
    cause: The sign is reversed. Step (5.9) has the same sign, so our copy is unlikely to be at fault.
    expect: differs

  - id: level-never
    title: As printed, the permanence theorems are vacuous
    follows: level-5.3
    where: Beyond the paper
    ours: true
    says: >
      With its printed sign the left side of (5.3) is always negative, while the right is positive. So as
      printed there is no $x_3^*$, and Theorems 5.2 and 5.3 apply to no parameters.
    theorem:
      over: *all
      let:
        - *orbit
        - &most
          M0: k*(a + w)^2/(4*b) + (r + w - d3 - E)^2/(4*d4)
          M: M0/d3 + mu/(1 - exp(-d3*tau))
      then: {holds: [K - d3 - E - d4*M < 0]}
    assumes:
      - &d >
        $M$ is the constant in the proof of Lemma 3.3. Its $d$, which the paper never defines and
        keeps below $w$, is $d_3$.
    expect: supported

  - id: theorem-5.3
    title: Below the effort (5.1), the system is permanent
    main: true
    severity: result
    where: Theorems 5.2 and 5.3, with the sign of (5.3) mended
    covers: [Theorem 5.2, Theorem 5.3]
    says: >
      If the effort is below the bound (5.1), the mature predators end up above a positive level, and
      the system is permanent.
    set: starving
    theorem:
      example: true
      over: &wide [*all, {d4: [0.0003, 1], b: [0.1, 100]}]
      let: &level
        - *orbit
        - *most
        - b1: sqrt(b)
          x3_star:
            root: >
              1 - exp(-theta*(b1*mu + sqrt((2*sqrt(a^2/(4*b) - beta*z) + b1*mu)^2
              + 4*mu*sqrt(b*(a^2 - beta*z))/(exp(2*sqrt(b*(a^2 - b*beta*z))*tau) - 1)))/(2*b1))
              = (d3 + E + d4*M - K)/(k*beta)
            in: z
            between: [0, "a^2/(beta*max(4*b, 1))"]   # beyond it, a square root is not real
            means: the root of (5.3), with its sign mended
          A: a - beta*x3_star
          P: (A + b*mu + sqrt((A + b*mu)^2 + 4*A*b*mu/(exp(A*tau) - 1)))/(2*b)
      histories: *starts
      if: &lasting [x3_star > 0, E < K - d3 - d4*M + k*beta*(1 - exp(-theta*P))]
      then: {permanent: [x3]}
    assumes:
      - &mended >
        We reverse the sign of the left side of (5.3), and keep its right side as our copy has it. As
        printed the hypothesis is never met, so the theorems are vacuous and have no counterexample.
      - "(5.22) is (5.1) again, with a bracket misplaced."
      - *d
    cause: >
      The bound (5.1) feeds the predator on the prey just after a stocking. That is the orbit's
      maximum, where permanence needs its minimum: the reverse of the slip in Theorem 4.1.
    expect: refuted

  - id: young-floor
    title: A positive lower bound on the young predators
    severity: gap
    where: Steps (5.25) and (5.26)
    says: The young predators end up above a positive floor, $\delta = r(p - e^{-w\tau_1}M)/w$.
    set: starving
    theorem:
      example: true
      over: *wide
      let: *level
      if: *lasting
      then: {holds: [v_star > exp(-w*tau1)*M]}
    assumes:
      - The $p$ of (5.24) is below $v^*$, so $\delta$ is positive only if $v^* > e^{-w\tau_1}M$, which we test.
      - *mended
      - *d
    cause: >
      Step (5.25) has the prey's floor $p$ for the predator's $q$, and with either $\delta$ can be
      negative. This is only a gap: the young are the survivors of recent births, so $x_3 \ge q$ gives
      $x_2 \ge rq(1 - e^{-w\tau_1})/w$.
    expect: refuted

  - id: theorem-5.3-repaired
    title: Permanence below the bound from the prey's minimum
    where: Theorems 5.2 and 5.3, mended
    repairs: [theorem-5.3, young-floor]
    says: >
      The system is permanent if $E < re^{-w\tau_1} + k\beta(1 - e^{-\theta\rho}) - d_3$, where $\rho$ is
      the orbit's minimum. That is the very bound printed in (4.1), and it needs no $M$.
    theorem:
      over: *all
      let: *orbit
      histories: *starts
      if: [E < K + k*beta*(1 - exp(-theta*rho)) - d3]
      then: &permanent {permanent: [x1, x2, x3]}
    expect: supported

  - id: stocking-rescues
    title: Stocking the prey can save the predator
    main: true
    follows: stocking-threshold
    where: Section 6
    says: Stocking the prey can save a predator that would otherwise die out.
    check: {kind: extinction, survives: [x3]}
    also:
      unstocked: {set: unstocked, check: {kind: extinction, dies: [x3]}}
    # The paper says only that it can happen, so an example that fails leaves the claim unchecked.
    given: [x3_min > 0, x3_max_unstocked = 0]
    assumes: [Parameters and a history of our own.]
    expect: supported

  - id: effort-threshold
    title: A threshold effort parts survival from extinction
    main: true
    follows: permanent-below-threshold
    where: Section 6
    says: There should be an effort $E^*$ above which the predator dies out, and below which it lasts.
    check: {kind: bifurcation, type: branch point, vary: {E: [0.5, 1.2]}, near: {x2: 0, x3: 0}}
    also:
      below: {parameters: {E: 0.9*E}, check: {kind: extinction, survives: [x3]}}
      above: {parameters: {E: 1.1*E}, check: {kind: extinction, dies: [x3]}}
    given: [count = 1]
    assumes: [Parameters and a history of our own.]
    expect: supported
    recorded: {E: 0.84422029}

  - id: stocking-threshold
    title: A threshold stocking parts survival from extinction
    where: Section 6
    says: There should be a stocking $\mu^*$ below which the predator dies out, and above which it lasts.
    check: {kind: bifurcation, type: branch point, vary: {mu: [1, 4]}, near: {x2: 0, x3: 0}}
    also:
      below: {parameters: {mu: 0.9*mu}, check: {kind: extinction, dies: [x3]}}
      above: {parameters: {mu: 1.1*mu}, check: {kind: extinction, survives: [x3]}}
    given: [count = 1]
    assumes: [Parameters and a history of our own.]
    expect: supported
    recorded: {mu: 1.7845406}

  - id: extinct-above-threshold
    title: Above the threshold, extinction is globally attractive
    where: Section 6
    says: Above the effort $E^*$, the predator dies out from every start.
    theorem:
      over: &in-step [*all, {tau1: tau}]
      let: &threshold
        - *orbit
        - E_star: >
            K - d3 + k*beta*(1 - integral(exp(-theta*a*v_star/((a - b*v_star)*exp(-a*s) + b*v_star)),
            s, 0, tau)/tau)
      histories: *starts
      if: [E > E_star]
      then: *predator-free
    assumes: [&period 'Maturation takes one period, $\tau_1 = \tau$, which gives $E^*$ in closed form.']
    expect: supported

  - id: permanent-below-threshold
    title: Below the threshold, the system is permanent
    where: Section 6
    says: Below the effort $E^*$, the system is permanent.
    theorem: {over: *in-step, let: *threshold, histories: *starts, if: [E < E_star], then: *permanent}
    assumes: [*period]
    expect: supported

  - id: best-effort
    title: The maximum sustainable yield
    where: Beyond the paper
    ours: true
    says: One effort gives the best lasting yield, $E$ times the mean of $x_3$, and its cycle is stable.
    check: {kind: optimum, maximise: E*x3, vary: {E: [0, 1]}}
    values: {yield: optimum}
    holds: [0 < E < 1, yield > 0]
    assumes: [Parameters of our own.]
    expect: supported
    recorded: {E: 0.42734, yield: 0.6297166}
