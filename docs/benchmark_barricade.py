"""How often each formula is too low on a barricade, for make_benchmark.py."""

from stopesim.analytical import FORMULAS
from stopesim.validation.reports.writers import markdown_table
from stopesim.validation.sweep.barricade import barricade_formulas

FILLS = ("sand", "slurry", "paste")


def _cell(entry):
    if entry is None:
        return ""
    low = (
        f"{entry['unsafe_share']:.0%}, by {entry['median_shortfall']:.0%} ({entry['worst_shortfall']:.0%})"
        if entry["unsafe_share"]
        else "never"
    )
    return f"{entry['bias']:+z.0%}; {low}"


def _rows(fill, study):
    """Each formula with its own K. Those that give the same figures share a row."""
    own = [each for each in study.sweep.variants if each.k in (None, each.formula.k)]
    flush, back = (
        {entry["formula"]: entry for entry in barricade_formulas(study.table, own, among)}
        for among in (study["barricade.setback"] == 0, study["barricade.setback"] > 0)
    )
    rows = {}
    for name in (each for each in ("fluid-head", *FORMULAS) if each in flush):
        cells = _cell(flush[name]), _cell(back[name]), _cell(back.get(f"{name}-decayed"))
        rows.setdefault(cells, []).append(name)
    return [[fill, ", ".join(names), *cells] for cells, names in rows.items()]


def barricade_table(studies):
    rows = [row for fill, study in zip(FILLS, studies, strict=True) for row in _rows(fill, study)]
    return markdown_table(["Fill", "Formula", "Flush", "Set back", "Set back, decayed"], rows)
