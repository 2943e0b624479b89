# Pulse vaccination against an infection with a latent delay, in 1e8 people.
equations:
  S: mu*(N - S) - beta*S*I
  I: beta*exp(-mu*tau)*S(t - tau)*I(t - tau) - (g + mu)*I
parameters: {N: 1e8, mu: 0.02, beta: 1.8e-5, g: 100, tau: 0.02, p: 0.5, T: 2}
history: {S: 5e6, I: 1000}
impulses:
  - every: T
    set: {S: (1 - p)*S}
