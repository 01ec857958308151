"""The direct solver of the iteration's matrix: multifrontal, and redone only where the matrix has changed.

It is our own because it fills a stope several times as fast as CHOLMOD (docs/performance.md), which must
order and factorise each lift anew and has no single precision. It also takes the water's rows, which are not
definite, and with retention not symmetric.

`ordering` cuts the finished mesh into a tree of fronts. A front is a dense matrix: its pivots, then the later
unknowns that they are joined to. Eliminating the pivots leaves a remainder, which is added to the parent's
front. A changed block thus redoes one front and its ancestors. The factor is stored in these arrays:

table     a row for each front, children first, with where its parts start in the arrays below
rows      each front's unknowns in place, pivots first
pool      doubles: scratch, then the fronts being eliminated and the remainders that may be needed again.
          A front's rows are `stride` apart, and are padded to whole tiles
inverses  singles: pivots are taken in panels of 16, and each splits what is left of its front as
          [[A, B], [C, D]], leaving D - CA⁻¹B. This holds A⁻¹
upper     singles: -A⁻¹B
lower     singles: (-CA⁻¹)ᵀ, which for a symmetric matrix is `upper` itself

A panel of the last three lies in strips of eight columns, each row after row, padded with zeros to an even
number of rows. One vector so holds two rows of a strip, and a sweep reads memory in order.
"""

from .factor import Factor, Singular

__all__ = ["Factor", "Singular"]
