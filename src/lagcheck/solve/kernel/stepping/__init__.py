"""The loop over the steps.

`loop` is the entry point. It has `starting` set up the run. For each step it asks `control` for a
length, and `attempt` to try it with the method. After a step, `monitor` judges the run's progress,
and `switching` changes the method where the run turns stiff, and back.
"""
