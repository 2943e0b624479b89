# System (2.1), with the parameters of Section 4.2.
equations:
  x: x*(r - a*x - a1*y2)
  y1: a2*x(t - tau)*y2(t - tau) - (r1 + d)*y1
  y2: d*y1 - r2*y2 - beta*y2^2 - q*E*y2
  E: alpha0*E*((p - sigma)*q*y2 - c)
parameters:
  r: 2
  a: 0.5
  beta: 0.5
  a1: 3
  a2: 2
  r1: 1
  r2: 0.1
  d: 1
  p: 13
  q: 0.18
  alpha0: 0.08
  c: 1
  sigma: 2.3
  tau: 1.2    # ours: a delay at which the populations cycle
history: {x: 1, y1: 0.5, y2: 0.5, E: 3}   # ours: the paper gives no starting values
