# Mackey and Glass's model of blood cells, at a delay that makes it chaotic.
equations:
  x: beta*x(t - tau)/(1 + x(t - tau)^n) - gamma*x
parameters: {beta: 0.2, gamma: 0.1, n: 10, tau: 17}
history: {x: 1.2}
