# yaml-language-server: $schema=../.schemas/paper.schema.json
# The citation, and what the report says of the model. All of it is optional.

title: The title of the paper
# authors: As the paper lists them
# journal: Its name
# year: 2020
# doi: 10.1000/182

# symbols:                      # what each one means
#   x: the population
#   tau: the delay
# sets:                         # named parameter sets; a claim picks one with `set: slow`
#   slow: {tau: 1.8}
# runs:                         # simulations to draw, such as the paper's figures
#   figure-2: {set: slow, until: 100}
