"""The branches of a map's cycles, and the late iterates that an orbit diagram shows.

`corrector` poses the equations, `problem` hands them to the continuation loop, `branches` follows
one branch with its special points, and `cascade` goes on from each period doubling to the next. A
map's fixed points are followed as equilibria are.
"""
