"""The names by which engineers, loggers and solvers head their columns."""

import re
from collections.abc import Collection

from ..reading.headings import HEAD, is_unit, squeezed
from ..reading.times import time_column
from ..records import FILL_HEIGHT

# Each column's name and unit, and its other spellings without spaces and underscores.
POSITIONS = {
    "depth": ("m", "depth(below(the)?(fill)?(surface|top))?"),
    "elevation": ("m", "elev|rl|(height|elevation)above(the)?(floor|base)"),
    "fill_height": ("m", FILL_HEIGHT),
    "time": ("h", "time"),
    "across": ("m", "across(the)?(stope|width)"),
    "strike": ("m", "alongstrike"),
}
# Coordinates and components whose meaning depends on the others in the table.
AXES = ("x", "y", "z")
COMPONENTS = tuple(f"s{axis * 2}{kind}" for axis in AXES for kind in ("", "_eff"))
GAUGE, SKIP = "gauge", "skip"
STRESS = "stress"  # a digitiser's axis, whose curves are named for their quantities

_CENTRE = "(cent(re|er)(line)?)?"
_SIGMA = "(sigma|sig|σ|s|stress)"
_V, _H = f"{_SIGMA}v(ert(ical)?)?", f"{_SIGMA}h(or(iz(ontal)?)?)?"
QUANTITIES = {
    "sigma_v": ("Vertical stress", f"({_V}|(total)?vertical(total)?(stress|pressure)){_CENTRE}"),
    "sigma_v_mean": ("Vertical stress, width mean", f"{_SIGMA}(v|yy)mean|(mean|average)verticalstress"),
    "sigma_h": (
        "Horizontal stress",
        f"({_H}|(total)?(horizontal|lateral)(total)?(stress|pressure)){_CENTRE}",
    ),
    "sigma_v_eff": (
        "Effective vertical stress",
        f"({_V}eff|(effectivevertical|verticaleffective)stress){_CENTRE}",
    ),
    "sigma_h_eff": (
        "Effective horizontal stress",
        f"({_H}eff|(effectivehorizontal|horizontaleffective)stress){_CENTRE}",
    ),
    "sigma_strike": ("Stress along strike", f"({_SIGMA}(along)?strike){_CENTRE}"),
    "pore_pressure": (
        "Pore pressure",
        f"(uw?|pwp|pp|p(water|active|ore)|(pore|water|porewater)pressure|pressurehead){_CENTRE}",
    ),
    "hangingwall_normal": ("Hangingwall normal stress", "hangingwall(normal)?(stress|pressure)?"),
    "footwall_normal": ("Footwall normal stress", "footwall(normal)?(stress|pressure)?"),
    "front_normal": ("Front wall normal stress", "front(wall)?(normal|(normal)?(stress|pressure))"),
    "back_normal": ("Back wall normal stress", "(back(wall)?normal|backwall)(stress|pressure)?"),
    "floor_stress": ("Mean stress on the floor", "(floor|base)(vertical)?(stress|pressure)"),
    "barricade_pressure": ("Pressure on the barricade", "(barricade|bulkhead)(stress|pressure)"),
}
_PIEZOMETER = "piezo(meter)?|pz|vwp"
_COMPONENT = re.compile(
    rf"(total|(?P<e>effective|eff|e))?({_SIGMA}(?P<a>xx|yy|zz)|(sigma|σ)(?P<b>[xyz])|(?P<c>xx|yy|zz)stress)"
    rf"(?P<f>eff(ective)?)?{_CENTRE}"
)
_AXIS = re.compile(r"(pos(ition)?|coord(inate)?)?([xyz])(pos(ition)?|coord(inate)?)?")
_INSTRUMENT = "gauge|gage|sensor|instrument|probe|cell|piezometer|channel|ch"
_TAG = re.compile(
    rf"#?([a-z]{{1,4}}[-_ ]?)?\d{{1,6}}([-_.][a-z]{{0,2}}\d{{1,3}}){{0,3}}[a-z]?|[a-l]"
    rf"|({_INSTRUMENT})[-_ ]\w{{1,20}}|top|mid(dle)?|bottom|upper|lower|north|south|east|west|left|right"
)
# As history.csv heads a probe, whose name may be any text.
_OWN_PROBE = re.compile(r"(probe_.+)_(sigma_(?:v|h|strike)|pore_pressure)")
# A label that states a length: whether it is a height or a depth, it does not say.
STATED_LEVEL = re.compile(r"(at |@ ?)?[-+]?\d+([.,]\d+)? ?(m|cm|mm|ft)", re.IGNORECASE)
_NOT_A_TAG = re.compile(r"(std|sd|err|min|max|temp|t|raw|zero|fit|calc|pred)[-_ ]?\d+")
# A Campbell logger's names end with how the value was reduced, and its place in an array.
_REDUCED = re.compile(r"_(avg|smp|med)(?=(\(\d+\))?$)", re.IGNORECASE)
_HOUSEKEEPING = re.compile(
    r"(id|name|label|source|notes?|comments?|remarks?|no\.?|#|point|index|node|element|zone|step|cycle"
    r"|(mond)?units?|(100)?ms|rn|rec|t)$"
    r"|(record|array|serial|status|rssi|snr|freq|digit|therm|batt|volt|vbat|coupler|host|stopped|endoffile)"
    r"|(stresspoint|localnumber|soilelement|material)|(p|panel|logger|air|int|internal|water)?temp"
)


def column_name(name: str, probes: Collection[str] = ()) -> tuple[str, str | None] | None:
    """The key and the default unit of a heading. `probes` are names that may label an instrument."""
    text = squeezed(_REDUCED.sub("", name))
    if found := time_column(name):
        return found
    for key, (unit, pattern) in POSITIONS.items():
        if text == key.replace("_", "") or re.fullmatch(pattern, text):
            return key, unit
    if axis := _AXIS.fullmatch(text):
        return axis[4], "m"
    if re.fullmatch(f"({_INSTRUMENT})(id|name|no|number)?|mongid", text) and text != "piezometer":
        return GAUGE, None
    if text in (SKIP, STRESS):
        return text, "kPa" if text == STRESS else None
    if not (channel := quantity_and_label(name, probes)):
        return None
    # A pressure in metres can only be a head. A piezometer's could be a level, and u a displacement.
    return channel[0], HEAD if channel[0] == "pore_pressure" and re.search("pressure|pwp", text) else "kPa"


def quantity_and_label(name: str, probes: Collection[str] = ()) -> tuple[str, str] | None:
    """From "u P1", "P1 pore pressure" or "sigma_v(2)": what is measured, and which instrument it is."""
    name = _REDUCED.sub("", name).strip()
    if quantity := _quantity(name):
        return quantity, ""
    if (own := _OWN_PROBE.fullmatch(name)) and (quantity := _quantity(own[2])):
        return quantity, own[1]
    for gap in re.finditer(r"[\s_:,-]+|(?=[(#@])|(?<=[^\W\d])(?=\d{1,3}$)", name):
        head, tail = name[: gap.start()], name[gap.end() :]
        for what, label in ((head, tail), (tail, head)):
            label = label[1:-1] if label.startswith("(") and label.endswith(")") else label
            if (quantity := _quantity(what)) and _is_label(label, probes):
                return quantity, label
    return None


def _quantity(name: str) -> str | None:
    text = squeezed(name)
    if re.search("['′’]", text):  # the prime of an effective stress, wherever it stands
        text = re.sub("['′’]", "", text) + "eff"
    if part := _COMPONENT.fullmatch(text):
        axis = (part["a"] or part["b"] or part["c"])[0]
        return f"s{axis * 2}{'_eff' if part['e'] or part['f'] else ''}"
    if re.fullmatch(_PIEZOMETER, text):
        return "pore_pressure"
    return next((key for key, (_, pattern) in QUANTITIES.items() if re.fullmatch(pattern, text)), None)


def _is_label(text: str, probes: Collection[str]) -> bool:
    if text and squeezed(text) in map(squeezed, probes):
        return True
    tag = _TAG.fullmatch(text.lower()) and not _NOT_A_TAG.fullmatch(text.lower())
    return bool(
        STATED_LEVEL.fullmatch(text) or (tag and not is_unit(text, "kPa") and "h2o" not in text.lower())
    )


def is_housekeeping(name: str) -> bool:
    """Whether a column is a logger's or a solver's own business, such as its battery or a node's number."""
    text = squeezed(name)
    return bool(_HOUSEKEEPING.match(text) or re.search(r"(temp(erature)?|batt(ery)?)(c|f|v)?\d*$", text))
