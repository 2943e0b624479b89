# Equation (48), of Lemma 7. The numbers are ours.
equations:
  x: a*x(t - tau) - b*x - c*x^2
parameters: {a: 2, b: 1, c: 1, tau: 1}
history: {x: 0.5}
