"""The work on a paper, which is done claim by claim.

`keys` names all that a result rests on, `store` keeps it under that name, `checker` computes what
is not kept, and `parallel` shares the claims among processes.
"""
