title: >
  Dynamics and Optimal Taxation Control in a Bioeconomic Model with Stage Structure and Gestation
  Delay
authors: Yi Zhang, Qingling Zhang and Fenglan Bai
journal: Mathematical Problems in Engineering, article 803270
year: 2012
doi: 10.1155/2012/803270
summary: >
  A predator is fished, and a tax steers the fishing effort. Which tax is best, and how long may the
  predator's gestation be before the populations cycle? A constant delay.

front:
  figure: three-ways
  traits: {stages: predator, harvest: "adult predators, by a fleet that follows profit"}
  findings:
    - claim: tau0
      rank: 1
      says: >
        A fishery's critical delay is printed as **{{ printed tau0 tau0 }}**, but its model gives
        **{{ computed tau0 tau0 .4f }}**. At the printed delay the oscillation slowly dies away. We guess
        that the paper's cycle is such a transient, but have not seen its figures.
    - claim: stable-without-delay
      rank: 4
      says: >
        A taxed fishery is said to be stable whenever there is no delay. That is so at the paper's
        own parameters, but with weak crowding it **can cycle with no delay at all**.

statements: [Positivity, Remark 3.1, Remark 3.2, Section 3.1.1, Section 3.2.1, Theorem 3.3,
             Figure 1, Figure 2, Figure 3, Figure 4, Abstract, Conclusion]

standing:
  - sigma > 0                  # Section 2 and (3.1)
  - a2 < a1                    # before (3.4)
  - alpha0*(p - sigma) < 1     # (3.10)

symbols:
  x: prey
  y1: young predators
  y2: adult predators
  E: fishing effort
  r: growth rate of the prey
  a: crowding among the prey
  a1: predation
  a2: births per encounter with prey
  r1: death rate of the young
  d: rate at which the young mature
  r2: death rate of the adults
  beta: crowding among the adults
  q: catchability
  p: price of a unit of catch
  c: cost of a unit of effort
  alpha0: how fast effort follows profit
  sigma: tax on a unit of catch
  tau: gestation delay

sets:
  A: {r: 5, a: 4, beta: 1, r1: 0.1, d: 2, sigma: 2.3405, tau: 0}          # Section 4.1
  B: {r: 2, a: 0.5, beta: 0.5, r1: 1, d: 1, sigma: 2.3, tau: 0.8734}      # Section 4.2
  restless: {a: 0.1, beta: 0.1, sigma: 3.5, tau: 0}                       # ours
  low-tax: {sigma: 1.5, tau: 2}                                           # ours

runs:
  figure-1: {set: A, until: 1000, step: 0.25}
  figure-2: {set: B, parameters: {tau: 0.3}, until: 2500, step: 0.25}
  printed-delay: {set: B, until: 3000, step: 0.25}
  few-boats: {set: B, history: {x: 0.4, y1: 0.24, y2: 0.6, E: 0.1}, until: 3000, step: 0.25}
  just-below: {set: B, parameters: {tau: 0.97}, until: 3000, step: 0.25}
  just-above: {set: B, parameters: {tau: 1}, until: 3000, step: 0.25}
  restless: {set: restless, until: 600, step: 0.1}
  small-push: {set: low-tax, history: {x: 1.25, y1: 0.53, y2: 0.48, E: 4.2}, until: 2500, step: 0.5}
  large-push: {set: low-tax, history: {x: 2.5, y1: 0.53, y2: 0.48, E: 4.2}, until: 2500, step: 0.5}

sweeps:
  tax-and-delay: {set: B, vary: {sigma: [0.5, 3.7, 49], tau: [0, 3, 31]}, until: 2000}
