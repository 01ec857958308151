"""Lines and surfaces as surveyors export them: DXF, Surpac strings, STL, OBJ and PLY."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, shown
from .text import decode, read_bytes

Array = NDArray[np.float64]

MAX_BYTES, MAX_DXF_BYTES = 300_000_000, 50_000_000
MAX_TRIANGLES = 2_000_000
_SAG = 1e-3  # of a curve's size: how far the straight pieces that stand for it may stray
_SURFACES = ".stl", ".obj", ".ply"


class Drawing(NamedTuple):
    """Points are (east, north, up), or whatever the file has for x, y and z."""

    lines: list[Array]
    triangles: Array  # (triangles, 3, 3)
    metres: float = 1.0  # in the unit that the file states
    digit: float = 0.0  # the step to which its coordinates were rounded by being stored


def is_drawing(path: Path) -> bool:
    return path.suffix.lower() in (".dxf", ".str", *_SURFACES)


def read_drawing(path: Path) -> Drawing | None:
    """None for a file that is named as none of these."""
    kind = path.suffix.lower()
    if kind == ".dxf":
        return _dxf(read_bytes(path, max_bytes=MAX_DXF_BYTES), str(path))
    if kind == ".str":
        return Drawing(_strings(decode(read_bytes(path, max_bytes=MAX_BYTES), str(path)), str(path)), _none())
    if kind in _SURFACES:
        return _surface(path, kind)
    if kind in (".dwg", ".dtm", ".00t", ".dm"):
        raise InputError(f"{path}: this format is not read; export it as DXF, STL, OBJ or PLY")
    return None


def _none() -> Array:
    return np.zeros((0, 3, 3))


def _strings(text: str, source: str) -> list[Array]:
    """After two lines of heading, each has a string's number, a northing, an easting and a level.

    The number 0 ends a segment.
    """
    lines: list[list[list[float]]] = [[]]
    last = 0.0
    for number, row in enumerate(text.split("\n")[1:], start=2):
        cells = next(csv.reader([row], quoting=csv.QUOTE_NONE), [])
        if not "".join(cells).strip():
            continue
        try:
            string = float(cells[0])
            north, east, level = map(float, cells[1:4]) if string else (0.0, 0.0, 0.0)
        except ValueError:
            raise InputError(
                f"{source}: line {number}, {shown(row.strip())}: a Surpac string file has a number, a "
                "northing, an easting and a level here"
            ) from None
        if string != last:
            lines.append([])
        if string:
            lines[-1].append([east, north, level])
        last = string
    return [np.array(line) for line in lines if len(line) > 1]


def _dxf(content: bytes, source: str) -> Drawing:
    from ezdxf import recover, units
    from ezdxf.document import Drawing as Document
    from ezdxf.enums import InsertUnits
    from ezdxf.lldxf.tagger import binary_tags_loader
    from ezdxf.path import make_path

    lines, faces = [], []
    try:
        if content.startswith(b"AutoCAD Binary DXF"):
            document = Document.load(binary_tags_loader(content))
        else:
            if content[:3] == b"\xef\xbb\xbf" or b"\0" in content[:100] or b"\n" not in content:
                content = decode(content, source).encode()
            document = recover.read(io.BytesIO(content))[0]
        hidden = {layer.dxf.name for layer in document.layers if layer.is_off() or layer.is_frozen()}
        for entity in _entities(document.modelspace(), hidden):
            if (own := _faces(entity)) is not None:
                faces += own
            elif entity.dxftype() in ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "SPLINE"):
                curve = make_path(entity)
                size = np.ptp([point.xyz for point in curve.control_vertices()] or [0.0], axis=0).max()
                lines += [np.array([point.xyz for point in curve.flattening(_SAG * size)])] if size else []
        metres = units.conversion_factor(InsertUnits(document.units or units.M), InsertUnits.Meters)
    except Exception as error:  # the library has no one word for a damaged file
        raise InputError(f"{source}: not a DXF file that can be read: {error}") from None
    fans = [(face[0], b, c) for face in faces for b, c in zip(face[1:], face[2:], strict=False)]
    return Drawing(lines, np.array(fans, float).reshape(-1, 3, 3), metres)


def _entities(layout: Iterable[Any], hidden: set[str], depth: int = 0) -> Iterator[Any]:
    for entity in layout:
        if entity.dxf.layer in hidden:
            continue
        if entity.dxftype() != "INSERT":
            yield entity
        elif depth < 3:
            yield from _entities(entity.virtual_entities(), hidden, depth + 1)


def _faces(entity: Any) -> list[list[Any]] | None:
    from ezdxf.render import MeshBuilder

    if entity.dxftype() == "3DFACE":
        return [[point.xyz for point in entity.wcs_vertices()]]
    if entity.dxftype() == "MESH":
        mesh = MeshBuilder.from_mesh(entity)
    elif entity.dxftype() == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        mesh = MeshBuilder.from_polyface(entity)
    else:
        return None
    return [[point.xyz for point in face] for face in mesh.faces_as_vertices()]


def _surface(path: Path, kind: str) -> Drawing:
    import meshio

    content = read_bytes(path, max_bytes=MAX_BYTES)
    if (count := _faces_stated(content, kind)) > MAX_TRIANGLES:
        raise InputError(f"{path}: it has {count:,} faces; the limit is {MAX_TRIANGLES:,}, so decimate it")
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == ".obj":  # meshio refuses normals and textures that are not one to a point
                wanted = re.findall(r"(?m)^[ \t]*[vf][ \t].*", decode(content, str(path)))
                mesh = meshio.obj.read(io.StringIO("\n".join(wanted)))
            else:
                mesh = getattr(meshio, kind[1:]).read(path)
        faces = [block.data for block in mesh.cells if block.dim == 2]
        fans = [each[:, [0, i, i + 1]] for each in faces for i in range(1, each.shape[1] - 1)]
        corners = np.vstack([np.zeros((0, 3), int), *fans]).astype(int)
        corners += (corners < 0) if kind == ".obj" else 0  # counted from the end
        triangles = mesh.points[:, :3].astype(float)[corners] if len(corners) else _none()
    except InputError:
        raise
    except Exception as error:  # as above
        cause = f": {error}" if str(error) else ""
        raise InputError(f"{path}: not an {kind[1:].upper()} surface that can be read{cause}") from None
    if not len(triangles):
        raise InputError(f"{path}: it holds no faces; a cloud of points must be meshed first")
    return Drawing([], triangles, digit=float(np.spacing(np.abs(mesh.points[:, :3]).max())))


def _faces_stated(content: bytes, kind: str) -> int:
    """Without reading them."""
    if kind == ".obj":
        return content.count(b"\nf ")
    if kind == ".ply":
        stated = re.search(rb"element face (\d{1,15})", content[:100_000])
        return int(stated[1]) if stated else 0
    count = int.from_bytes(content[80:84], "little")
    return count if len(content) == 84 + 50 * count else content.count(b"endfacet")
