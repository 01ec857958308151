"""One stope, as a ring, as two walls and as a surface, in a mine's coordinates and a surveyor's formats."""

import struct

import ezdxf
import meshio
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stopesim import load_result, plot, simulate
from stopesim.cases import Case, InputError, InputWarning
from stopesim.cases.geometry import wall_positions
from stopesim.cases.slips import slips
from stopesim.validation import save_result

FILL = {"unit_weight": 18, "youngs_modulus": "50 MPa", "poisson_ratio": 0.3, "friction_angle": 35}
LEVELS = np.linspace(0, 30, 7)
PLAIN = np.c_[0.27 * LEVELS, LEVELS], np.c_[8 + 0.27 * LEVELS, LEVELS]
BENT = (
    PLAIN[0] - np.outer([0, 0, 1.5, 0.5, 0, 0, 0], (1, 0)),
    PLAIN[1] + np.outer([0, 1, 0, 0, 0, 0, 0], (1, 0)),
)


def stope(**keys):
    return Case(stope={"height": 30} | keys, fill=FILL, walls={"friction_angle": 25})


def ring_of(walls):
    return np.vstack([walls[0], walls[1][::-1]])


def on_the_grid(line, bearing, along=0.0):
    angle = np.radians(bearing)
    plan = np.outer(line[:, 0], (np.cos(angle), -np.sin(angle))) + along * np.array(
        [np.sin(angle), np.cos(angle)]
    )
    return np.c_[plan + (5000, 12000), line[:, 1] + 1200]


def surface(walls, bearing, length=24.0):
    """Points and triangles, with both ends closed."""
    ring = ring_of(walls)
    count, points = len(ring), np.vstack([on_the_grid(ring, bearing, along) for along in (0, length)])
    quads = [(i, (i + 1) % count, (i + 1) % count + count, i + count) for i in range(count)]
    quads += [
        np.array([i, i + 1, count - 2 - i, count - 1 - i]) + end
        for i in range(count // 2 - 1)
        for end in (0, count)
    ]
    return points, np.array([[quad[i] for i in part] for quad in quads for part in ((0, 1, 2), (0, 2, 3))])


def write(path, lines):
    if path.suffix == ".csv":
        path.write_text("Easting,Northing,RL\n" + "\n".join(",".join(map(str, p)) for p in np.vstack(lines)))
    elif path.suffix == ".str":
        rows = [row for line in lines for row in (*(f"1, {n}, {e}, {z}," for e, n, z in line), "0, 0, 0, 0,")]
        path.write_text("\n".join(["stope,01-Jan-25,,", "0, 0, 0, 0, 0, 0, 0", *rows, "0, 0, 0, 0, END"]))
    else:
        drawing = ezdxf.new()
        for line in lines:
            drawing.modelspace().add_polyline3d(line.tolist())
        drawing.modelspace().add_text("Stope A")
        drawing.saveas(path)
    return str(path)


def assert_walls(case, walls, within=0.01):
    y = np.linspace(0, 30, 61)
    left, right = wall_positions(case.stope, y)
    for found, wall in zip((left, right), walls, strict=True):
        assert found - left[0] == pytest.approx(np.interp(y, wall[:, 1], wall[:, 0]), abs=within)


@settings(derandomize=True, deadline=None, max_examples=80, suppress_health_check=list(HealthCheck))
@given(bearing=st.floats(0, 360), data=st.data())
def test_one_stope_in_any_form_and_at_any_bearing_is_the_same(tmp_path, bearing, data):
    form = data.draw(st.sampled_from(["walls", "ring", "pair", "pieces", "surface", "faces", "list"]))
    kind = data.draw(
        st.sampled_from([".stl", ".obj", ".ply"] if form == "surface" else [".csv", ".str", ".dxf"])
    )
    lines = [on_the_grid(wall, bearing)[:: data.draw(st.sampled_from([1, -1]))] for wall in BENT]
    ring = np.roll(on_the_grid(ring_of(BENT), bearing), data.draw(st.integers(0, 13)), axis=0)
    ring, path = ring[:: data.draw(st.sampled_from([1, -1]))], tmp_path / f"cavity{kind}"
    if form == "walls":
        names = [write(tmp_path / f"{wall}{kind}", [line]) for wall, line in zip("hf", lines, strict=True)]
        case = stope(hangingwall_outline=names[0], footwall_outline=names[1])
    elif form == "surface":
        points, triangles = surface(BENT, bearing, data.draw(st.sampled_from([6.0, 9.0, 60.0])))
        options = {} if kind == ".obj" else {"binary": data.draw(st.booleans())}
        meshio.write_points_cells(path, points, [("triangle", triangles.astype(np.int32))], **options)
        case = stope(outline=str(path))
    elif form == "faces":
        (points, triangles), drawing = surface(BENT, bearing), ezdxf.new()
        for triangle in points[triangles]:
            drawing.modelspace().add_3dface(triangle.tolist())
        drawing.saveas(tmp_path / "faces.dxf")
        case = stope(outline=str(tmp_path / "faces.dxf"))
    elif form == "list":
        case = stope(outline=ring.tolist())
    elif form == "ring" or kind == ".csv":
        case = stope(outline=write(path, [np.vstack([ring, ring[: data.draw(st.integers(0, 1))]])]))
    else:
        pieces = data.draw(st.permutations(list(np.stack([ring, np.roll(ring, 1, axis=0)], axis=1))))
        case = stope(outline=write(path, lines if form == "pair" else pieces))
    assert_walls(case, BENT)
    assert case.stope.datum == pytest.approx(1200) and Case(**case.to_dict()) == case


@pytest.mark.parametrize("form", ["grid 0", "grid 1", "grid 35", "ring", "surpac"])
def test_a_survey_bears_on_its_floor_as_plain_walls_do(tmp_path, form):
    if form == "ring":
        (tmp_path / "ring.csv").write_text(
            "x,z\n" + "\n".join(f"{x},{z}" for x, z in [*ring_of(PLAIN), (0, 0)])
        )
        names = [str(tmp_path / "ring.csv")] * 2
    else:
        rng, bearing = np.random.default_rng(0), float(form[5:]) if "grid" in form else 0.0
        off = (lambda: rng.uniform(-0.03, 0.03)) if "grid" in form else float
        lines = [np.vstack([on_the_grid(point[None], bearing, off()) for point in wall]) for wall in PLAIN]
        kind = "csv" if "grid" in form else "str"
        names = [write(tmp_path / f"{wall}.{kind}", [line]) for wall, line in zip("hf", lines, strict=True)]
    result = simulate(stope(hangingwall_outline=names[0], footwall_outline=names[1]), keep_fields=False)
    assert result.base_vertical_stress == pytest.approx(259.0, abs=0.1) and not result.warnings


def test_an_uneven_floor_and_a_domed_roof_are_levelled_and_keep_the_area():
    case = stope(outline=[[0, 1], [3, -1], [8, 1], [8, 29], [4, 31], [0, 29]])
    assert case.stope.datum == pytest.approx(0, abs=0.02)
    assert np.diff(wall_positions(case.stope, [0, 15, 29.9]), axis=0)[0] == pytest.approx(8, abs=0.1)
    assert "keeps the area" in slips(case)[0] and "go on upright" in slips(case)[1]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"outline": [[0, 0], [8, 0], [0, 30], [8, 30]]}, "stope.outline: it crosses itself"),
        ({"outline": [[0, 0], [8, 0], [8, 20], [0, 20]]}, "stope.height: the outline holds only 20 m"),
        ({"outline": [[0, 0], [0, 30]]}, "encloses no area"),
        ({"outline": [[0, 0, 0], [8, 0, 0], [8, 9, 30], [0, -9, 30]]}, "from any one upright plane"),
        ({"outline": ring_of(PLAIN).tolist(), "width": 8}, "width or outline, not both"),
        ({"outline": ring_of(PLAIN).tolist(), "strike": 10}, "stope.strike: it says where to cut a surface"),
        ({"outline": "cavity.dwg"}, "export it as DXF"),
    ],
)
def test_what_is_no_section_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        stope(**keys)


@pytest.mark.parametrize("kind", [".dxf", ".str", ".stl", ".obj", ".ply"])
def test_a_damaged_file_is_refused_by_name(tmp_path, kind):
    (tmp_path / f"cavity{kind}").write_text("not\nwhat it says\n1 2\n")
    with pytest.raises(InputError, match=f"stope.outline: .*cavity{kind}"):
        stope(outline=str(tmp_path / f"cavity{kind}"))


def test_several_rings_and_too_many_faces_are_refused(tmp_path):
    ring = np.vstack([ring_of(PLAIN), (0, 0)])
    with pytest.raises(InputError, match="3 separate lines, 3 of them closed"):
        stope(outline=write(tmp_path / "rings.str", [on_the_grid(ring, 20, along) for along in (0, 5, 10)]))
    (tmp_path / "huge.ply").write_text("ply\nformat ascii 1.0\nelement face 2000001\nend_header\n")
    with pytest.raises(InputError, match="the limit is 2,000,000"):
        stope(outline=str(tmp_path / "huge.ply"))


def test_a_drawing_on_the_page_is_read_in_its_own_unit(tmp_path):
    for size, warned in ((1000, False), (1, True)):
        drawing = ezdxf.new(units=ezdxf.units.MM)
        drawing.modelspace().add_lwpolyline((size * ring_of(BENT)).tolist(), close=True)
        drawing.saveas(tmp_path / "section.dxf")
        with pytest.warns(InputWarning, match="read in metres") if warned else np.errstate():
            assert_walls(stope(outline=str(tmp_path / "section.dxf")), BENT)


def test_a_surface_is_cut_where_it_is_asked_and_drawn_without_its_file(tmp_path):
    points, triangles = surface(PLAIN, 90)  # it strikes east, from 5000 to 5024
    points[21:, 1] -= 4  # and its footwall is 4 m further out at that end
    path = tmp_path / "cavity.stl"
    faces = b"".join(struct.pack("<12fH", 0, 0, 0, *face.ravel(), 0) for face in points[triangles])
    path.write_bytes(b"solid".ljust(80) + struct.pack("<I", len(triangles)) + faces)
    near = stope(outline=str(path), strike=90, through=[5006, 12000])
    assert near.stope.floor_width == pytest.approx(9, abs=0.01) and "strike of 90.0°" in slips(near)[0]
    assert stope(outline=str(path), strike=90, shape="rectangular").stope.length == 24
    save_result(simulate(near), tmp_path / "run", report=False)
    path.unlink()
    assert len(plot(load_result(tmp_path / "run"), "survey").axes) == 2
