"""The times on which a step must end, because the solution or the equations are not smooth there.

`breakpoints` keeps the list of such times, foresees their echoes through constant lags, and
restarts the run at each. `location` searches a finished step for those that cannot be foreseen.
`impulses` applies the jumps of the state at given times. `conditions` watches the thresholds of
the others, and `firing` applies those. `pulses` ends a step where a narrow forcing may peak.
"""
