title: >
  Stability analysis of a harvested prey-predator model with stage structure and maturation delay
authors: Chao Liu, Qingling Zhang and James Huang
journal: Mathematical Problems in Engineering, article 329592
year: 2013
doi: 10.1155/2013/329592
summary: >
  Prey that mature later in a crowd, and a predator that is harvested. Do the two settle down
  together? A delay equation whose delay depends on the state.

front:
  figure: cycle
  traits: {stages: prey, harvest: "predators, at a constant effort"}
  findings:
    - claim: theorem-5
      rank: 3
      says: >
        A theorem says that rare prey always die out. **In the paper's own example they multiply**.
        The theorem rests on a wrong sign in the linearisation.

statements: [Theorem 1, Theorem 2, Theorem 3, Theorem 4, Theorem 5, Theorem 6, Lemma 7, Theorem 8,
             Case 1, Case 2, Figure 1, Figure 2, Abstract, Conclusion]

# (H2). The model's file has (H1) and (H3). (H4) speaks of solutions, and holds near any equilibrium;
# a counterexample that is not local has a hypothesis of its own that ensures it.
standing: [0 <= tau0 <= tau0 + taum]

symbols:
  x1: density of the young prey
  x2: density of the adult prey
  y: density of the predator
  r1: births per adult prey
  d: death rate of the young
  b: crowding among adult prey
  a1: most prey that one predator takes in unit time
  a2: crowding among predators
  k1: density of prey at which predation is half its greatest
  k2: the predator's other food, counted as prey
  r2: growth rate of the predator
  q: catchability of the predator
  E: harvesting effort
  tau0: time to mature in an empty habitat (ours)
  taum: most that crowding adds to that time (ours)

sets:
  constant: {tau0: exp(1), taum: 0}   # the same P*, with a delay that never moves
  overharvested: {E: 12}              # ours, for Theorem 5 (a)
  # Ours, for Theorem 6. It meets the conditions of Theorem 3.
  cycling: {r1: 1, b: 0.1, a1: 1, a2: 0.11, k1: 1, k2: 0.1, r2: 0.1, E: 0, tau0: 0, taum: 0}
  # Ours, for the proof of Theorem 8.
  stalling: {r1: 1, d: 1, b: 1, a1: 0.05, a2: 1, k1: 1, k2: 2, E: 0, tau0: 0.1, taum: 0}
  # Ours, for Theorem 1.
  draining: {r1: 1, b: 0.2, a2: 0.2, k1: 0.1, E: 0, tau0: 0.2, taum: 0.5}
  # Ours: so sparse that the delay does move.
  sparse: {r1: 2, d: 1, b: 0.5, a1: 2, a2: 0.5, k1: 0.1, k2: 0.1, r2: 1.2, tau0: 0.1, taum: 2}

runs:
  # Figures 1 and 2. Each takes x1 at the start from (H3).
  start-a: {until: 150, step: 0.02}
  start-b: {history: {x2: 9, y: 1}, until: 150, step: 0.02}
  start-c: {history: {x2: 8, y: 6}, until: 150, step: 0.02}
  start-d: {history: {x2: 1, y: 5}, until: 150, step: 0.02}
  draining: {set: draining, history: {x2: 0.2, y: 0.2}, until: 12, step: 0.01}
  conserving: {model: conserving.yaml, set: draining, history: {x2: 0.2, y: 0.2}, until: 12, step: 0.01}
  # A few prey beside P1.
  invasion: {history: {x2: 0.0001, y: 0.5}, until: 40, step: 0.02}
  # A small step away from the P* of the counterexample to Theorem 6.
  cycling: {set: cycling, history: {x2: 3, y: 2.8}, until: 400, step: 0.05}
