"""Comparison, verification and reports. Each name is imported when it is first used."""

from typing import TYPE_CHECKING

from .._lazy import lazy_names

if TYPE_CHECKING:
    from .caving.analysis import CavingAnalysis, analyse_caving
    from .caving.report.saving import save_caving
    from .comparison.comparing import Comparison, compare
    from .comparison.engines import CrossCheck, cross_check
    from .comparison.prediction import NotApplicable, Prediction, predict
    from .exposure.exposing import expose
    from .exposure.report.saving import save_exposure
    from .exposure.results import Exposed
    from .fit import Calibration, Estimate, Measurements, calibrate, load_measurements
    from .refinement.refining import Refinement, refine
    from .reports.design_charts import design_chart
    from .reports.run.saving import save_result
    from .sweep import Study, Sweep, load_study, run_sweep

__all__ = [
    "Calibration",
    "CavingAnalysis",
    "Comparison",
    "CrossCheck",
    "Estimate",
    "Exposed",
    "Measurements",
    "NotApplicable",
    "Prediction",
    "Refinement",
    "Study",
    "Sweep",
    "analyse_caving",
    "calibrate",
    "compare",
    "cross_check",
    "design_chart",
    "expose",
    "load_measurements",
    "load_study",
    "predict",
    "refine",
    "run_sweep",
    "save_caving",
    "save_exposure",
    "save_result",
]

if not TYPE_CHECKING:  # a type checker would take any name as present
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            ".caving.analysis": ("CavingAnalysis", "analyse_caving"),
            ".caving.report.saving": ("save_caving",),
            ".comparison.comparing": ("Comparison", "compare"),
            ".comparison.engines": ("CrossCheck", "cross_check"),
            ".comparison.prediction": ("NotApplicable", "Prediction", "predict"),
            ".exposure.exposing": ("expose",),
            ".exposure.report.saving": ("save_exposure",),
            ".exposure.results": ("Exposed",),
            ".fit": ("Calibration", "Estimate", "Measurements", "calibrate", "load_measurements"),
            ".refinement.refining": ("Refinement", "refine"),
            ".reports.design_charts": ("design_chart",),
            ".reports.run.saving": ("save_result",),
            ".sweep": ("Study", "Sweep", "load_study", "run_sweep"),
        },
    )
