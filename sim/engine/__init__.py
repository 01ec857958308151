"""A body under load, by finite elements. Nothing here knows a case, and stress is tension positive.

`model` describes the body and its state, and `analysis` takes it from one equilibrium to the next.
`solid`, `contacts` and `water` hold the physics, and `solving` the equations of a step and their iteration.
That draws its corrections from `matrix`, which `factor` factorises.
"""
