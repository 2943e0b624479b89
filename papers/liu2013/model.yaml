# System (2) with the delay (83), and the parameters of Section 4.
equations:
  x1: r1*x2 - d*x1 - r1*exp(-d*tau)*x2(t - tau)
  x2: r1*exp(-d*tau)*x2(t - tau) - b*x2^2 - a1*y*x2/(x2 + k1)
  y: y*(r2 - a2*y/(x2 + k2)) - q*E*y
definitions:
  tau: tau0 + taum - taum*exp(-z)
  z: x1 + x2 + y
parameters:
  r1: 12
  d: 0.2
  b: 1.2
  a1: 0.5
  a2: 2
  k1: 2
  k2: 1
  r2: 2
  q: 0.25
  E: 4
  # Ours: the paper gives neither. Their sum is fitted, and (83) asks for taum > tau0.
  tau0: 1
  taum: exp(1) - 1
history: {x1: 1, x2: 2, y: 1}   # ours; the past of x1 is never read
initial:
  # (H3): the young at the start are the survivors of those born during the history.
  x1: integral(r1*exp(d*s)*x2(t + s), s, -(tau0 + taum), 0)
