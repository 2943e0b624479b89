# System (2) with the parameters of Section 4. The delay is ours: it rises from tau0 to tau0 + taum,
# as (H2) asks, but does so round the density z0, over a width w.
equations:
  x1: r1*x2 - d*x1 - r1*exp(-d*tau)*x2(t - tau)
  x2: r1*exp(-d*tau)*x2(t - tau) - b*x2^2 - a1*y*x2/(x2 + k1)
  y: y*(r2 - a2*y/(x2 + k2)) - q*E*y
definitions:
  tau: tau0 + taum*(1 + tanh((z - z0)/w))/2
  z: x1 + x2 + y
parameters: {r1: 12, d: 0.2, b: 1.2, a1: 0.5, a2: 2, k1: 2, k2: 1, r2: 2, q: 0.25, E: 4,
             tau0: 0.5, taum: 0.8, z0: 93, w: 10}
history: {x1: 1, x2: 2, y: 1}
initial:
  x1: integral(r1*exp(d*s)*x2(t + s), s, -(tau0 + taum), 0)
