# True classical theorems, and the rules that make a false twin of each. The labels are
# model-labelled; `why` gives the reason for each. See docs/accuracy.md.
#
# `model` is a model file and `theorem` a claim's theorem. `units` gives the dimension of every
# state and parameter that has one. Every parameter is positive unless its range says otherwise.

chemostat:
  says: Of two competitors, the one with the lower break-even concentration excludes the other.
  why: >-
    S + x1 + x2 tends to S0, and on that plane the system is competitive, with no interior
    equilibrium and only one stable one.
  model:
    equations:
      S: D*(S0 - S) - m1*S*x1/(a1 + S) - m2*S*x2/(a2 + S)
      x1: x1*(m1*S/(a1 + S) - D)
      x2: x2*(m2*S/(a2 + S) - D)
    parameters: {D: 0.5, S0: 3, m1: 2, m2: 1.5, a1: 1, a2: 1}
    history: {S: 1, x1: 0.5, x2: 0.5}
  units: {1/time: [D, m1, m2], size: [S, x1, x2, S0, a1, a2]}
  theorem:
    over: {D: [0.1, 1], S0: [0.5, 10], m1: [1.1, 5], m2: [1.1, 5], a1: [0.2, 5], a2: [0.2, 5]}
    let: {even1: a1*D/(m1 - D), even2: a2*D/(m2 - D)}
    if: [even1 < S0, even1 < even2]
    then: {tends to: {S: even1, x1: S0 - even1, x2: 0}}
  twins:
    - {raise: even2, in: if, why: "If even2 < even1 < S0, the second competitor wins."}
    - {drop: even1 < S0, why: "If even1 > S0, both wash out, and S tends to S0."}

enrichment-local:
  says: The Rosenzweig-MacArthur equilibrium is stable to the right of the prey isocline's hump.
  why: The Jacobian's determinant is positive, and its trace has the sign of K - a - 2*prey.
  model: &rosenzweig
    equations:
      x: r*x*(1 - x/K) - m*x*y/(a + x)
      y: y*(c*m*x/(a + x) - d)
    parameters: {r: 1, K: 2, m: 2, a: 1, c: 0.5, d: 0.5}
    history: {x: 1.5, y: 0.5}
  units: &rosenzweig-units {1/time: [r, m, d], size: [x, y, K, a]}
  theorem:
    let: &prey {prey: a*d/(c*m - d)}
    if: &right-of-the-hump [d < c*m, prey < K, K < a + 2*prey]
    then: stable
  twins:
    - {raise: a + 2*prey, in: if, why: The trace is positive once K > a + 2*prey.}
    - {drop: K < a + 2*prey, why: The trace is positive once K > a + 2*prey.}

enrichment-global:
  says: There, it attracts every positive solution.
  why: Solutions are bounded, and a Dulac function rules out cycles when the equilibrium is stable.
  model: *rosenzweig
  units: *rosenzweig-units
  theorem:
    over: &rosenzweig-ranges
      {r: [0.3, 3], K: [0.5, 5], m: [0.5, 5], a: [0.3, 3], c: [0.2, 1], d: [0.1, 1]}
    let: *prey
    if: *right-of-the-hump
    then: {tends to: equilibrium}
  twins:
    - {raise: a + 2*prey, in: if, why: The equilibrium is unstable once K > a + 2*prey.}
    - {drop: prey < K, why: "If prey > K there is no positive equilibrium, and y dies out."}

biomass:
  says: The total biomass of the Rosenzweig-MacArthur model is bounded in the end.
  why: W = c*x + y has W' + d*W = c*x*(r + d - r*x/K), which is at most c*K*(r + d)^2/(4*r).
  model: *rosenzweig
  units: *rosenzweig-units
  theorem:
    over: *rosenzweig-ranges
    then: {eventually: [c*x + y <= c*K*(r + d)^2/(4*r*d)]}
  twins:
    - lower: c*K*(r + d)^2/(4*r*d)
      in: then
      why: >-
        The bound is attained. At r = 1, K = 2, m = 5/3, a = 1, c = d = 0.5 the stable equilibrium
        (1.5, 0.375) has W = 1.125, which is the bound.

hayes:
  says: Past the first critical delay, the zero solution of Hayes' equation is unstable.
  why: A pair of roots crosses the imaginary axis there, and every crossing is to the right.
  model:
    equations: {x: -a*x - b*x(t - tau)}
    parameters: {a: 1, b: 2, tau: 2}
    history: {x: 1}
  units: {1/time: [a, b], time: [tau], size: [x]}
  theorem:
    at: {x: 0}
    if: [a < b, tau > arccos(-a/b)/sqrt(b^2 - a^2)]
    then: unstable
  twins:
    - {lower: arccos(-a/b), in: if, why: Zero is stable below the first critical delay.}
    - drop: tau > arccos(-a/b)/sqrt(b^2 - a^2)
      why: Zero is stable below the first critical delay.

stage-structure:
  says: In the Aiello-Freedman model, juveniles and adults tend to the positive equilibrium.
  why: >-
    The equation for A is monotone, with one positive equilibrium; that for J is linear and stable,
    and is driven by A.
  model:
    equations:
      J: alpha*A - g*J - alpha*exp(-g*tau)*A(t - tau)
      A: alpha*exp(-g*tau)*A(t - tau) - beta*A^2
    parameters: {alpha: 2, g: 0.3, beta: 0.5, tau: 1}
    history: {J: 1.7, A: 1}
  units: {1/time: [alpha, g], time: [tau], size: [J, A], 1/(time*size): [beta]}
  theorem:
    over: {alpha: [0.2, 20], g: [0.03, 1], beta: [0.05, 5], tau: [0.1, 5]}
    let: {adults: alpha*exp(-g*tau)/beta}
    then: {tends to: {A: adults, J: alpha*adults*(1 - exp(-g*tau))/g}}
  twins:
    - {lose: exp(-g*tau), in: let, why: "The limit of A is the theorem's, which is smaller."}
    - {raise: alpha*adults, in: then, why: "The limit of J is the theorem's, which is smaller."}

seir:
  says: If R0 > 1, the endemic state of the SEIR model attracts every positive solution.
  why: A weighted sum of x - x* log(x), over the three states, is a Lyapunov function.
  model:
    equations:
      S: mu*(N - S) - beta*S*I/N
      E: beta*S*I/N - (mu + sigma)*E
      I: sigma*E - (mu + g)*I
    parameters: {mu: 0.02, N: 1000, beta: 1.5, sigma: 0.5, g: 0.3}
    history: {S: 900, E: 10, I: 10}
  units: {1/time: [mu, beta, sigma, g], size: [S, E, I, N]}
  theorem:
    let: {R0: sigma/(mu + sigma)*beta/(mu + g)}
    if: [R0 > 1]
    then: {tends to: equilibrium}
  twins:
    - {lower: "1", in: if, why: "If R0 < 1 there is no endemic state, and the disease dies out."}
    - lose: sigma/(mu + sigma)
      in: let
      why: The factor is below 1, so this admits cases with R0 < 1, in which the disease dies out.

closed-sirs:
  says: In a closed SIRS model with vaccination, the disease is endemic if it can invade.
  why: On the plane S + I + R = N, the Dulac function 1/I rules out cycles.
  model:
    equations:
      S: w*R - beta*S*I/N - v*S
      I: beta*S*I/N - g*I
      R: g*I + v*S - w*R
    parameters: {beta: 2, g: 0.5, w: 0.2, v: 0.1, N: 100}
    history: {S: 90, I: 5, R: 5}
  units: {1/time: [beta, g, w, v], size: [S, I, R, N]}
  theorem:
    over: {beta: [0.2, 10], g: [0.1, 2], w: [0.02, 1], v: [0.01, 1], N: [10, 1000]}
    histories: {S: [N/1000, N], I: [N/1000, N], R: N - S - I}
    if: [w/(w + v)*beta > g]
    then: {tends to: {S: g*N/beta, I: N*(w - (w + v)*g/beta)/(g + w)}}
  twins:
    - lose: w/(w + v)
      in: if
      why: This admits cases in which the disease dies out, and the formula for I is negative.
    - {raise: g*N/beta, in: then, why: "The limit of S is the theorem's, which is smaller."}

mutualism:
  says: Lotka-Volterra mutualists stay bounded if self-limitation outweighs mutual benefit.
  why: The system is cooperative, and large multiples of its equilibrium are upper solutions.
  model:
    equations:
      x: x*(r1 - a11*x + a12*y)
      y: y*(r2 + a21*x - a22*y)
    parameters: {r1: 1, r2: 0.5, a11: 1, a12: 0.5, a21: 0.4, a22: 1}
    history: {x: 1, y: 1}
  units: {1/time: [r1, r2], size: [x, y], 1/(time*size): [a11, a12, a21, a22]}
  theorem:
    if: [a12*a21 < a11*a22]
    then: bounded
  twins:
    - {raise: a11*a22, in: if, why: "If a12*a21 > a11*a22, every positive solution blows up."}
    - {drop: a12*a21 < a11*a22, why: "If a12*a21 > a11*a22, every positive solution blows up."}

instant-feedback:
  says: A delayed logistic equation is globally stable if its instantaneous term dominates.
  why: x - x* log(x), plus a multiple of the integral of (x - x*)^2 over the delay, decreases.
  model:
    equations: {x: x*(r - a*x - b*x(t - tau))}
    parameters: {r: 1, a: 1, b: 0.5, tau: 1}
    history: {x: 0.5}
  units: {1/time: [r], time: [tau], size: [x], 1/(time*size): [a, b]}
  theorem:
    over: {r: [0.1, 10], a: [0.1, 10], b: [-2*a, 2*a], tau: [0.1, 10]}
    if: [b < a, a + b > 0]
    then: {tends to: {x: r/(a + b)}}
  twins:
    - raise: a
      in: b < a
      why: >-
        By Hayes' criterion the equilibrium is unstable if b > a and r*tau is above
        arccos(-a/b)*sqrt((b + a)/(b - a)). At b = 1.015*a that is 34.4, and r*tau goes up to 100.
    - {drop: a + b > 0, why: "If a + b < 0 the limit is negative, and solutions stay positive."}

gompertz-harvest:
  says: A Gompertz stock, of which a share is taken at intervals, tends to one periodic solution.
  why: From one harvest to the next, log(x/K) follows a linear map with slope exp(-r*T).
  model:
    equations: {x: r*x*log(K/x)}
    parameters: {r: 1, K: 10, E: 0.3, T: 1}
    history: {x: 5}
    impulses: [{every: T, set: {x: (1 - E)*x}}]
  units: {1/time: [r], time: [T], size: [x, K]}
  theorem:
    over: {r: [0.2, 5], K: [1, 100], E: [0.05, 0.9], T: [0.2, 5]}
    let: {least: K*(1 - E)^(1/(1 - exp(-r*T)))}
    then: {tends to: {x: [least, least/(1 - E)]}}
  twins:
    - {raise: K, in: let, why: "The orbit is the theorem's, which is lower."}
    - {lose: (1 - E), in: then, why: "Each harvest moves the stock, so it has no constant limit."}

pulse-vaccination:
  says: Pulse vaccination eradicates a disease if it keeps the mean of S below the threshold.
  why: >-
    In the end S lies below any level above the disease-free orbit, whose mean is N*share. The
    equation for I is linear in I.
  model:
    equations:
      S: mu*(N - S) - beta*S*I/N
      I: beta*S*I/N - (mu + g)*I
    parameters: {mu: 0.1, N: 1000, beta: 2, g: 1, p: 0.5, T: 2}
    history: {S: 500, I: 10}
    impulses: [{every: T, set: {S: (1 - p)*S}}]
  units: {1/time: [mu, beta, g], time: [T], size: [S, I, N]}
  theorem:
    over: {mu: [0.02, 0.5], beta: [0.5, 20], g: [0.2, 5], p: [0.1, 0.9], T: [0.5, 5]}
    let: {share: 1 - p*(1 - exp(-mu*T))/(mu*T*(1 - (1 - p)*exp(-mu*T)))}
    if: [beta*share < mu + g]
    then: {tends to: {I: 0}}
  twins:
    - raise: mu + g
      in: if
      why: &invades >-
        Along the disease-free orbit, I has the multiplier exp((beta*share - mu - g)*T). If that is
        above 1, I cannot tend to 0.
    - {drop: beta*share < mu + g, why: *invades}

pulses-with-latency:
  says: Pulse vaccination eradicates a disease with a spread latency if the peak of S is low enough.
  why: >-
    In the end S lies below any level above N*peak, the top of the disease-free orbit. Then I lies
    below the solution of a linear equation with a positive kernel, whose gains are less than its
    losses.
  model:
    equations:
      S: mu*(N - S) - beta*S*I/N
      I: beta*integral(exp(-mu*s)*S(t - s)*I(t - s), s, 0, tau)/(N*tau) - (mu + g)*I
    parameters: {mu: 0.2, N: 1000, beta: 1.5, g: 0.5, tau: 1.3, p: 0.5, T: 1}
    history: {S: 500, I: 10}
    impulses: [{every: T, set: {S: (1 - p)*S}}]
  units: {1/time: [mu, beta, g], time: [T, tau], size: [S, I, N]}
  theorem:
    over: {mu: [0.05, 0.5], beta: [0.5, 10], g: [0.2, 2], p: [0.1, 0.9], T: [1, 3], tau: [0.2, 2]}
    let:
      peak: (1 - exp(-mu*T))/(1 - (1 - p)*exp(-mu*T))
      survival: (1 - exp(-mu*tau))/(mu*tau)
    if: [beta*peak*survival < mu + g]
    then: {tends to: {I: 0}}
  twins:
    - drop: beta*peak*survival < mu + g
      why: >-
        If beta*(1 - p)*peak*survival > mu + g, a rare disease grows even at the trough of the
        disease-free orbit, so I cannot tend to 0.

seasons:
  says: A harvested logistic stock in a seasonal world persists if its mean growth is positive.
  why: 1/x solves a linear periodic equation, with the multiplier exp((h - r)*T).
  model:
    equations: {x: x*(r*(1 + swing*sin(2*pi*t/T)) - h - a*x)}
    parameters: {r: 1, swing: 0.3, T: 1, h: 0.4, a: 0.5}
    history: {x: 1}
  units: {1/time: [r, h], time: [T], size: [x], 1/(time*size): [a]}
  theorem:
    if: [h < r]
    then: {permanent: [x]}
  twins:
    - {raise: r, in: if, why: "If h > r, 1/x grows without bound."}
    - {drop: h < r, why: "If h > r, 1/x grows without bound."}

closed-season:
  says: A logistic stock with a good and a bad season has one attracting cycle if its mean growth is positive.
  why: 1/x solves a linear periodic equation, with the multiplier exp((d*(1 - w) - r*w)*T).
  model:
    equations: {x: "x*(where(mod(t, T) < w*T, r, -d) - a*x)"}
    parameters: {r: 2, d: 0.5, w: 0.5, T: 1, a: 0.5}
    history: {x: 1}
  units: {1/time: [r, d], time: [T], size: [x], 1/(time*size): [a]}
  theorem:
    over: {r: [0.2, 5], d: [0.2, 5], w: [0.1, 0.9], T: [0.3, 3]}
    if: [d*(1 - w) < r*w]
    then: {tends to: orbit}
  twins:
    - {raise: r*w, in: if, why: "If d*(1 - w) > r*w, 1/x grows without bound."}
    - {drop: d*(1 - w) < r*w, why: "If d*(1 - w) > r*w, 1/x grows without bound."}

allee:
  says: With a strong Allee effect, a population that starts above the threshold tends to K.
  why: The growth rate is positive between A and K, and negative above K.
  model: &allee
    equations: {x: r*x*(x/A - 1)*(1 - x/K)}
    parameters: {r: 1, A: 2, K: 10}
    history: {x: 5}
  units: &allee-units {1/time: [r], size: [x, A, K]}
  theorem:
    histories: {x: [A/10, 3*K]}
    histories if: [x > A]
    if: [A < K]
    then: {tends to: {x: K}}
  twins:
    - {lower: A, in: histories if, why: A population that starts below A dies out.}
    - {drop: A < K, why: "If K < A, a population that starts above A tends to A."}

below-threshold:
  says: With a strong Allee effect, a population that starts below the threshold dies out.
  why: The growth rate is negative between 0 and A.
  model: *allee
  units: *allee-units
  theorem:
    over: {r: [0.1, 10], A: [0.5, 5], K: [1, 20]}
    histories: {x: [A/10, A]}
    histories if: [x < A]
    if: [A < K]
    then: {tends to: {x: 0}}
  twins:
    - {drop: A < K, why: "If K < A, a population that starts below A tends to K."}

uniform-kernel:
  says: The logistic equation with a uniform kernel is stable if r*tau < pi^2/2.
  why: The first root on the imaginary axis is i*pi/tau, at r*tau = pi^2/2.
  model:
    equations: {x: "r*x*(1 - integral(x(t - s), s, 0, tau)/(tau*K))"}
    parameters: {r: 1, K: 5, tau: 2}
    history: {x: 1}
  units: {1/time: [r], time: [tau], size: [x, K]}
  theorem:
    if: [r*tau < pi^2/2]
    then: stable
  twins:
    - {raise: pi^2/2, in: if, why: That root crosses to the right.}

leslie-gower:
  says: In the Leslie-Gower model, prey that start below their capacity stay below it.
  why: At H = r1/b the prey decline.
  model:
    equations:
      H: H*(r1 - a1*P - b*H)
      P: P*(r2 - a2*P/H)
    parameters: {r1: 1, r2: 0.5, a1: 0.4, a2: 1, b: 0.2}
    history: {H: 2, P: 1}
  units: {1/time: [r1, r2, a2], size: [H, P], 1/(time*size): [a1, b]}
  theorem:
    histories if: [H <= r1/b]
    then: {always: [H <= r1/b]}
  twins:
    - {raise: r1/b, in: histories if, why: The prey may then start above the bound.}
    - {drop: H <= r1/b, why: The prey may then start above the bound.}

budworm:
  says: Below the cusp, the spruce budworm model has just one positive equilibrium.
  why: >-
    Folds lie on K/A = 2*u^3/(u^2 - 1), r*A/B = 2*u^3/(1 + u^2)^2 with u > 1, and the least K/A
    there is 3*sqrt(3).
  model:
    equations: {x: r*x*(1 - x/K) - B*x^2/(A^2 + x^2)}
    parameters: {r: 0.5, K: 4, A: 1, B: 1}
    history: {x: 1}
  units: {1/time: [r], size: [x, K, A], size/time: [B]}
  theorem:
    over: {r: [0.2, 2], K: [1, 20]}
    if: [K < 3*sqrt(3)*A]
    then: {holds: [1 <= equilibria <= 1]}
  twins:
    - drop: K < 3*sqrt(3)*A
      why: At r = 0.5, K = 10 there are three equilibria, 0.683, 2 and 7.317.
    - raise: 3*sqrt(3)
      in: if
      why: At r = 0.6435, K = 5.29 there are three equilibria, 1.420, 1.796 and 2.073.

hutchinson-hopf:
  says: The delayed logistic equation has a Hopf bifurcation at r*tau = pi/2.
  why: The root i*r is on the axis there, and its real part has the slope r^2/(1 + pi^2/4) in tau.
  model:
    equations: {x: r*x*(1 - x(t - tau)/K)}
    parameters: {r: 1, K: 5, tau: 1}
    history: {x: 1}
  units: {1/time: [r], time: [tau], size: [x, K]}
  theorem:
    over: {r: [0.1, 10], K: [0.1, 10], tau: pi/(2*r)}
    then: {hopf: tau}
  twins:
    - {raise: pi, in: over, why: "Roots lie on the axis only where r*tau is pi/2, 5*pi/2, ..."}

enrichment-count:
  says: If the prey can feed the predator, there is exactly one positive equilibrium.
  why: The predator's equation fixes x, and the prey's then gives a positive y just if x < K.
  model: *rosenzweig
  units: *rosenzweig-units
  theorem:
    over: *rosenzweig-ranges
    let: *prey
    if: [d < c*m, prey < K]
    then: {holds: [equilibria = 1]}
  twins:
    - {raise: K, in: prey < K, why: If prey > K there is none.}

culling:
  says: Right of the prey isocline's hump, a higher death rate leaves fewer predators.
  why: The prey rise with d, and y = r*(1 - x/K)*(a + x)/m falls in x just if K < a + 2*x.
  model: *rosenzweig
  units: *rosenzweig-units
  theorem:
    over: *rosenzweig-ranges
    let: *prey
    if: *right-of-the-hump
    then: {holds: ["diff(y, d) < 0"]}
  twins:
    - {raise: a + 2*prey, in: if, why: "Left of the hump the predators rise, by the hydra effect."}

spraying:
  says: The pest-free orbit is stable if the pulses kill more than the pest gains between them.
  why: >-
    The released predators have the integral mu/d over a period, so a rare pest has the multiplier
    (1 - p)*exp(r*T - b*mu/d).
  model:
    equations: {x: r*x*(1 - x/K) - b*x*y, y: c*b*x*y - d*y}
    parameters: {r: 1, K: 10, b: 0.5, c: 0.3, d: 0.5, p: 0.5, mu: 1, T: 1}
    history: {x: 1, y: 1}
    impulses: [{every: T, set: {x: (1 - p)*x, y: y + mu}}]
  units: {1/time: [r, d], time: [T], size: [x, y, K, mu], 1/(time*size): [b]}
  theorem:
    over: {r: [0.3, 3], d: [0.2, 2], p: [0.1, 0.9], mu: [0.2, 5], T: [0.5, 5]}
    at: {x: 0}
    if: [r*T < b*mu/d - ln(1 - p)]
    then: stable
  twins:
    - {lower: r*T, in: if, why: That multiplier then exceeds 1.}

strong-kernel:
  says: Logistic growth with a gamma kernel of shape 2 is stable at its capacity if r < 2*a.
  why: The roots are those of z^3 + 2*a*z^2 + a^2*z + r*a^2, and Routh and Hurwitz ask for r < 2*a.
  model:
    equations:
      x: r*x*(1 - integral(a^2*s*exp(-a*s)*x(t - s), s, 0, inf)/K)
    parameters: {r: 1, K: 5, a: 1}
    history: {x: 1}
  units: {1/time: [r, a], size: [x, K]}
  theorem:
    if: [r < 2*a]
    then: stable
  twins:
    - {raise: 2*a, in: if, why: A pair of roots crosses the axis at r = 2*a.}

delay-can-destabilise:
  says: Some delay below 1.01*pi/(2*r) makes the logistic equation unstable.
  why: It is unstable as soon as r*tau > pi/2.
  model:
    equations: {x: r*x*(1 - x(t - tau)/K)}
    parameters: {r: 1, K: 5, tau: 1}
    history: {x: 1}
  units: {1/time: [r], time: [tau], size: [x, K]}
  theorem:
    if: [r*tau < 1.01*pi/2]
    then: {for some: unstable}
  twins:
    - {lower: pi, in: if, why: It is stable whenever r*tau < pi/2.}

ricker-map:
  says: The Ricker map's carrying capacity attracts every positive solution if r < 2.
  why: (x - K)^2 falls at each step for r <= 2, and the multiplier at K is 1 - r.
  model:
    next: {x: x*exp(r*(1 - x/K))}
    parameters: {r: 1.5, K: 10}
    history: {x: 5}
  units: {size: [x, K]}
  theorem:
    over: {r: [0.1, 4], K: [5, 50]}
    if: [r < 2]
    then: {tends to: {x: K}}
  twins:
    - {raise: "2", in: if, why: "Once r > 2 the multiplier is below -1, and a 2-cycle attracts."}
    - {drop: r < 2, why: "Once r > 2 the multiplier is below -1."}

beverton-holt:
  says: A harvested Beverton-Holt stock tends to its equilibrium if it can replace itself.
  why: In 1/x the map is linear, with the slope 1/(R*(1 - h)).
  model:
    next: {x: (1 - h)*R*x/(1 + x/M)}
    parameters: {R: 3, h: 0.2, M: 10}
    history: {x: 5}
  units: {size: [x, M]}
  theorem:
    over: {R: [0.5, 10], h: [0.05, 0.9], M: [1, 100]}
    let: {net: R*(1 - h)}
    if: [net > 1]
    then: {tends to: {x: M*(net - 1)}}
  twins:
    - {lower: "1", in: if, why: "If net < 1 the stock dies out, and the stated limit is negative."}
    - {lose: 1 - h, in: let, why: "The limit is M*(R*(1 - h) - 1)."}

levin-may:
  says: The Ricker map with a lag of k steps is stable at K if r < 2*cos(k*pi/(2*k + 1)).
  why: The multipliers solve z^(k + 1) - z^k + r = 0, and first reach the unit circle at that r.
  model:
    next: {x: x*exp(r*(1 - x(t - k)/K))}
    parameters: {r: 0.3, k: 2, K: 10}
    history: {x: 5}
  units: {size: [x, K]}
  theorem:
    over: {r: [0.01, 3], k: [0, 10], K: [1, 100]}
    let: {most: 2*cos(k*pi/(2*k + 1))}
    if: [r < most]
    then: stable
  twins:
    - {raise: most, in: if, why: A multiplier leaves the unit circle at that r.}

pielou:
  says: With a lag of one step, every positive solution of Pielou's map tends to its equilibrium.
  why: >-
    Solutions are bounded, and each swing about the equilibrium is smaller than the last. The
    multipliers solve z^2 - z + (a - 1)/a = 0.
  model:
    next: {x: a*x/(1 + b*x(t - 1))}
    parameters: {a: 2, b: 0.1}
    history: {x: 5}
  units: {size: [x], 1/size: [b]}
  theorem:
    over: {a: [0.5, 20], b: [0.01, 1]}
    let: {level: (a - 1)/b}
    if: [a > 1]
    then: {tends to: {x: level}}
  twins:
    - {raise: a - 1, in: let, why: "The equilibrium is (a - 1)/b."}
    - {drop: a > 1, why: "If a < 1 the population dies out."}

economic-threshold:
  says: A logistic pest that is culled at a threshold below its capacity tends to a cycle of order 1.
  why: It rises to h from any level below, and each cull puts it back at the same level.
  model:
    equations: {x: r*x*(1 - x/K)}
    parameters: {r: 1, K: 10, h: 5, p: 0.5}
    history: {x: 0.5}
    impulses: [{when: x > h, set: {x: (1 - p)*x}}]
  units: {1/time: [r], size: [x, K, h]}
  theorem:
    over: {r: [0.3, 3], K: [2, 20], h: [2, 20], p: [0.1, 0.9]}
    if: [h < K]
    then: {tends to cycle: 1}
  twins:
    - {raise: K, in: if, why: "If h > K the pest tends to K, and is never culled."}

sprayed-predators:
  says: The cycle without predators is stable if each spray kills more of them than they gain in a period.
  why: >-
    Over a period T of the logistic pest, the integral of x is K*log((K - low)/(K - h))/r. So rare
    predators have the multiplier (1 - k)*exp(c*that - d*T).
  model:
    equations: {x: r*x*(1 - x/K) - b*x*y, y: y*(c*x - d)}
    parameters: {r: 1, K: 10, b: 0.5, c: 0.2, d: 0.5, h: 5, p: 0.5, k: 0.5}
    history: {x: 1, y: 1}
    impulses: [{when: x > h, set: {x: (1 - p)*x, y: (1 - k)*y}}]
  units: {1/time: [r, d], size: [x, y, K, h], 1/(time*size): [b, c]}
  theorem:
    over: {d: [0.2, 1], h: [2, 8], p: [0.2, 0.8], k: [0.05, 0.9]}
    let: {room: ln((K - (1 - p)*h)/(K - h)), T: (room - ln(1 - p))/r}
    at: {y: 0}
    if: [c*K*room/r < d*T - ln(1 - k)]
    then: {stable cycle: 1}
  twins:
    - {lower: c*K*room/r, in: if, why: That multiplier then exceeds 1.}
