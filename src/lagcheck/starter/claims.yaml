# yaml-language-server: $schema=../.schemas/claims.schema.json
# What the paper says, and how to check each thing. Replace these with your paper's claims.
# `lagcheck check` gives the verdicts, and `lagcheck check --record` writes them in here.

claims:
  - id: equilibrium
    where: Section 2
    says: The positive equilibrium of the example.
    check: equilibrium
    printed: {x: 2.000}         # digit for digit: the digits set the tolerance
    # severity: misprint        # if it differs, how much that matters: result, value, gap, misprint or copy

  - id: critical-delay
    where: Section 3
    title: A long delay sets off cycles   # its heading in the report
    main: true                  # a main result, which the report's first screen lists
    says: At a critical delay $\tau_0$ a stable cycle is born.
    check: {kind: hopf, vary: {tau: [0, 2]}, direction: supercritical}
    printed: {tau: 1.5708, omega: 1.0000}

  - id: period
    where: Figure 2
    says: With a longer delay the population cycles.
    parameters: {tau: 1.8}      # for this claim only
    check: cycle
    printed: {period: 7.53}

  - id: stable
    where: Theorem 1
    title: A short delay keeps the equilibrium stable
    main: true
    says: If $r\tau < \pi/2$, the positive equilibrium is stable.
    theorem:                    # searched for a counterexample, a decade around each parameter
      if: [r*tau < pi/2]
      then: stable

# Other checks:
#   check: value                               with values: {R0: r*tau} and printed: {R0: 1.0}
#   check: {kind: stability, stable: true}
#   check: {kind: critical, vary: {r: [0.1, 5]}}
#   check: {kind: limit, to: {x: K}}
#   check: {kind: extinction, dies: [x]}
#   check: {kind: formula, equilibrium: {x: K}}
# If the paper leaves out a parameter, give the claim `infer: {tau: [0, 5]}`.
