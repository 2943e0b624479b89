# Van der Pol's oscillator, whose slow stretches are stiff and end in sudden jumps.
equations:
  x: y
  y: mu*(1 - x^2)*y - x
parameters: {mu: 1000}
history: {x: 2, y: 0}
