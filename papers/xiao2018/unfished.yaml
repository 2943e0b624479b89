# System (4.1), in which nobody fishes, with the parameters of Example 5.1 (2).
equations:
  x1: alpha*x2 - beta*x1 - delta1*x1
  x2: beta*x1 - delta2*x2 - gamma*x2^2
parameters: {alpha: 5, beta: 1, gamma: 1, delta1: 1, delta2: 1}
history: {x1: 1, x2: 1}   # ours
