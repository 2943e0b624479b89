# System (3.17): stocked prey under a constant loss. The numbers are ours, as in model.yaml.
equations:
  u: u*(a - b*u) - beta*epsilon
parameters: {a: 1, b: 1, beta: 2, epsilon: 0.05, mu: 3, tau: 1}
history: {u: 1}
impulses:
  - every: tau
    set: {u: u + mu}
