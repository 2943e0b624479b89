# yaml-language-server: $schema=../.schemas/model.schema.json
# The paper's model. This one is Hutchinson's equation: replace it with yours.

equations:                      # for each state, its derivative in time
  x: r*x*(1 - x(t - tau)/K)     # x(t - tau) is the past; every product needs its *

parameters:                     # the values of the paper's example
  r: 1
  K: 2
  tau: 1

history:                        # each state up to t = 0; it may depend on t
  x: 0.5

# definitions:                  # named pieces, for use in the equations
#   eaten: x/(1 + x)
# impulses:                     # harvesting or stocking at set times
#   - {every: 5, set: {x: 0.8*x}}
