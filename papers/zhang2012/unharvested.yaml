# System (1.1), which the paper extends, with the parameters of Section 4.2.
equations:
  x: x*(r - a*x - a1*y2)
  y1: a2*x(t - tau)*y2(t - tau) - (r1 + d)*y1
  y2: d*y1 - r2*y2 - beta*y2^2
parameters: {r: 2, a: 0.5, beta: 0.5, a1: 3, a2: 2, r1: 1, r2: 0.1, d: 1, tau: 0.7}
history: {x: 1, y1: 0.5, y2: 0.5}
