# Robertson's three reactions, whose rates differ by nine powers of ten.
equations:
  x: -a*x + b*y*z
  y: a*x - b*y*z - c*y^2
  z: c*y^2
parameters: {a: 0.04, b: 1e4, c: 3e7}
history: {x: 1, y: 0, z: 0}
