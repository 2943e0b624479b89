claims:
  - id: equilibrium-formula
    title: The interior equilibrium has a closed form
    where: Section 3
    says: The formulas for the equilibrium at which all four states are positive.
    check:
      kind: formula
      equilibrium:
        y2: c/((p - sigma)*q)
        x: (r - a1*y2)/a
        y1: a2*y2*(r - a1*y2)/(a*(r1 + d))
        E: (a2*d*(r - a1*y2) - a*(r2 + beta*y2)*(r1 + d))/(a*q*(r1 + d))
    expect: reproduced

  - id: tax-condition
    title: The equilibrium exists for every tax in (3.1)
    severity: gap
    where: Condition (3.1)
    says: >
      The interior equilibrium exists if the tax is positive and below both $p - ca_1/(qr)$ and
      $p - c(a_1a_2d + a\beta(r_1 + d))/(q(a_2dr - ar_2(r_1 + d)))$.
    set: B
    parameters: {r2: 5}
    theorem:
      example: true
      over:
        - &all
          r: [0.3, 30]
          a: &crowding [0.03, 10]
          beta: *crowding
          a1: [0.3, 30]
          a2: [0.1, 10]
          r1: &death [0.03, 3]
          r2: *death
          d: [0.1, 10]
          p: [1, 100]
          q: [0.03, 3]
          c: [0.1, 10]
          alpha0: [0.003, 1]
          sigma: [0, p]
        - r2: [0.03, 5]   # far enough to take in the example
      let: &taxes
        G: a2*d*r - a*r2*(r1 + d)
        sigma_E: p - c*(a1*a2*d + a*beta*(r1 + d))/(q*G)
      at: &P
        y2: c/((p - sigma)*q)
        x: (r - a1*y2)/a
        y1: a2*y2*x/(r1 + d)
        E: (d*y1/y2 - r2 - beta*y2)/q
      if: [sigma < p - c*a1/(q*r), sigma < sigma_E]
      then: &interior {holds: [x > 0, y1 > 0, E > 0]}
    assumes: ["The first bound, garbled in our copy, is that for $x^* > 0$."]
    cause: >
      Solving $E^* > 0$ for the tax divides by $G = a_2dr - ar_2(r_1 + d)$, which may be negative.
      The predator then dies out even unfished. Both of the paper's examples have $G > 0$.
    expect: refuted

  - id: tax-condition-repaired
    title: The equilibrium needs a predator that lasts unfished
    where: Condition (3.1), mended
    repairs: tax-condition
    says: The equilibrium exists if $G > 0$ and the tax is below the second bound.
    theorem: {over: *all, let: *taxes, at: *P, if: [G > 0, sigma < sigma_E], then: *interior}
    expect: supported

  - id: positive
    title: Positive solutions stay positive
    where: Section 3, after (3.3)
    covers: [Positivity]
    says: Solutions that start positive stay so.
    theorem:
      over: &running [*all, {r: [0.3, 3], a1: [0.3, 3], a2: [0.1, 3], tau: [0.03, 3]}]
      histories: &starts {x: [0.03, 10], y1: [0.03, 10], y2: [0.03, 10], E: [0.03, 10]}
      then: {always: [x > 0, y1 > 0, y2 > 0, E > 0]}
      tightened: {always: [x > y2]}
    expect: supported

  - id: bounded
    title: Populations and effort are bounded
    where: Section 3 and Remark 3.1
    covers: [Remark 3.1]
    says: If $a_2 < a_1$ and $\alpha_0(p - \sigma) < 1$, populations and effort stay bounded.
    theorem:
      over: *running
      histories: *starts
      if: [a2 < a1, alpha0*(p - sigma) < 1]
      then: bounded
      tightened: {eventually: [x + y1 + y2 + E < 1]}
    expect: supported

  - id: bound-3.7
    title: An ultimate bound on prey and young predators
    severity: gap
    where: Inequality (3.7)
    says: >
      $W_1 = x(t - \tau) + y_1$ has $W_1' < r^2/4a - (r_1 + d)W_1$, so it ends below
      $r^2/(4a(r_1 + d))$.
    set: B
    parameters: {tau: 0}
    theorem:
      example: true
      over: &undelayed [*all, {r: [0.3, 3], a1: [0.3, 3], a2: [0.1, 3], tau: 0}]
      histories: *starts
      then: {eventually: [x + y1 <= r^2/(4*a*(r1 + d))]}
    cause: >
      The second step subtracts $(r_1 + d)x$ and does not add it back. $W_1$ is bounded all the same.
    expect: refuted

  - id: bound-3.7-repaired
    title: The bound holds with a larger constant
    where: Inequality (3.7), mended
    repairs: bound-3.7
    says: The bound holds with $r + r_1 + d$ in place of $r$.
    theorem:
      over: *undelayed
      histories: *starts
      then: {eventually: [x + y1 <= (r + r1 + d)^2/(4*a*(r1 + d))]}
      tightened: {eventually: [x + y1 <= 0.9*(r + r1 + d)^2/(4*a*(r1 + d))]}
    assumes: ['Searched with no delay, where $W_1$ is a function of the state.']
    expect: supported

  - id: characteristic
    title: The characteristic equation at the equilibrium
    where: Formulas (3.11) to (3.13)
    says: The coefficients of the characteristic equation at the interior equilibrium.
    check:
      kind: formula
      at: positive
      let: &printed-coefficients
        m1: r1 + d + (d*y1/y2 + beta*y2) + a*x
        m2: &m2 (r1 + d)*(d*y1/y2 + beta*y2) + a*x*(r1 + d + d*y1/y2 + beta*y2) + c*alpha0*q*E
        m3: &m3 a*x*(r1 + d)*(d*y1/y2 + beta*y2) + c*alpha0*q*E*(r1 + d + a*x)
        m4: &m4 c*alpha0*q*E*a*x*(r1 + d)
        n2: -a2*d*x
        n3: &n3 a2*d*x*(a1*y2 - a*x)
      characteristic: &characteristic >
        lambda^4 + m1*lambda^3 + m2*lambda^2 + m3*lambda + m4
        + (n2*lambda^2 + n3*lambda)*exp(-lambda*tau)
    assumes: ["Our copy has lost some signs in $m_1$ and $m_2$. We read each as a plus."]
    expect: reproduced

  - id: stable-without-delay
    title: The equilibrium is stable without delay
    main: true
    severity: result
    where: Section 3.1.1
    covers: [Section 3.1.1, Abstract, Conclusion]
    says: With no delay the interior equilibrium is stable, whatever the parameters.
    set: restless
    check: {kind: stability, stable: true}
    theorem:
      over: &no-delay [*all, {tau: 0}]
      let: *taxes
      at: *P
      if: [G > 0, sigma < sigma_E]
      then: stable
    given:
      - 0 < sigma < p - c*(a1*a2*d + a*beta*(r1 + d))/(q*(a2*d*r - a*r2*(r1 + d)))
      - alpha0*(p - sigma) < 1
      - a2 < a1
    cause: >
      The argument rests on the Routh-Hurwitz inequalities (3.16), which do not hold for all
      parameters. They fail here, where prey and predators are only weakly crowded.
    expect: refuted
    recorded: {growth: 0.05166823, omega: 1.36421894}

  - id: stable-without-delay-repaired
    title: One Routh-Hurwitz inequality ensures stability
    where: Section 3.1.1, mended
    repairs: [stable-without-delay, routh-hurwitz]
    says: With no delay the equilibrium is stable if the last inequality of Routh and Hurwitz is assumed.
    theorem:
      over: *no-delay
      let:
        - *taxes
        - &coefficients
          m1: {coefficient: lambda^3}
          m2: {coefficient: lambda^2}
          m3: {coefficient: lambda}
          m4: {coefficient: 1}
          n2: {coefficient: lambda^2*exp(-lambda*tau)}
          n3: {coefficient: lambda*exp(-lambda*tau)}
          H: m1*(m2 + n2)*(m3 + n3) - (m3 + n3)^2 - m1^2*m4
          B1: m1^2 - 2*m2
          B2: m2^2 + 2*m4 - 2*m1*m3 - n2^2
          B3: m3^2 - 2*m2*m4 - n3^2
          B4: m4^2
      at: *P
      if: [E > 0, H > 0]
      then: stable
    expect: supported

  - id: routh-hurwitz
    title: The Routh-Hurwitz inequalities always hold
    severity: value
    follows: stable-without-delay
    where: Inequalities (3.16)
    says: With no delay, the inequalities of Routh and Hurwitz hold whatever the parameters.
    set: restless
    theorem:
      example: true
      over: *no-delay
      let: [*taxes, *coefficients]
      at: *P
      if: [G > 0, sigma < sigma_E]
      then: {holds: [m1 > 0, m4 > 0, m1*(m2 + n2) > m3 + n3, H > 0]}
    assumes:
      - >
        Our copy garbles (3.16), so we test the standard inequalities for (3.15), and not the
        paper's expansions of them.
    cause: >
      The paper expands the last two and calls them positive, but both can fail. The last is $H > 0$,
      where $H$ is the third Hurwitz determinant. This is the step at which the proof of stability fails.
    expect: refuted

  - id: dulac
    title: The trace and the Dulac divergence are negative
    where: Inequalities (3.17) and (3.18)
    says: >
      With no delay the trace at the equilibrium is negative, and so is the divergence of the
      rates divided by $xy_1y_2E$.
    check:
      kind: formula
      formulas:
        (3.17): {at: positive, left: trace, sign: negative}
        (3.18): {divergence with: 1/(x*y1*y2*E), sign: negative}
    assumes: [Our copy has lost the terms of (3.18). We derive them, and test the sign.]
    expect: supported

  - id: no-cycle
    title: There is no periodic orbit without delay
    main: true
    severity: result
    where: Section 3.1.1, after (3.18)
    covers: [Abstract]
    says: With no delay there is no positive periodic orbit.
    set: restless
    check: {kind: cycle, exists: false}
    given: [x_min > 0, y1_min > 0, y2_min > 0, E_min > 0, multiplier < 1]   # positive, and attracting
    command: lagcheck orbit zhang2012 --set a=0.1 --set beta=0.1 --set sigma=3.5 --set tau=0
    cause: >
      A negative trace, and the criterion of Bendixson and Dulac, rule out cycles only in the plane.
      This system has four dimensions.
    expect: refuted

  - id: no-cycle-in-examples
    title: Global attraction between the two parameter sets
    severity: result
    where: Section 3.1.1, narrowed
    ours: true
    says: >
      With no delay, any feasible tax and the other parameters between the paper's two sets, every
      solution tends to the interior equilibrium.
    parameters: {r: 5, a: 0.5, beta: 0.5, r1: 0.1, d: 1, sigma: 9.47, tau: 0}
    history: {x: 1.017285, y1: 2.284662, y2: 1.678584, E: 0.466806}   # on the cycle, which attracts slowly
    theorem:
      example: true
      over: {r: [2, 5], a: [0.5, 4], beta: [0.5, 1], r1: [0.1, 1], d: [1, 2], sigma: [0.5, 12, linear], tau: 0}
      let: *taxes
      at: *P
      histories: *starts
      if: [sigma < sigma_E]
      then: {tends to: equilibrium}
    cause: >
      The mistake is ours, not the paper's. The fast prey and hardy young of set A, with the weak
      crowding of set B and a tax near its limit, make the equilibrium unstable.
    expect: refuted

  - id: no-cycle-a
    title: Without delay, set A settles at any feasible tax
    where: Section 3.1.1, mended
    repairs: [no-cycle, no-cycle-in-examples]
    says: With no delay, set A and any feasible tax, every solution tends to the interior equilibrium.
    set: A
    theorem: &any-tax
      over: {sigma: [0.5, 12, linear], tau: 0}
      let: *taxes
      at: *P
      histories: *starts
      if: [sigma < sigma_E]
      then: {tends to: equilibrium}
    expect: supported

  - id: no-cycle-b
    title: Without delay, set B settles at any feasible tax
    where: Section 3.1.1, mended
    repairs: [no-cycle, no-cycle-in-examples]
    says: With no delay, set B and any feasible tax, every solution tends to the interior equilibrium.
    set: B
    parameters: {tau: 0}
    theorem: *any-tax
    expect: supported

  - id: objective
    title: The revenue that is maximised
    severity: copy
    where: Formula (3.19)
    says: What is maximised is the fleet's revenue plus the agency's.
    check:
      kind: formula
      left: p*q*y2 - c
      right: ((p - sigma)*q*y2 - c + sigma*q*y2)*E
    assumes: [That our machine-read copy of (3.19) is right.]
    cause: >
      The factor $E$ is missing, and the fault may be our copy's: it garbles the same factor in the
      line above. The Hamiltonian (3.20) has it, so nothing follows from this.
    expect: differs

  - id: adjoint
    title: Pontryagin's adjoint equations
    where: Formulas (3.23) to (3.27), and Remark 3.2
    covers: [Remark 3.2, Conclusion]
    says: >
      The adjoint equations; and, on the singular path, that the cost of a unit of effort is its
      discounted marginal revenue.
    set: A
    check:
      kind: optimal control
      maximise: (p*q*y2 - c)*E
      control: sigma
      discount: 0.05
      adjoint:
        x: (2*a*x + a1*y2 - r)*lambda1 - a2*y2*lambda2                                  # (3.23)
        y1: (r1 + d)*lambda2 - d*lambda3                                                # (3.24)
        y2: a1*x*lambda1 - a2*x*lambda2 + (2*beta*y2 + r2 + q*E)*lambda3 - p*q*E        # (3.25)
        E: q*y2*lambda3 - (p*q*y2 - c)                                                  # (3.26)
      relations:
        (3.27): lambda3 = p - c/(q*y2)
        (3.34): p*q*y2 - c = lambda3*q*y2
    assumes: ['The first term of (3.26), lost in our copy, is $qy_2\lambda_3$, as (3.27) needs.']
    expect: reproduced

  - id: shadow-prices
    title: The shadow price of the prey
    severity: value
    where: Formula (3.28)
    says: The prey's shadow price, from (3.25) at the equilibrium, in terms of a constant $A_1$.
    set: A
    check:
      kind: optimal control
      maximise: (p*q*y2 - c)*E
      control: sigma
      discount: 0.05
      let: {A1: (p*(2*beta*y2 + r2) - lambda3*(2*beta*y2 + r2 + q*E + delta))/x}
      relations:
        (3.28): lambda1 = (a2*lambda2 - A1)/a1
    cause: >
      $A_1$ has $p(2\beta y_2 + r_2)$ for $pqE$, and the opposite sign. Equation (3.32) is built on
      it. The printed roots of (3.32) follow from $A_1$ as we read it, so our copy is hardly the cause.
    assumes:
      - &numerator >
        The numerator of (3.28), lost in our copy, is $a_2\lambda_2 - A_1e^{-\delta t}$, as (3.29)
        needs.
    expect: differs

  - id: price-equations
    title: The equations for the predators' shadow prices
    where: Formulas (3.29) and (3.31)
    says: The equation for the young's shadow price, and the adults' price in terms of it.
    set: A
    check:
      kind: optimal control
      maximise: (p*q*y2 - c)*E
      control: sigma
      discount: 0.05
      let: {A1: a2*lambda2 - a1*lambda1}   # by (3.28), whatever the formula for it
      relations:
        (3.29): -delta*lambda2 = (2*a*x - r)*lambda2 - (2*a*x + a1*y2 - r + delta)*A1/a2
        (3.31): lambda3 = (r1 + d + delta)/d*lambda2
    assumes:
      - *numerator
      - Our copy garbles the subscripts of (3.29). We read it as the equation for $\lambda_2$.
    expect: reproduced

  - id: price-solution
    title: The shadow price of the young predators
    severity: copy
    where: Formula (3.30)
    says: The solution of (3.29) that falls at the discount rate, $\lambda_2 = A_3e^{-\delta t}$.
    set: A
    check:
      kind: optimal control
      maximise: (p*q*y2 - c)*E
      control: sigma
      discount: 0.05
      let: {A1: a2*lambda2 - a1*lambda1}   # by (3.28), whatever the formula for it
      relations:
        (3.30): (2*a*x + a1*y2 - r + delta)*A1/lambda2 = a2*(delta*x + 2*a*x + r)   # A3's denominator
    assumes: ["That our machine-read copy of $A_3$ is right."]
    cause: >
      The denominator should be $a_2(\delta + 2ax - r)$. Our copy may be at fault, but the printed
      roots of (3.32) fit neither its denominator nor the right one.
    expect: differs

  - id: tax-range-a
    title: The range of feasible taxes for set A
    where: Section 4.1
    says: The taxes for which effort stays bounded, (3.10), and fishing persists, (3.1).
    set: A
    check: {kind: critical, vary: {sigma: [0, 12]}}
    values: {sigma_min: p - 1/alpha0, sigma_max: sigma}
    printed: {sigma_min: 0.5, sigma_max: 7.0848}
    expect: reproduced
    recorded: {sigma_min: 0.50000000, sigma_max: 7.0848991}

  - id: singular-roots
    title: The three roots of the singular path's equation
    follows: shadow-prices
    where: Section 4.1, equation (3.32)
    says: The three roots of the equation for the optimal stock of adults.
    model: singular.yaml
    infer: {denominator: [10, 30]}
    check: {kind: equilibrium, near: {y2: 0.5}}
    also:
      second: {check: {kind: equilibrium, near: {y2: 1.6}}}
      third: {check: {kind: equilibrium, near: {y2: 2.3}}}
    printed: {root1: 0.5212, root2: 1.6323, root3: 2.2935}
    holds: [equilibria = 3]
    values:
      root1: y2
      root2: y2_second
      root3: y2_third
      sigma1: p - c/(q*root1)
      sigma2: p - c/(q*root2)
      sigma3: p - c/(q*root3)
    assumes:
      - >
        The denominator of $A_3$ is a constant, which we infer from the roots. The paper does
        not state it, and it is not the denominator in our copy of (3.30).
    expect: reproduced
    recorded:
      {root1: 0.52118499, root2: 1.6323096, root3: 2.2935116, denominator: 18.050000,
       sigma1: 2.3405303, sigma2: 9.5965063, sigma3: 10.5777077}

  - id: tax-from-roots
    title: The taxes at the three roots
    follows: singular-roots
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
    title: The optimal tax, by Pontryagin's principle
    main: true
    severity: value
    follows: shadow-prices
    where: Section 4.1
    says: The long-run tax that maximises the discounted revenue, at a discount rate of 0.05.
    set: A
    check:
      kind: optimal control
      maximise: (p*q*y2 - c)*E
      control: sigma
      discount: 0.05
    also:
      printed: {parameters: {sigma: 2.3405}, check: equilibrium}
    values: {revenue: optimum, revenue_printed: (p*q*y2_printed - c)*E_printed}
    printed: {sigma: 2.3405}
    assumes:
      - The revenue is $(p q y_2 - c) E$, as in the Hamiltonian (3.20). Our copy of (3.19) lacks the factor $E$.
    cause: >
      The printed tax does solve the paper's (3.32), with one constant inferred. But that equation
      inherits the faults in $A_1$, of (3.28), and in the denominator of $A_3$.
    expect: differs
    recorded:
      {sigma: 4.82867990, y2: 0.67988470, E: 3.49891007, revenue: 2.0676117, revenue_printed: 1.2383970}

  - id: singular-path-mended
    title: The mended singular path gives our optimal tax
    where: Equation (3.32), mended
    ours: true
    says: With $A_1$ and the denominator of $A_3$ put right, (3.32) gives our optimal tax.
    set: A
    check:
      kind: solve
      vary: {sigma: [0, 7.08]}
      for: D*lambda3 = (1 + (r1 + delta)/d)*(2*a*x + a1*y2 - r + delta)*A1
      of: equilibrium
    values:
      delta: 0.05
      lambda3: p - c/(q*y2)
      A1: (lambda3*(2*beta*y2 + r2 + q*E + delta) - p*q*E)/x
      D: a2*(delta + 2*a*x - r)   # the denominator of A3
    also:
      best:
        check: {kind: optimal control, maximise: (p*q*y2 - c)*E, control: sigma, discount: 0.05}
    holds: [sigma = sigma_best]
    expect: supported
    recorded: {sigma: 4.82867990}

  - id: equilibrium-a
    title: The equilibrium at the printed tax
    severity: misprint
    where: Section 4.1
    says: The populations at the printed tax.
    set: A
    check: equilibrium
    printed: {x: 0.8591, y1: 0.4245, y2: 0.5212}
    cause: The printed $y_1$ does not follow from the rounded $y_2$ either, and may be a misprint.
    expect: differs
    recorded: {x: 0.85911237, y1: 0.42643352, y2: 0.52118350, E: 5.64011675}

  - id: effort-from-root
    title: The fishing effort at the first root
    follows: singular-roots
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
    title: The equilibrium is stable at the printed tax
    where: Figure 1
    says: At the printed tax and with no delay, populations and effort settle.
    set: A
    check: {kind: stability, stable: true}
    expect: supported
    recorded: {growth: -0.06867736}

  - id: tax-range-b
    title: The range of feasible taxes for set B
    where: Section 4.2
    says: The taxes that meet (3.10) and (3.1), for the second set of parameters.
    set: B
    parameters: {tau: 0}
    check: {kind: critical, vary: {sigma: [0, 12]}}
    values: {sigma_min: p - 1/alpha0, sigma_max: sigma}
    printed: {sigma_min: 0.5, sigma_max: 3.7407}
    expect: reproduced
    recorded: {sigma_min: 0.50000000, sigma_max: 3.7407407}

  - id: equilibrium-b
    title: The equilibrium of the example with delay
    severity: value
    where: Section 4.2
    says: The equilibrium at $\sigma = 2.3$.
    set: B
    check: equilibrium
    printed: {x: 0.4, y1: 0.24, y2: 0.6}
    cause: The printed point is the equilibrium of the model with no harvest.
    expect: differs
    recorded: {x: 0.88473520, y1: 0.45936407, y2: 0.51921080, E: 2.91738779}

  - id: equilibrium-unharvested
    title: The printed point is the unfished equilibrium
    where: Section 4.2, read another way
    ours: true
    says: The point that Section 4.2 prints is the equilibrium of the model with no harvest, (1.1).
    model: unharvested.yaml
    check: equilibrium
    printed: {x: 0.4, y1: 0.24, y2: 0.6}
    expect: reproduced
    recorded: {x: 0.40000000, y1: 0.24000000, y2: 0.60000000}

  - id: frequency-equation
    title: The equation for the crossing frequency
    where: Formulas (3.35) to (3.37)
    says: A root $i\omega$ has a frequency that solves a quartic in $\omega^2$.
    check:
      kind: formula
      for any: [m1, m2, m3, m4, n2, n3]
      from: *characteristic
      formulas:
        (3.35):
          real part: omega^4 - m2*omega^2 + m4 + n3*omega*sin(omega*tau) - n2*omega^2*cos(omega*tau)
        (3.36):
          imaginary part: n3*omega*cos(omega*tau) + n2*omega^2*sin(omega*tau) - m1*omega^3 + m3*omega
        (3.37):
          let:
            B1: m1^2 - 2*m2
            B2: m2^2 + 2*m4 - 2*m1*m3 - n2^2
            B3: m3^2 - 2*m2*m4 - n3^2
            B4: m4^2
          frequency: omega^8 + B1*omega^6 + B2*omega^4 + B3*omega^2 + B4
    expect: reproduced

  - id: b3-suffices
    title: A crossing frequency exists if $B_3 < 0$
    severity: gap
    where: Section 3.2.1
    says: If $B_3 < 0$, the quartic (3.37) has a positive root.
    set: B
    parameters: {sigma: 0.84}
    theorem:
      example: true
      over: *all
      let: &counted
        - *taxes
        - *coefficients
        - &count
          N:
            count roots: z^4 + B1*z^3 + B2*z^2 + B3*z + B4
            in: z
            means: the number of positive roots of (3.37)
      at: *P
      if: [E > 0, B3 < 0]
      then: {holds: [N >= 1]}
    cause: >
      That would follow if $B_3$ were the constant term. The constant term is $B_4 = m_4^2 > 0$, so
      the quartic may dip without reaching zero, and then its number $N$ of positive roots is 0. At the
      paper's own tax it does have a root.
    expect: refuted

  - id: b3-suffices-repaired
    title: One more inequality ensures a crossing frequency
    where: Section 3.2.1, mended
    repairs: b3-suffices
    says: >
      The quartic has two positive roots if it is also negative at $\omega^2 = -2B_4/B_3$, which is
      $16B_4^3 - 8B_1B_3B_4^2 + 4B_2B_3^2B_4 < B_3^4$.
    theorem:
      over: *all
      let: *counted
      at: *P
      if: [E > 0, B3 < 0, 16*B4^3 - 8*B1*B3*B4^2 + 4*B2*B3^2*B4 < B3^4]
      then: {holds: [N >= 2]}
    expect: supported

  - id: stable-below-tau0
    title: The equilibrium is stable below the critical delay
    severity: result
    follows: stable-without-delay
    where: Section 3.2.1
    says: The equilibrium is stable for every delay below the first that puts a root on the axis.
    set: restless
    parameters: {tau: 0.1}
    theorem:
      example: true
      over: &below [*all, {tau: [0, "min(tau0, 20)"]}]
      let: &delayed
        - *taxes
        - *coefficients
        - {tau0: {critical: tau}, tau1: {critical: tau, which: 2}}
      at: *P
      if: [E > 0, B3 < 0, tau < tau0]
      then: stable
    assumes: ['$\tau_0$ is the true first crossing, since formula (3.39) is wrong.']
    cause: Butler's lemma carries stability on from $\tau = 0$, where it need not hold.
    expect: refuted

  - id: stable-below-tau0-repaired
    title: Stability without delay lasts up to $\tau_0$
    where: Section 3.2.1, mended
    repairs: stable-below-tau0
    says: The equilibrium is stable below $\tau_0$ if it is stable with no delay.
    theorem: {over: *below, let: *delayed, at: *P, if: [E > 0, B3 < 0, H > 0, tau < tau0], then: stable}
    expect: supported

  - id: b3-negative
    title: In the example, $B_3$ is negative
    where: Section 4.2
    says: The coefficient $B_3$ of the frequency equation (3.37) is negative.
    set: B
    check: equilibrium
    values: {m2: *m2, m3: *m3, m4: *m4, n3: *n3, B3: m3^2 - 2*m2*m4 - n3^2}
    holds: [B3 < 0]
    expect: supported
    recorded: {B3: -2.9277497}

  - id: tau0
    title: The critical delay of the Hopf bifurcation
    severity: value
    where: Section 4.2
    says: The equilibrium loses its stability when the gestation delay reaches $\tau_0$.
    set: B
    check: {kind: hopf, vary: {tau: [0, 3]}}
    also:
      closed: {check: {kind: frequencies, delay: tau}}
      simulated: {check: {kind: solve, vary: {tau: [0.9, 1.5]}, for: simulated_growth = 0, of: stability}}
      unharvested: {model: unharvested.yaml, check: {kind: frequencies, delay: tau}}
      needed: {check: {kind: hopf, vary: {sigma: [0.5, 3.7]}}}   # at the printed delay, which set B has
    values:   # `recorded` holds the three methods to one another
      tau0: tau
      tau0_closed_form: tau_closed
      tau0_simulated: tau_simulated
      tau0_unharvested: tau_unharvested
    cause: >
      We could not trace the printed value. The printed equilibrium is that of the model with no
      harvest, but that model's critical delay is not the printed one either. A somewhat higher tax
      would give it.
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
    title: The formula for the critical delay
    severity: value
    where: Formulas (3.38) and (3.39)
    says: A closed form for $\cos \omega \tau$ at the critical delay.
    set: B
    check:
      kind: formula
      at: positive
      let: *printed-coefficients
      from: *characteristic
      cos: (omega^4 + m1*omega^3 - m2*omega^2 - m3*omega + m4)/(n2*omega^2 + n3*omega)
    values:
      w: omega_2nd   # the greater frequency, which crosses first
      cosine_printed: (w^4 + m1*w^3 - m2*w^2 - m3*w + m4)/(n2*w^2 + n3*w)
      cosine: cos(angle_2nd)
    cause: It adds (3.35) to (3.36), which does not remove the sine.
    assumes: ["That our machine-read copy of (3.38) is right, symbol for symbol."]
    expect: differs
    recorded: {cosine_printed: -2.1473516}

  - id: figure-2
    title: The populations settle at a short delay
    where: Figure 2
    says: At $\tau = 0.3$ the populations settle at the equilibrium.
    check: {kind: limit, run: figure-2, to: {y2: c/((p - sigma)*q), x: (r - a1*c/((p - sigma)*q))/a}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: figures-3-4
    title: There is a limit cycle at the printed delay
    severity: value
    follows: tau0
    where: Figures 3 and 4
    covers: [Figure 3, Figure 4]
    command: lagcheck equilibria zhang2012 --set tau=0.8734
    says: At $\tau = 0.8734$ the populations follow a limit cycle.
    set: B
    check: {kind: stability, stable: false}
    also:
      ours: {check: {kind: limit, run: printed-delay}}
      few: {check: {kind: limit, run: few-boats}}
      early: {check: {kind: run, run: few-boats}}
    values:
      half_life: log(2)/abs(growth)
      periods_to_halve: half_life*omega/(2*pi)
      widest_time: x_max_time_early
    given: [x_ours = x, x_few = x]   # both of our runs end at the equilibrium
    assumes: [Starting values of our own; the text gives none.]
    cause: >
      The delay is below the true threshold. We have not seen the figures, so we can only guess at
      what they show: a slow decay, or a swing that lasts while the effort is still low.
    expect: refuted
    recorded: {growth: -0.00780915, omega: 0.73247678, half_life: 88.760882}

  - id: cycle-past-threshold
    title: There is a limit cycle just past the computed delay
    where: Figures 3 and 4, mended
    repairs: figures-3-4
    says: At $\tau = 1$, just past the computed threshold, the populations do follow a limit cycle.
    set: B
    parameters: {tau: 1}
    check: cycle
    given: [x_min > 0, y1_min > 0, y2_min > 0, E_min > 0, multiplier < 1]   # positive, and attracting
    expect: supported

  - id: crossing-direction
    title: The transversality condition
    severity: gap
    where: Formula (3.41)
    says: At a root $\omega_0$ of (3.37), the characteristic roots cross from left to right.
    set: B
    check:
      kind: formula
      at: positive
      let: *printed-coefficients
      transversality: m1*omega^6 + (m1*m2 - 2*m3)*omega^4 + (m2*m3 - 3*m1*m4)*omega^2 + m3*m4
    values: {omega2: omega_1st, tau2: angle_1st/omega_1st}   # the lesser frequency
    cause: >
      The true sign is that of the quartic's slope in $\omega^2$, so it alternates from root to root.
      In the example the printed sign is wrong only at a root that the paper never uses. At the first
      crossing it is positive, as the paper says, so the proof's conclusion holds.
    expect: differs
    recorded: {omega2: 0.02172706, tau2: 188.41072}

  - id: cycle-at-example
    title: In the example, delay brings a stable limit cycle
    main: true
    where: Section 4.2, Theorem 3.3
    says: In the example, an attracting cycle is born as the delay passes its critical value.
    set: B
    check: {kind: hopf, vary: {tau: [0, 3]}, direction: supercritical}
    also:
      turn:
        check: {kind: solve, vary: {sigma: [1, 3.7]}, for: lyapunov = 0, of: {kind: frequencies, delay: tau}}
    expect: supported
    recorded: {lyapunov: -0.02397166, sigma_turn: 1.95506710, tau_turn: 1.28009608}

  - id: theorem-3.3
    title: The cycle born at the Hopf bifurcation always attracts
    main: true
    severity: result
    where: Theorem 3.3
    says: >
      An attracting cycle is born as the delay passes its critical value. No condition is set for it
      to attract.
    set: low-tax
    check: {kind: hopf, vary: {tau: [0, 2.2]}, direction: supercritical}
    also:
      fold: {check: {kind: bifurcation, type: fold of cycles, vary: {tau: [1.8, 2.1]}}}
    values:
      tau0: tau
      fold: tau_fold
      multiplier: cycle_multiplier_1st
      outer: cycle_multiplier_2nd
      period_small: cycle_period_1st
      period_large: cycle_period_2nd
      m2: *m2
      m3: *m3
      m4: *m4
      n3: *n3
      B3: m3^2 - 2*m2*m4 - n3^2
    theorem:
      over: *all
      let:
        - *taxes
        - *coefficients
        - *count
        - l1: {lyapunov: tau}
      at: *P
      if: [G > 0, sigma < sigma_E, B3 < 0, H > 0, N >= 1]
      then: {holds: [l1 < 0]}
    given:
      - 0 < sigma < p - c*(a1*a2*d + a*beta*(r1 + d))/(q*(a2*d*r - a*r2*(r1 + d)))
      - alpha0*(p - sigma) < 1
      - B3 < 0
      - outer < 1 < multiplier   # the cycles confirm the coefficient's sign
    cause: >
      The proof shows that the roots cross the axis, and so that a cycle is born. Whether it attracts
      depends on the nonlinear terms, which the proof does not examine: it does if the first Lyapunov
      coefficient $l_1$ is negative, as in the paper's own example.
    expect: refuted
    recorded: {tau0: 2.03088084, lyapunov: 0.02697713, fold: 1.8634121, multiplier: 1.0085078}

  - id: theorem-3.3-repaired
    title: Stability is lost just past the critical delay
    where: Theorem 3.3, mended
    repairs: theorem-3.3
    says: >
      If the equilibrium is stable with no delay, it is unstable just past $\tau_0$, before any
      other root reaches the axis. Whether the cycle born there attracts has to be computed.
    theorem:
      over: [*all, {tau: [0.999*tau0, 1.001*tau0]}]
      let: *delayed
      at: *P
      if: [E > 0, H > 0, tau > tau0, tau < tau1]
      then: unstable
    expect: supported

  - id: harvest-stabilises
    title: In the example, harvest stabilises the equilibrium
    main: true
    where: Section 5
    covers: [Conclusion]
    says: In the example, at $\tau = 0.7$ the equilibrium is stable with harvest, and unstable without.
    set: B
    parameters: {tau: 0.7}
    check: {kind: stability, stable: true}
    also:
      without: {model: unharvested.yaml, parameters: {tau: tau}, check: {kind: stability, stable: false}}
      unharvested: {model: unharvested.yaml, check: {kind: frequencies, delay: tau}}
    values: {tau0_unharvested: tau_unharvested}
    expect: supported
    recorded: {tau0_unharvested: 0.62367404}

  - id: light-harvest-unsettles
    title: A light harvest can destabilise
    where: Beyond the paper
    ours: true
    says: In set B, the light harvest under a high tax gives a shorter critical delay than no harvest.
    set: B
    also:
      unharvested: {model: unharvested.yaml, check: {kind: frequencies, delay: tau}}
      worst:
        check: {kind: solve, vary: {sigma: [2.3, 3.74]}, minimise: tau, of: {kind: frequencies, delay: tau}}
      between:
        parameters: {sigma: sigma_worst, tau: (tau_worst + tau_unharvested)/2}
        check: {kind: stability, stable: false}
      even: {parameters: {tau: tau_unharvested}, check: {kind: hopf, vary: {sigma: [2.3, 3.74]}}}
    values: {tau0_least: tau_worst}
    holds: [tau0_least < tau_unharvested]
    expect: supported
    recorded: {sigma_even: 3.2436338, sigma_worst: 3.5107, tau0_least: 0.60227432}

  - id: delay-at-best-tax
    title: At the optimal tax, stability survives any delay
    where: Beyond the paper
    ours: true
    says: At the corrected optimal tax of Section 4.1, the equilibrium is stable for every delay.
    set: A
    check: {kind: optimal control, maximise: (p*q*y2 - c)*E, control: sigma, discount: 0.05}
    also:
      there: {parameters: {sigma: sigma}, check: {kind: frequencies, delay: tau, stable: true}}
    values: {frequencies: frequencies_there, gain: gain_there}
    expect: supported
    recorded: {sigma: 4.82867990, frequencies: 0}
