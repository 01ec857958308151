"""What each folder may import; docs/code.md gives the reasons."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from stopesim.validation.sweep.jobs import scoring_sources, solver_sources

ROOT = Path(__file__).parents[2]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("analytical", "cases", "cli", "sim", "validation")
    for path in (ROOT / package).rglob("*.py")
}
STUDIES = [f"validation.{name}" for name in ("sweep", "fit", "caving", "refinement", "exposure")]
EVIDENCE = [f"validation.{name}" for name in ("verification", "replication", "suite", "topics")]
MAY_NOT_IMPORT = {
    "analytical": ["cases", "sim", "validation", "cli"],
    "cases": ["analytical", "sim", "validation", "cli"],
    "sim": ["analytical", "validation", "cli"],
    "sim.results": ["sim.stope", "sim.engine", "sim.fipy_model"],
    "sim.fipy_model": ["sim.stope", "sim.engine", "numba"],
    "sim.stope": ["sim.fipy_model", "fipy"],
    "sim.engine": ["fipy"],
    "sim.limits": ["cases", "sim.engine", "sim.stope", "sim.results", "sim.fipy_model"],
    "validation": ["cli"],
    "validation.comparison": ["validation.reports", *STUDIES, *EVIDENCE],
    "validation.reports": [*STUDIES, *EVIDENCE],
    "validation.explore": EVIDENCE,
    "validation.suite": ["validation.verification", "validation.replication"],
    **dict.fromkeys(STUDIES, EVIDENCE),
}
DRAWING = ["validation.reports.style", "validation.reports.pages", "validation.reports.run", "matplotlib"]


def within(name, *folders):
    return any(f"{name}.".startswith(f"{folder}.") for folder in folders)


def modules(*folders):
    found = [name for name in FILES if within(name, *folders)]
    assert found
    return found


def statements(node, hints):
    if not hints and isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    yield node
    for child in ast.iter_child_nodes(node):
        yield from statements(child, hints)


@cache
def imports(module, hints=False):
    """The modules that one imports, wherever in its file. With `hints`, those for type checkers too."""
    path, found = FILES[module], set()
    package = ".".join(["stopesim", *path.relative_to(ROOT).parent.parts])
    for node in statements(ast.parse(path.read_text("utf-8")), hints):
        if isinstance(node, ast.Import):
            found |= {alias.name.removeprefix("stopesim.") for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                whole = f"{home}.{alias.name}".removeprefix("stopesim.")
                found.add(whole if whole in FILES else home.removeprefix("stopesim."))
    return found - {module}


def offences(importers, banned, hints=False):
    return [f"{each} imports {name}" for each in importers for name in imports(each, hints) if banned(name)]


@pytest.mark.parametrize("folder", MAY_NOT_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    assert offences(modules(folder), lambda name: within(name, *MAY_NOT_IMPORT[folder])) == []


@pytest.mark.parametrize("folder", ["sim.engine", "cases.reading"])
def test_the_engine_knows_no_case_and_the_readers_no_stope(folder):
    assert offences(modules(folder), lambda name: name in FILES and not within(name, folder), True) == []


@pytest.mark.parametrize("study", STUDIES)
def test_a_studys_numbers_do_not_import_its_report(study):
    outer = [f"{study}.{name}" for name in ("report", "running", "saving")]
    numbers = [name for name in modules(study) if name != study and not within(name, *outer)]
    assert offences(numbers, lambda name: within(name, *outer, *DRAWING)) == []


def folder_of(name):
    return ".".join(FILES[name].relative_to(ROOT).with_suffix("").parts[:2])


@pytest.mark.parametrize("unit", [str, folder_of], ids=["modules", "folders"])
def test_no_imports_run_in_a_circle(unit):
    graph = {}
    for name in FILES:
        graph.setdefault(unit(name), set()).update(
            {unit(i) for i in imports(name) if i in FILES} - {unit(name)}
        )
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_a_sweeps_digests_cover_all_the_code_that_a_worker_runs():
    reached, waiting = set(), {"validation.sweep.jobs", "sim.simulating"}
    while waiting:
        reached |= waiting
        waiting = {name for each in waiting for name in imports(each) if name in FILES} - reached
    covered = {path.resolve() for path in solver_sources() + scoring_sources()}
    wording = {"validation.rounding"}
    assert {name for name in reached - wording if FILES[name].resolve() not in covered} == set()
