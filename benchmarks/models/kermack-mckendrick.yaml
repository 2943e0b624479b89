# An epidemic with incubation and fading immunity, as in Hairer, Nørsett and Wanner.
equations:
  S: I(t - immunity) - S*I(t - incubation)
  I: S*I(t - incubation) - I
  R: I - I(t - immunity)
parameters: {incubation: 1, immunity: 10}
history: {S: 5, I: 0.1, R: 1}
