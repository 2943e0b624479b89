# System (2.4). The paper prints no number: the parameters and the history are ours.
equations:
  x1: x1*(a - b*x1) - eaten*x3
  x2: r*x3 - r*exp(-w*tau1)*x3(t - tau1) - w*x2
  x3: r*exp(-w*tau1)*x3(t - tau1) + k*eaten*x3 - (d3 + E)*x3 - d4*x3^2
definitions:
  eaten: beta*(1 - exp(-theta*x1))
parameters: {a: 1, b: 1, beta: 2, theta: 0.5, r: 1, w: 0.5, tau1: 1, k: 0.5,
             d3: 0.4, d4: 0.2, E: 0.8, mu: 3, tau: 1}
history: {x1: 1, x2: 0.4, x3: 0.5}   # no equation reads the past of x2
initial:
  x2: integral(r*exp(w*s)*x3(t + s), s, -tau1, 0)   # (3.1): those born and not yet mature
impulses:
  - every: tau
    set: {x1: x1 + mu}
