# Ours. While the delay changes, the young mature at 1 - tau' times the rate of system (2). With that
# factor none is lost or counted twice. The total's slope holds no delayed term.
equations:
  x1: r1*x2 - d*x1 - R
  x2: R - b*x2^2 - a1*y*x2/(x2 + k1)
  y: G
definitions:
  R: r1*exp(-d*tau)*x2(t - tau)*(1 - taum*exp(-z)*Z)
  Z: r1*x2 - d*x1 - b*x2^2 - a1*y*x2/(x2 + k1) + G
  G: y*(r2 - a2*y/(x2 + k2)) - q*E*y
  tau: tau0 + taum - taum*exp(-z)
  z: x1 + x2 + y
parameters: {r1: 12, d: 0.2, b: 1.2, a1: 0.5, a2: 2, k1: 2, k2: 1, r2: 2, q: 0.25, E: 4,
             tau0: 1, taum: exp(1) - 1}
history: {x1: 1, x2: 2, y: 1}
initial:
  x1: integral(r1*exp(d*s)*x2(t + s), s, -(tau0 + taum), 0)
