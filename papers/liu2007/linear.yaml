# Equation (3.10), of Lemma 3.4. The numbers are ours.
equations:
  x: a1*x(t - tau) - a2*x
parameters: {a1: 1, a2: 2, tau: 1}
history: {x: 1}
