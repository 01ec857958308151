"""The plane-strain stope by finite volumes, in FiPy and plain NumPy. It shares no numerics with `sim.engine`.

Read `skeleton`, `contact` and `water` for the equations, `step` for how they are solved together, and
`filling` for the order of events. Compression is positive. The last axis of an array runs over cells,
faces or points.
"""
