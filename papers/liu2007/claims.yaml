claims:
  - id: lemma-3.5
    where: Lemma 3.5, formula (3.13)
    says: With no predator, the stocked prey tends to one periodic orbit, which has a closed form.
    check: {kind: python, function: prey_orbit}
    assumes: [Parameters and starts of our own for the runs. The identity needs none.]
    expect: reproduced
    recorded: {after: 4.39706698, before: 1.39706698, formula: 4.39706698}

  - id: lemma-3.6
    where: Lemma 3.6, formula (3.18)
    says: Under a small constant loss $\beta\varepsilon$ the orbit still has a closed form, which starts from $u^*$.
    model: comparison.yaml
    check: {kind: python, function: comparison_orbit}
    assumes:
      - Parameters of our own for the numbers, $\varepsilon$ among them.
      - Our machine-read copy is right. It has the same 4, and no $a/2b$, in (4.12) and (5.12).
    expect: differs
    recorded: {formula: 4.13429334, orbit: 4.35552990, repaired: 4.35552990}

  - id: remark-3.7
    where: Remark 3.7
    says: As the loss vanishes, $u^*$ tends to the $v^*$ of Lemma 3.5.
    model: comparison.yaml
    check: {kind: python, function: vanishing_loss}
    assumes: [Parameters of our own for the numbers.]
    expect: differs
    recorded: {limit: 4.20747935, v_star: 4.39706698}

  - id: theorem-4.1
    where: Theorem 4.1
    says: If the effort $E$ exceeds the bound (4.1), the predator dies out from every start.
    check: {kind: python, function: extinction}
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
    where: Theorem 4.1, as we repair it
    says: The predator dies out above the bound (4.1), here with our change of the orbit's minimum to its maximum.
    set: heavy
    check: {kind: python, function: repaired_extinction}
    given: [E > bound, 0 < E < 1]
    assumes: [Parameters and histories of our own.]
    expect: supported
    recorded: {bound: 0.88313646}

  - id: theorem-5.3
    where: Theorems 5.2 and 5.3
    says: If the effort is below the bound (5.22), the system is permanent.
    set: light
    check: {kind: python, function: permanence}
    assumes:
      - Parameters of our own.
      - $M$ is the constant given in the proof of Lemma 3.3.
    expect: unchecked

  - id: stocking-rescues
    where: Section 6
    says: Stocking the prey can save a predator that would otherwise die out.
    check: {kind: python, function: stocking_rescues}
    assumes: [Parameters and a history of our own.]
    expect: supported

  - id: effort-threshold
    where: Section 6
    says: There should be an effort $E^*$ above which the predator dies out, and below which it lasts.
    check: {kind: python, function: effort_threshold}
    assumes: [Parameters and a history of our own.]
    expect: supported
    recorded: {E: 0.84422029}

  - id: stocking-threshold
    where: Section 6
    says: There should be a stocking $\mu^*$ below which the predator dies out, and above which it lasts.
    check: {kind: python, function: stocking_threshold}
    assumes: [Parameters and a history of our own.]
    expect: supported
    recorded: {mu: 1.7845406}
