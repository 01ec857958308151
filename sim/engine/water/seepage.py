"""The flow problem of a mesh whose cells are placed in order."""

from functools import cached_property

import numpy as np

from ..mesh import FRONT, Array, Indices, Mesh
from ..model import Saturation
from .darcy import CONDUCTANCE, FREEDOM, HEAD, ONE_WAY, Network, add_flow_slopes, net_outflow, vertex_weights
from .faces import Faces

# The nodes of each edge that is square to a plane of the mesh.
_EDGES = {
    2: np.arange(4).repeat(2).reshape(4, 2),
    3: np.array(
        [*((a + k, (a + 1) % 4 + k) for a in range(4) for k in (0, 4)), *((a, a + 4) for a in range(4))]
    ),
}


class Seepage:
    """How the cells are joined. With `seeps`, a drain that has no groundwater against it lets no water in."""

    def __init__(self, mesh: Mesh, saturation: Saturation, seeps: bool = False) -> None:
        self.faces = faces = Faces.of(mesh)
        self.open_surface, self.seeps, count = saturation.open_surface, seeps, len(mesh.cells)
        sides, outer = (faces.cells[:, 0], faces.side), faces.cells[:, 1] == count
        self.drained = outer & saturation.drained[sides]
        covered = 0 if saturation.covered is None else saturation.covered[sides]
        self.covered = np.where(outer, covered, faces.cells[:, 1])
        self.resistance = (
            np.zeros(len(outer)) if saturation.resistance is None else saturation.resistance[sides]
        )
        self.beyond = faces.cells[faces.of_cells].sum(axis=2) - np.arange(count)[:, None]

        # Vertices are numbered in their order of birth, like the cells and the faces.
        corners = mesh.cells[:, :4]
        nodes, first, vertex = np.unique(corners, return_index=True, return_inverse=True)
        order = np.argsort(first)
        self.nodes, self.births = nodes[order], first[order] // 4
        self.points = np.ascontiguousarray(mesh.points[self.nodes, :2])
        self.corners = np.argsort(order)[vertex].reshape(count, 4)
        self.ends = self.corners[sides[0][:, None], (faces.side[:, None] + np.arange(2)) % 4]
        self.around = _cells_sharing(self.corners)

        rings = _cells_sharing(_edge_numbers(mesh))
        rings = rings[rings[:, 3] >= 0]
        self.rings = _in_turn(rings[np.argsort(rings[:, 3], kind="stable")], self.beyond)
        self.ring_births = self.rings.max(axis=1)
        groups = np.vstack([self.around, self.rings, np.pad(faces.cells[~outer], ((0, 0), (0, 2)), "edge")])
        later, earlier = groups[:, :, None], groups[:, None]
        keys = np.unique((later * count + earlier)[(later > earlier) & (earlier >= 0)])
        self.pairs = np.column_stack([keys % count, keys // count])
        self.pair_starts = self.pairs[:, 1].searchsorted(np.arange(count + 1))


class Flow:
    """Through the first cells of a mesh: as many as have a `mobility`."""

    def __init__(
        self, seepage: Seepage, mobility: Array, elevation_head: Array, outside_pressure: Array
    ) -> None:
        self._seepage, faces, count = seepage, seepage.faces, len(mobility)
        inner, vertices = int(faces.cells[:, 1].searchsorted(count)), int(seepage.births.searchsorted(count))
        bare = seepage.drained[inner:] | (seepage.covered[inner:] >= count)
        self._drains = drains = inner + np.flatnonzero(bare & (faces.cells[inner:, 0] < count))
        self._on_surface = seepage.covered[drains] >= count
        self._in_section = np.flatnonzero(faces.side[drains] < FRONT)
        self._held, self._at_vertices = seepage.ends[drains[self._in_section]], np.zeros(vertices)
        self.rings = seepage.rings[: seepage.ring_births.searchsorted(count)]
        self.freedom = np.zeros(len(faces.side))  # of each face as a drain
        self.network = Network(
            cells=faces.cells[:inner],
            ends=seepage.ends[:inner],
            conductance=np.zeros(inner),
            skew=faces.skew[:inner],
            drain_sides=np.column_stack([faces.cells[drains, 0], faces.side[drains]]),
            drains=np.zeros((len(drains), 4)),
            around=seepage.around[:vertices],
            weights=np.zeros((vertices if faces.skew.any() else 0, 4)),
            vertices=np.zeros((vertices, 3)),
        )
        self._plain = tuple(self.network)
        self.conduct(mobility)
        self.drain(elevation_head, outside_pressure)

    def conduct(self, mobility: Array) -> None:
        """Each face takes the harmonic mean of its cells' mobilities, and a drain adds its own resistance."""
        seepage, faces, network, drains = self._seepage, self._seepage.faces, self.network, self._drains
        inner, (owner, other) = len(network.cells), network.cells.T
        near, far = faces.near[:inner], faces.far[:inner]
        resistance = near / mobility[owner] + far / mobility[other]
        network.conductance[:] = faces.conductance[:inner] * (near + far) / resistance
        inside = faces.near[drains] / mobility[network.drain_sides[:, 0]]
        whole = inside + seepage.resistance[drains]
        network.drains[:, CONDUCTANCE] = faces.area[drains] / whole
        network.drains[:, FREEDOM] = self.freedom[drains] = freedom = inside / whole
        if len(network.weights):
            network.vertices[:, FREEDOM] = 0.0
            np.maximum.at(network.vertices[:, FREEDOM], self._held, freedom[self._in_section, None])
            vertex_weights(
                seepage.points, seepage.corners, seepage.beyond, seepage.around, mobility, network.weights
            )

    def drain(self, elevation_head: Array, outside_pressure: Array) -> None:
        """Both are given at the nodes of the mesh."""
        seepage, network, drains = self._seepage, self.network, self._drains
        nodes, heads = seepage.faces.nodes[drains], elevation_head + outside_pressure
        network.drains[:, HEAD] = (heads[nodes] * seepage.faces.foot[drains]).sum(axis=1)
        network.vertices[:, HEAD] = heads[seepage.nodes[: len(network.vertices)]]
        if seepage.seeps or seepage.open_surface:
            in_air = seepage.seeps & (outside_pressure[nodes].max(axis=1) <= 0)
            network.drains[:, ONE_WAY] = one_way = np.where(self._on_surface, seepage.open_surface, in_air)
            network.vertices[:, ONE_WAY] = 1.0
            network.vertices[self._held[~one_way[self._in_section]], ONE_WAY] = 0.0

    @cached_property
    def surface(self) -> tuple[Indices, Indices, Array]:
        """Which of the drains are the surface, their vertices, and their areas."""
        picked = np.flatnonzero(self._on_surface)
        faces = self._drains[picked]
        return picked, np.unique(self._seepage.ends[faces]), self._seepage.faces.area[faces]

    def outflow(self, heads: Array, relative: Array, out: Array, rates: Array) -> None:
        net_outflow(self._plain, heads, relative, self._at_vertices, out, rates)

    def add_slopes(
        self, heads: Array, relative: Array, slope: Array, factor: float, diagonal: Array, blocks: Array
    ) -> None:
        starts, pairs = self._seepage.pair_starts, self._seepage.pairs
        add_flow_slopes(self._plain, heads, relative, slope, factor, starts, pairs, diagonal, blocks)


def _edge_numbers(mesh: Mesh) -> Indices:
    ends = mesh.cells[:, _EDGES[mesh.dimension]]
    keys = ends.min(axis=2) * len(mesh.points) + ends.max(axis=2)
    return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)


def _cells_sharing(numbers: Indices) -> Indices:
    """For each number in the rows of a table, the up to four rows that hold it, in order; -1 for none."""
    order = np.argsort(numbers.ravel(), kind="stable")
    listed = numbers.ravel()[order]
    table = np.full((listed[-1] + 1, 4), -1)
    table[listed, np.arange(len(listed)) - listed.searchsorted(listed)] = order // numbers.shape[1]
    return table


def _in_turn(rings: Indices, beyond: Indices) -> Indices:
    """Order four cells around an edge so that the first two are diagonally opposite, and so the last two."""
    touches_first = (beyond[rings[:, 0], None] == rings[:, :, None]).any(axis=2)
    return np.take_along_axis(rings, np.argsort(touches_first, axis=1, kind="stable"), axis=1)
