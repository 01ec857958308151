"""The numbers that steer the iteration. They decide how soon a step converges, and never whether it has.

benchmarks/tuning.py runs stopes again without each, and docs/performance.md gives what that costs. Where
walls are as rough as the fill, any of them can also change which of several equilibria is found.
"""

DEPTH = 20  # iterates that are mixed
ROUND = 30  # iterations of mixing, at the most, before plastic flow is made permanent
WARM_UP = 3  # iterations of a round that cannot be its best, so that it moves on from the last round's
# Under a lift of one row, a round ends early when it goes stale on points that dither about yield: within so
# many times the tolerance (or the default one, if less), SPAN iterations leave such a share of the residual.
# In a larger step, what that would lock in can decide whether a rough wall slides or the fill shears.
SPAN, STALE = 3, ((30, 0.6), (100, 0.8))
# The share of the last lift's change that the next starts from. Yielded fill barely resists some patterns of
# movement, which a full prediction would pass on from lift to lift.
PREDICTED_SHARE = 0.98

PATIENCE = 150  # iterations that may pass without halving the residual, before the fill is left to relax
FIRST_RELAXATION, GROWTH = 100, 1.5  # the iterations of the first spell, and each later one over the last
DAMPING = 20  # the share of its momentum that an iteration loses, times the length of the spell

# The penalty that stands for a spring in the matrix, over the stiffness of the cell beside it. That in shear
# is divided by the root of the cells across, to lie between the stiffness of a cell and that of the width.
NORMAL_PENALTY, SHEAR_PENALTY, BONDED_PENALTY = 1.0, 1.0, 1e4
FLATTEST = 0.5  # the least thickness that a cell counts as having in the normal penalty, over its side
# Under a thick lift a lower one lets a wall slip from the first iteration, before the fill beside it is
# sheared too far. Under single rows it would be slower, and let rounding move the stress on a curing wall.
LARGE_STEP_SHEAR_PENALTY = 0.17
MISFIT_WEIGHT = 0.3  # of a spring's misfit among the errors, over the shear stiffness of its cell

LAG = 1.2  # the factor by which a property or the time step may drift before the matrix follows it
SLOPE_LAG = 0.6  # the same for the slopes of retention, as a share
WIDEST_CHANGE = 0.2  # of the effective saturation in one iteration: a steep curve's slope holds no further

LEAF = 48  # unknowns that the factor does not divide
SLAB = 0.4  # height over width of the slabs that a tall mesh is first cut into, so that a lift redoes few

# Bounds, so that a step ends: new matrices for a nonlinear water balance, beyond one for every other
# iteration, before a shorter step is tried; and corrections in a row of the water's account.
MOST_SLOPES, LAST_TOUCHES = 15, 10
