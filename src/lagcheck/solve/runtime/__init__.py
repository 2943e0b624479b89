"""The Python side of a run: all that the compiled kernel cannot do for itself.

`program` compiles a model's plan with a method. `workspace` allocates the memory of a run for such
a program, and `problem` fills in the numbers. `driving` then calls the kernel until the run is
done. When the kernel returns early, the workspace gets more memory or the implicit method,
`troughs` judges a state that has come back from underflow, or `failures` words the error.
"""
