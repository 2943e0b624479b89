# System (2.2): prey stocked at a constant rate. The numbers are ours.
equations:
  x1: x1*(r - a*x1 - b*x2) + mu
  x2: x2*(c*x1 - d)
parameters: {r: 1, a: 1, b: 1, c: 2, d: 3, mu: 2}
history: {x1: 1, x2: 1}
