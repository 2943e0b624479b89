claims:
  - id: equilibrium-formula
    title: The positive equilibrium has a closed form
    where: Formula (2.1)
    says: The formulas for the positive equilibrium $A$.
    check:
      kind: formula
      equilibrium:
        x1: alpha*x2/(beta + delta1 + q1*E*m)
        x2: (alpha*beta - (delta2 + E*q2*m)*(beta + delta1 + E*q1*m))/(gamma*(beta + delta1 + E*q1*m))
    expect: reproduced

  - id: linearisation
    title: The Jacobian and the characteristic equation
    where: Formulas (2.2) to (2.7)
    says: The Jacobian, the characteristic equation, and the determinants at both equilibria.
    check:
      kind: formula
      let: &losses {L1: beta + delta1 + E*q1*m, L2: delta2 + E*q2*m}   # of the young and the adults
      formulas:
        (2.2): {jacobian: [[-L1, alpha], [beta, -L2 - 2*gamma*x2]]}
        (2.3):
          characteristic: lambda^2 + (L1 + L2 + 2*gamma*x2)*lambda + L1*(L2 + 2*gamma*x2) - alpha*beta
        the determinant at $O$: {at: {x1: 0, x2: 0}, left: determinant, right: L1*L2 - alpha*beta}
        the determinant at $A$: {at: positive, left: determinant, right: alpha*beta - L1*L2}
    expect: reproduced

  - id: theorem-2.1
    title: With few births, extinction is locally stable
    where: Theorem 2.1
    says: If $\alpha < (\delta_2 + Eq_2m)(1 + (\delta_1 + Eq_1m)/\beta)$, extinction is locally stable.
    theorem:
      over: &all
        alpha: [0.1, 100]
        beta: &rate [0.02, 20]
        gamma: *rate
        delta1: *rate
        delta2: *rate
        q1: &catch [0.1, 10]
        q2: *catch
        E: *catch
        m: [0, 1]
      let: &births
        alpha_m: (delta2 + E*q2*m)*(1 + (delta1 + E*q1*m)/beta)
        alpha_0: delta2*(1 + delta1/beta)
        alpha_1: (delta2 + E*q2)*(1 + (delta1 + E*q1)/beta)
      at: &O {x1: 0, x2: 0}
      if: [alpha < alpha_m]
      then: stable
    expect: supported

  - id: theorem-2.2
    title: The positive equilibrium is locally stable
    where: Theorem 2.2
    says: Above the birth rate of Theorem 2.1, the positive equilibrium $A$ is locally stable.
    theorem:
      over: *all
      let: *births
      at: &A
        x1: alpha*x2/(beta + delta1 + q1*E*m)
        x2: (alpha*beta/(beta + delta1 + E*q1*m) - delta2 - E*q2*m)/gamma
      if: [alpha > alpha_m]
      then: stable
    expect: supported

  - id: theorem-3.1
    title: With few births, extinction is globally stable
    main: true
    where: Theorem 3.1
    says: If $\alpha < (\delta_2 + Eq_2m)(1 + (\delta_1 + Eq_1m)/\beta)$, every solution dies out.
    theorem:
      over: *all
      let: *births
      if: [alpha < alpha_m]
      then: {tends to: *O}
    expect: supported

  - id: lyapunov-extinct
    title: The Lyapunov function for extinction
    where: Formula (3.3)
    says: The derivative of the Lyapunov function $V_1$ along solutions.
    check:
      kind: formula
      let: *losses
      derivative of: beta/L1*x1 + x2
      right: (alpha*beta/L1 - L2)*x2 - gamma*x2^2
    assumes: [The $\delta$ in its first line is $\delta_1$.]
    expect: reproduced

  - id: theorem-3.2
    title: The positive equilibrium is globally stable
    main: true
    where: Theorem 3.2
    covers: [Theorem 3.2, Conclusion]
    says: >
      If $\alpha > (\delta_2 + Eq_2m)(1 + (\delta_1 + Eq_1m)/\beta)$, every positive solution tends to
      the positive equilibrium $A$, so neither stage survives alone.
    theorem:
      over: *all
      let: *births
      at: *A
      if: [alpha > alpha_m]
      then: {tends to: equilibrium}
    expect: supported

  - id: lyapunov-positive
    title: The Lyapunov function for the positive equilibrium
    where: Formulas (3.6) to (3.8)
    says: The derivative of the Lyapunov function $V_2$ is minus a sum of two squares.
    check:
      kind: formula
      at: positive
      let: {u: x1_star, v: x2_star}   # the equilibrium
      formulas:
        (3.6): {derivative of: x1, right: alpha/u*(-x2*(x1 - u) + x1*(x2 - v))}
        (3.7): {derivative of: x2, right: beta/v*(x1*(v - x2) + x2*(x1 - u)) + gamma*v*x2 - gamma*x2^2}
        (3.8):
          derivative of: beta*u/(v*alpha)*(x1 - u - u*log(x1/u)) + x2 - v - v*log(x2/v)
          right: -beta/v*(sqrt(x2/x1)*(x1 - u) - sqrt(x1/x2)*(x2 - v))^2 - gamma*(x2 - v)^2
    expect: reproduced

  - id: lyapunov-step
    title: A step in the derivative of the Lyapunov function
    severity: misprint
    where: Proof of Theorem 3.2, before (3.8)
    says: The derivative of $V_2$, as it first stands when (3.6) and (3.7) are put into (3.5).
    check:
      kind: formula
      at: positive
      for any: [k1, k2]
      let: {u: x1_star, v: x2_star}
      derivative of: k1*(x1 - u - u*log(x1/u)) + k2*(x2 - v - v*log(x2/v))
      right: >
        k1*(x1 - u)/x1*alpha/u*(-x2*(x1 - u) + x1*(x2 - v))
        + k2*(x2 - v)/x2*beta/v*(x1*(v - x2) + x2*(x1 - u))
        - k2*(x2 - v)/x2*(gamma*v*x2 - gamma*x2^2)
    assumes: [That our machine-read copy has the sign as it is printed.]
    cause: The last term has the wrong sign. The next line has it right, and so does (3.8).
    expect: differs

  - id: theorem-4.1
    title: Unfished, a stock with few births dies out
    follows: theorem-3.1
    where: Theorem 4.1
    says: With no fishing and $\alpha < \delta_2(1 + \delta_1/\beta)$, every solution dies out.
    model: unfished.yaml
    theorem:
      over: &unfished {alpha: [0.1, 100], beta: *rate, gamma: *rate, delta1: *rate, delta2: *rate}
      if: [alpha < delta2*(1 + delta1/beta)]
      then: {tends to: *O}
    expect: supported

  - id: theorem-4.2
    title: Unfished, a stock with enough births settles
    follows: theorem-3.2
    where: Theorem 4.2
    says: With no fishing and $\alpha > \delta_2(1 + \delta_1/\beta)$, every solution tends to the point (4.4).
    model: unfished.yaml
    theorem:
      over: *unfished
      at:
        x1: alpha*x2/(beta + delta1)
        x2: (alpha*beta - delta2*(beta + delta1))/(gamma*(beta + delta1))
      if: [alpha > delta2*(1 + delta1/beta)]
      then: {tends to: equilibrium}
    expect: supported

  - id: unfished-formula
    title: The unfished equilibrium has a closed form
    follows: equilibrium-formula
    where: Formula (4.4)
    says: The positive equilibrium with no fishing.
    model: unfished.yaml
    check:
      kind: formula
      equilibrium:
        x1: alpha*x2/(beta + delta1)
        x2: (alpha*beta - delta2*(beta + delta1))/(gamma*(beta + delta1))
    expect: reproduced

  - id: case-1
    title: At a low birth rate, fishing hastens extinction
    main: true
    where: Section 4, Case 1
    covers: [Case 1, Abstract]
    says: >
      A stock that dies out unfished does so for every $m$, and the faster the more is open.
    theorem:
      over: *all
      let: [*births, {rho_m: "-diff(growth, m)"}]   # the slope in m of the final rate of decay
      at: *O
      if: [alpha < alpha_0]
      then: {holds: [alpha < alpha_m, rho_m > 0]}
    assumes: [Speed means the final rate of decay.]
    expect: supported

  - id: case-2
    title: At a high birth rate, fishing only thins the stock
    main: true
    where: Section 4, Case 2
    covers: [Case 2, Conclusion]
    says: >
      A stock that lasts with everything open does so for every $m$, and both its final densities
      fall as $m$ rises.
    theorem:
      over: *all
      let: *births
      at: *A
      if: [alpha > alpha_1]
      then: {holds: [alpha > alpha_m, "diff(x1, m) < 0", "diff(x2, m) < 0"]}
    expect: supported

  - id: case-3
    title: In between, survival has a threshold open fraction
    main: true
    where: Section 4, Case 3
    covers: [Case 3]
    says: >
      Between the birth rates of Cases 1 and 2 there is a threshold $m^*$ in $(0, 1)$. The stock lasts below
      it and dies out above it.
    theorem:
      over: *all
      let:
        - *births
        - &threshold
          B: beta*q2 + delta1*q2 + delta2*q1
          m_star: (sqrt(B^2 + 4*q1*q2*(alpha*beta - beta*delta2 - delta1*delta2)) - B)/(2*E*q1*q2)
      if: [alpha > alpha_0, alpha < alpha_1, (m - m_star)^2 > 0]   # it says nothing of m = m*
      then: {holds: [0 < m_star < 1, (m_star - m)*(alpha - alpha_m) > 0]}
    expect: supported

  - id: slower-when-open
    title: In Case 3, more fishing always slows the return
    severity: result
    where: Abstract
    says: In Case 3, below $m^*$, the more is open, the longer the stock takes to settle.
    parameters: {alpha: 4, beta: 0.5, gamma: 1, delta1: 0.1, delta2: 0.1, q1: 1, q2: 1, E: 2, m: 0.01}
    check: {kind: run, until: 100, within: 1%}
    also:
      wider: {parameters: {m: 0.2}, check: {kind: run, until: 100, within: 1%}}
    values: {time: settling_time, time_wider: settling_time_wider, m: m, m_wider: 0.2}
    holds: [time_wider > time]
    theorem:
      example: true
      over: *all
      let: &returning
        - *births
        - {rho: -growth, rho_m: "diff(rho, m)"}   # the rate of return to A, and its slope in m
      at: *A
      if: [alpha > alpha_m, alpha < alpha_1]
      then: {holds: [rho_m < 0]}
    assumes:
      - >
        The sentence is meant for all of Case 3, as it stands, and for every rise in $m$. The time
        to settle depends on the start, so the search takes the rate of return $\rho$, which does not.
        That is minus the rightmost root at the positive equilibrium, and $\rho_m$ is its slope in $m$.
    cause: >
      It is a remark drawn from Example 5.4, where it holds, and no theorem rests on it. Where the
      young are the slow stage, catching them shortens their stay, and so at first speeds the return.
    expect: refuted
    recorded: {time: 17.97, time_wider: 13.42}

  - id: slower-near-threshold
    title: Near the threshold, more fishing slows the return
    where: Abstract, mended
    repairs: slower-when-open
    says: >
      Opening more slows the return once its rate is below $1 - 1/\sqrt{2}$ of the young's rate of
      loss, as it always is near $m^*$.
    theorem:
      over: *all
      let: *returning
      at: *A
      if:
        - alpha > alpha_m
        - rho < (1 - 1/sqrt(2))*(beta + delta1 + q1*E*m)
      then: {holds: [rho_m < 0]}
    expect: supported

  - id: birth-threshold
    title: The threshold birth rate with half the stock open
    where: Example 5.1, (5.2) and (5.3)
    covers: [Example 5.1]
    says: With half the stock open, the population dies out below a birth rate $\alpha$ and lasts above it.
    check: {kind: critical, vary: {alpha: [0.1, 10]}, near: {x1: 0, x2: 0}}
    printed: {alpha: 15/4}
    expect: reproduced
    recorded: {alpha: 3.75000000}

  - id: equilibrium
    title: The positive equilibrium of the first example
    where: Example 5.1 (2)
    says: The positive equilibrium at $\alpha = 5$.
    set: plenty
    check: equilibrium
    printed: {x1: 1, x2: 0.5}
    expect: reproduced
    recorded: {x1: 1.00000000, x2: 0.50000000}

  - id: figure-1
    title: Below the threshold birth rate, a run dies out
    follows: theorem-3.1
    where: Figure 1
    says: At $\alpha = 3$ the population dies out.
    check: {kind: limit, run: scarce-b, to: {x1: 0, x2: 0}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: figure-2
    title: Above the threshold birth rate, a run settles
    follows: theorem-3.2
    where: Figure 2
    says: At $\alpha = 5$ the population settles at the positive equilibrium.
    check: {kind: limit, run: plenty-d, to: {x1: 1, x2: 0.5}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: case-bounds
    title: The two birth rates that part the three cases
    where: Examples 5.2 to 5.4
    says: >
      Below one birth rate the population dies out however little is open, and above another it
      lasts however much is.
    also:
      low:
        parameters: {m: 0}
        check: {kind: critical, vary: {alpha: [0.1, 20]}, near: *O}
      high:
        parameters: {m: 1}
        check: {kind: critical, vary: {alpha: [0.1, 20]}, near: *O}
    printed: {alpha_low: 2, alpha_high: 6}
    expect: reproduced
    recorded: {alpha_low: 2.00000000, alpha_high: 6.00000000}

  - id: figures-3-4
    title: In the example, fishing hastens extinction
    follows: case-1
    where: Example 5.2, Figures 3 and 4
    covers: [Example 5.2, Figure 3, Figure 4]
    says: At $\alpha = 1$, the more is open, the sooner the population dies out.
    set: low
    parameters: {m: 0.1}
    check: {kind: stability, near: {x1: 0, x2: 0}}
    also:
      wider: {parameters: {m: 0.9}, check: {kind: stability, near: {x1: 0, x2: 0}}}
    values: {first: -growth, last: -growth_wider}
    theorem:
      over: {m: [0, 1, linear]}
      at: *O
      then: {holds: [growth < 0, "diff(growth, m) < 0"]}
    expect: supported
    recorded: {first: 0.48196601, last: 1.28196601}

  - id: figures-5-6
    title: In the example, fishing lowers both densities
    follows: case-2
    where: Example 5.3, Figures 5 and 6
    covers: [Example 5.3, Figure 5, Figure 6]
    says: At $\alpha = 10$, the more is open, the lower both final densities.
    set: high
    parameters: {m: 0.1}
    check: equilibrium
    also:
      wider: {parameters: {m: 0.9}, check: equilibrium}
    values: {first: x2, last: x2_wider}
    theorem:
      over: {m: [0, 1, linear]}
      at: *A
      then: {holds: [x2 > 0, "diff(x1, m) < 0", "diff(x2, m) < 0"]}
    expect: supported
    recorded: {first: 3.66190476, last: 1.54827586}

  - id: density-slopes
    title: The slopes of the final densities
    where: Formulas (4.6) and (4.7)
    says: The slopes of both final densities in $m$ have closed forms.
    check:
      kind: formula
      at: positive
      let:
        L1: E*q1*m + beta + delta1
        slope: -alpha*beta*E*q1/(gamma*L1^2) - E*q2/gamma
      formulas:
        (4.6): {left: "diff(x2, m)", right: slope}
        (4.7): {left: "diff(x1, m)", right: alpha/L1*slope - alpha*E*q1*x2/L1^2}
    expect: reproduced

  - id: m-star
    title: The threshold open fraction in the example
    where: Example 5.4
    says: At $\alpha = 4$ the population dies out once the open fraction exceeds $m^*$.
    set: middle
    check: {kind: critical, vary: {m: [0, 1]}, near: {x1: 0, x2: 0}}
    printed: {m: 0.5615528128}
    expect: reproduced
    recorded: {m: 0.561552812809}

  - id: m-star-formula
    title: The threshold open fraction has a closed form
    follows: case-3
    where: Section 4, Case 3
    says: The formula for $m^*$, at which the Jacobian's determinant at extinction is zero.
    check:
      kind: formula
      at: {x1: 0, x2: 0}
      let: {B: beta*q2 + delta1*q2 + delta2*q1}
      with:
        m: (-B + sqrt(B^2 - 4*q1*q2*(-alpha*beta + beta*delta2 + delta1*delta2)))/(2*E*q1*q2)
      left: determinant
      right: 0
    expect: reproduced

  - id: figure-7
    title: Past the threshold open fraction, a run dies out
    follows: case-3
    where: Example 5.4, Figure 7
    covers: [Figure 7]
    says: At $\alpha = 4$ and $m = 0.8$ the population dies out.
    check: {kind: limit, run: overfished-b, to: {x1: 0, x2: 0}}
    assumes: [Starting values of our own; the text gives none.]
    expect: supported

  - id: figures-8-9
    title: In the example, more fishing slows the return
    where: Example 5.4, Figures 8 and 9
    covers: [Figure 8, Figure 9]
    says: At $\alpha = 4$ and below $m^*$, the more is open, the longer the population takes to settle.
    set: middle
    parameters: {m: 0.1}
    check: stability
    also:
      wider: {parameters: {m: 0.55}, check: stability}
    values: {first: -growth, last: -growth_wider}
    theorem:
      over: {m: [0, 1, linear]}
      let: *births
      at: *A
      if: [alpha > alpha_m]
      then: {holds: [growth < 0, "diff(growth, m) > 0"]}
    expect: supported

  - id: best-yield
    title: The maximum sustainable yield in the example
    where: Beyond the paper
    ours: true
    says: >
      In Example 5.4 the lasting yield $Em(q_1x_1^* + q_2x_2^*)$ is greatest with less than half
      of $m^*$ open.
    set: middle
    check: {kind: optimum, maximise: E*m*(q1*x1 + q2*x2), vary: {m: [0, 1]}}
    also:
      threshold: {check: {kind: critical, vary: {m: [0, 1]}, near: {x1: 0, x2: 0}}}
      closed: {parameters: {m: 0}, check: equilibrium}
    values: {yield: optimum, share: m/m_threshold, stock: x2/x2_closed}
    holds: [share < 0.5]
    expect: supported
    recorded: {m: 0.26261176, yield: 0.36725838}

  - id: best-yield-below-half
    title: The yield falls past half the threshold
    where: Beyond the paper
    ours: true
    says: For all parameters, the lasting yield falls once more than half of $m^*$ is open.
    theorem:
      over: *all
      let:
        - *births
        - *threshold
        - {Y: E*m*(q1*x1 + q2*x2), Y_m: "diff(Y, m)"}   # the lasting yield, and its slope in m
      at: *A
      if: [alpha > alpha_m, m > m_star/2]
      then: {holds: [Y_m < 0]}
    expect: supported
