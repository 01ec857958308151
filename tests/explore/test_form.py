"""The form, the drafts that it edits, their sliders, and where a fault is shown."""

import json
import re
from typing import Annotated

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field

from stopesim import Case, InputError, load_case
from stopesim.cases import shipped_cases
from stopesim.cases.models import Table, nested_table
from stopesim.cases.reading.units import Stress
from stopesim.validation.explore.drafts import case_of, draft_of, start_from, start_from_upload
from stopesim.validation.explore.form import form_of
from stopesim.validation.explore.notices import notices
from stopesim.validation.explore.sliders import sliders

STOPES = [name for name in shipped_cases() if name != "xiaowanggou"]
OF_FILES = {"strike", "through", "scan", "start", "date_order", "table"}


def fields(section, prefix=""):
    found = {prefix + field.name: field for field in section.fields}
    for inner in section.sections:
        found |= fields(inner, f"{prefix}{inner.name}.")
    return found


def keys(model, prefix=""):
    for name, field in model.model_fields.items():
        table = nested_table(field.annotation)
        if name not in OF_FILES:
            yield from keys(table, f"{prefix}{name}.") if table else [prefix + name]


FIELDS = fields(form_of(Case))


def edited(changes, start="benchmark"):
    draft = start_from(start).draft
    for key, text in changes.items():
        *path, name = key.split(".")
        table = draft
        for step in path:
            table = table.setdefault(step, [{}] if step in ("pours", "probes") else {})
            table = table[0] if isinstance(table, list) else table
        table[name] = text
    return draft


def faults(draft):
    with pytest.raises(InputError) as caught:
        case_of(draft)
    return notices(str(caught.value).split("\n"))


def test_the_form_has_every_key_that_needs_no_file():
    assert set(FIELDS) == set(keys(Case)) - {"format"}


def test_a_new_key_appears_with_its_unit_limits_and_default():
    class Creep(Table):
        threshold: Annotated[Stress, Field(gt=0, le=2.5e7)] = 12.0

    class Later(Table):
        creep: Creep | None = None

    (section,) = form_of(Later).sections
    (field,) = section.fields
    assert (section.kind, field.name, field.unit, field.default) == ("optional", "threshold", "kPa", "12")
    assert field.hint == "above 0, up to 2.5 × 10⁷ kPa"


@pytest.mark.parametrize(
    ("key", "kind", "hint"),
    [
        ("stope.dip", "number", "30 to 90°"),
        ("fill.poisson_ratio", "number", "0 to 0.49"),
        ("filling.rest", "number", "0 to 10¹² h; write the unit too"),
        ("filling.lifts", "list", "1 to 2,000; or a list in [ ]"),
        ("filling.record", "list", "a list in [ ]"),
        ("drainage.decant", "choice", ""),
        ("probes.name", "text", ""),
    ],
)
def test_a_field_says_what_it_takes(key, kind, hint):
    assert (FIELDS[key].kind, FIELDS[key].hint) == (kind, hint)


@pytest.mark.parametrize("name", STOPES)
def test_a_shipped_case_comes_through_the_form_unchanged(name):
    case = load_case(name)
    for draft in (start_from(name).draft, draft_of(case)):
        assert case_of(json.loads(json.dumps(draft))) == case


def test_values_stay_as_they_were_written():
    fill = start_from("paste-plug").draft["fill"]
    assert (fill["hydraulic_conductivity"], fill["friction_angle"]) == ("1e-7 m/s", "33")
    assert fill["curing"]["ages"] == '["6 h", "12 h", "1 d", "3 d", "7 d", "28 d"]'


def test_the_files_that_the_users_case_names_are_read_once_and_become_lists(tmp_path):
    (tmp_path / "wall.csv").write_text("x,level\n0,0\n1,20\n")
    (tmp_path / "ucs.csv").write_text("age (d),ucs (kPa)\n1,50\n7,200\n")
    (path := tmp_path / "mine.toml").write_text(
        '[stope]\nheight = 20\nhangingwall_outline = "wall.csv"\nfootwall_outline = [[6, 0], [7, 20]]\n'
        '[fill]\nunit_weight = 18\nyoungs_modulus = "5 MPa"\npoisson_ratio = 0.3\nfriction_angle = 30\n'
        '[fill.curing]\ntable = "ucs.csv"\nmodulus_ratio = 200\n[filling]\nrate = "1 m/h"\n'
    )
    draft = start_from(path).draft
    assert draft["stope"]["hangingwall_outline"] == "[[0, 0], [1, 20]]"
    assert case_of(draft).fill.curing.ucs == (50, 200) and ".csv" not in json.dumps(draft)


@pytest.mark.parametrize(
    "key",
    ["stope.outline", "stope.hangingwall_outline", "filling.record", "fill.curing.table"]
    + ["pours.fill.curing.table", "FILL2.Curing.Table"],
)
def test_a_draft_cannot_name_a_file(key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.csv").write_text("x,level\n0,0\n1,45\n")
    answers = []
    for name in (str(tmp_path / "own.csv"), "own.csv", "absent.csv", "own.stl"):
        draft = edited({key: name, "stope.footwall_outline": "[[6, 0], [7, 45]]"}, "surveyed")
        if "FILL2" in draft:  # keys are blind to case, and these pass the form by
            draft["FILL"] = draft.pop("fill") | draft.pop("FILL2")
        answers.append(faults(draft))
    assert "cannot name a file" in answers[0][-1]["text"] and answers == answers[:1] * 4


def test_an_uploaded_case_is_read_however_it_was_saved_but_names_no_file():
    text = shipped_cases()["benchmark"].read_text("utf-8")
    assert start_from_upload(text.replace("\n", "\r\n").encode("utf-16")) == start_from("benchmark")
    assert "Windows-1252" in start_from_upload(text.replace("dry", "sèche").encode("cp1252")).notes[0]
    with pytest.raises(InputError, match="filling.record: the page cannot name a file"):
        start_from_upload(text.replace("lifts = 45", 'record = "log.csv"').encode())


@pytest.mark.parametrize(
    ("changes", "beside", "cause"),
    [
        ({"stope.dip": "20"}, ["stope.dip"], "must be at least 30"),
        ({"stope.width": " "}, ["stope.width"], "width is missing"),
        ({"fill.density": "1800"}, ["fill.unit_weight", "fill.density"], "not both"),
        ({"filling.rate": "2"}, ["filling.rate"], "needs its unit with it, such as m/s"),
        ({"filling.lifts": "[40, -5]"}, ["filling.lifts"], "entry 2: must be positive"),
        ({"filling.lifts": "[40, 5"}, ["filling.lifts"], "not valid TOML"),
        ({"filling.lifts": "[45]\n[rock]"}, ["filling.lifts"], "more than one list"),
        ({"probes.y": "3"}, ["probes[1].name"], "is missing"),
        ({"walls.footwall.adhesion": "3 m"}, ["walls.footwall.adhesion"], "not a unit of stress"),
        ({"mesh.size": "1 mm"}, ["mesh.size"], "the limit is 150,000"),
        ({"pours.height": "3", "filling.lifts": ""}, ["pours"], "add up to 3 m"),
    ],
)
def test_a_fault_stands_beside_its_field(changes, beside, cause):
    (fault,) = faults(edited(changes))
    assert fault["keys"] == beside and cause in fault["cause"]


def test_typed_text_is_read_as_in_a_case_file():
    typed = {"stope.width": " 20 ft ", "stope.dip": "72,5", "filling.rate": '"2 m/d"', "title": ' [1] "a" '}
    meant = {"stope.width": 6.096, "stope.dip": 72.5, "filling.rate": "2 m/d", "title": ' [1] "a" '}
    assert case_of(edited(typed)) == load_case("benchmark").replace(meant)
    assert case_of(edited({"drainage.decant": "true"}, "hydraulic-slurry")).drainage.decant is True


@pytest.mark.parametrize("name", STOPES)
def test_each_slider_starts_at_the_case_and_can_be_moved_alone(name):
    case, draft = load_case(name), start_from(name).draft
    found = list(sliders(case, draft))
    assert len(found) >= 6
    for slider in found:
        key, stops, at = slider["key"], slider["stops"], slider["at"]
        near = sorted({max(at - 1, 0), at, min(at + 1, len(stops) - 1)})
        values = [case_of(edited({key: stops[i]}, name)).value(key) for i in near]
        assert values == sorted(set(values)) and case.value(key) in (None, values[near.index(at)])
        assert len(stops) >= 20 and len(set(stops)) == len(stops)


def test_an_input_that_changes_nothing_has_no_slider():
    draft = edited({"fill.hydraulic_conductivity": "1e-6 m/s", "walls.contact": "bonded"})
    shown = {slider["key"] for slider in sliders(case_of(draft), draft)}
    assert "stope.dip" in shown and not shown & {"fill.hydraulic_conductivity", "walls.friction_angle"}


def test_a_rate_that_is_typed_in_tonnes_slides_in_tonnes():
    draft = edited({"filling.rate": "140 t/h", "stope.length": "20"}, "paste-plug")
    (rate,) = [slider for slider in sliders(case_of(draft), draft) if "rate" in slider["key"]]
    assert rate["key"] == "filling.rate"
    assert rate["stops"][rate["at"] - 1 : rate["at"] + 2] == ["120 t/h", "140 t/h", "150 t/h"]


TYPED = st.one_of(
    st.text(max_size=8),
    st.from_regex(re.compile(r"-?[0-9]{1,3}(e-?[0-9]{1,3})? ?(m|h|kPa|m/h|%)?"), fullmatch=True),
    st.sampled_from(
        ["[]", "[1, 2]", "[[0, 0], [1, 45]]", "[[0, 0, 0]]", '["a"]', "[{a = 1}]", "true", "front"]
    ),
)
ANY = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TYPED,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(sorted(FIELDS)), TYPED | ANY, min_size=1, max_size=2))
def test_whatever_is_sent_gives_a_case_with_its_sliders_or_a_clear_error(changes):
    draft = edited(changes)
    try:
        case = case_of(draft)
    except InputError as error:
        assert all(each["cause"] for each in notices(str(error).split("\n")))
    else:
        assert case_of(draft_of(case)) == case and all(each["stops"] for each in sliders(case, draft))
