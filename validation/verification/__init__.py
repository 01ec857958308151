"""Problems with a known answer, solved by the simulator.

A problem's `run` makes its section of the report. Most also have a `solve`, which gives the computed values
beside the exact ones.
"""

from ..suite.findings import Topic
from . import (
    benchmark,
    deep_walls,
    fipy_columns,
    gibson,
    growing_slice,
    hopper,
    inclined_flow,
    kirsch,
    kratos,
    mandel,
    mohr_coulomb,
    patch,
    prandtl,
    salencon,
    sliding_block,
    terzaghi,
)
from .curing import column, element, layer
from .limit_analysis import bodies, faces
from .three_dimensions import brick_patch, limits, peers, symmetry
from .water import boundaries, columns, seepage_face, settling_column, slurry, vauclin

GROUP, FIPY = "Verification", "The FiPy model"
TOPICS = (
    Topic("patch", "Patch test on distorted cells", GROUP, patch.run),
    Topic("mohr-coulomb", "Oedometer and biaxial tests", GROUP, mohr_coulomb.run),
    Topic("sliding-block", "Sliding block", GROUP, sliding_block.run),
    Topic("prandtl", "Prandtl's footing", GROUP, prandtl.run, 20),
    Topic("kirsch", "Kirsch's hole with internal pressure", GROUP, kirsch.run, 3),
    Topic("salencon", "Salençon's hole in yielding rock", GROUP, salencon.run),
    Topic("terzaghi", "Terzaghi's consolidation", GROUP, terzaghi.run, 3),
    Topic("mandel", "Mandel's slab", GROUP, mandel.run, 3),
    Topic("gibson", "Gibson's growing layer", GROUP, gibson.run, 5),
    Topic("inclined-flow", "Manufactured flow on an inclined mesh", GROUP, inclined_flow.run),
    Topic("deep-walls", "Wall stresses deep in a stope", GROUP, deep_walls.run, 20),
    Topic("hopper", "A conical hopper", GROUP, hopper.run, 2),
    Topic("growing-slice", "The growing slice beside closed forms", GROUP, growing_slice.run),
    Topic("kratos", "A stope solved by Kratos", GROUP, kratos.run),
    Topic("benchmark", "The benchmark stope under refinement", GROUP, benchmark.run, 20, in_quick=False),
    Topic("curing-element", "Curing with no flow", GROUP, element.run),
    Topic("curing-layer", "A layer that consumes its water", GROUP, layer.run, 5),
    Topic("curing-column", "A column that cures as it is poured", GROUP, column.run, 2),
    Topic("water-column", "A column that drains until it is still", GROUP, columns.draining, 2),
    Topic("water-infiltration", "Steady infiltration", GROUP, columns.infiltration),
    Topic("water-seepage-face", "A block with a seepage face", GROUP, seepage_face.run, 10),
    Topic("water-vauclin", "Vauclin's measured water table", GROUP, vauclin.run, 6),
    Topic("water-opengeosys", "A settling column solved by OpenGeoSys", GROUP, settling_column.run),
    Topic("water-boundaries", "Groundwater, and a barricade that resists", GROUP, boundaries.run, 2),
    Topic("water-slurry", "A slurry, and its pond", GROUP, slurry.run),
    Topic("3d-patch", "Patch test on distorted bricks", GROUP, brick_patch.run),
    Topic("3d-symmetry", "Rollers, a turned stope and a half model", GROUP, symmetry.run, 6),
    Topic("3d-limits", "Four walls deep down, and flow along a drive", GROUP, limits.run, 5),
    Topic("3d-kratos", "Four bonded walls solved by Kratos", GROUP, peers.bonded),
    Topic("3d-sliding", "Four sliding walls solved by another code", GROUP, peers.sliding, 5),
    Topic("limits-bodies", "Bounds on Prandtl's load, a cylinder and a sphere", GROUP, bodies.run, 10),
    Topic("limits-cuts", "Bounds on upright cuts", GROUP, faces.cuts, 500),
    Topic("limits-stopes", "Exposed stopes bracketed by another program", GROUP, faces.stopes, 100),
    Topic("fipy-oedometer", "The oedometer", FIPY, fipy_columns.run_oedometer),
    Topic("fipy-terzaghi", "Terzaghi's consolidation", FIPY, fipy_columns.run_terzaghi, 15),
    Topic("fipy-gibson", "Gibson's growing layer", FIPY, fipy_columns.run_gibson, 25),
    Topic("fipy-curing-layer", "A layer that consumes its water", FIPY, fipy_columns.run_curing, 10),
    Topic("fipy-curing-column", "The curing column's reference values", FIPY, column.regenerate, 40, False),
    Topic("fipy-deep-walls", "Wall stresses deep in a stope", FIPY, deep_walls.run_in_fipy, 40),
)
