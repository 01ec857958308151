"""The five papers, replicated from their own inputs with nothing calibrated. A module is one study."""

from ..suite.findings import Topic
from . import (
    both_engines,
    el_kamash_eta,
    el_kamash_studies,
    li_figures,
    li_flac,
    li_four_walls,
    li_silos,
    liu,
    ting_end_walls,
    ting_formulas,
    ting_laboratory,
    ting_layers,
    ting_nonparallel,
    ting_scale,
    ting_sensitivity,
    ting_stope,
    zheng_fahey,
    zheng_figures,
    zheng_plaxis,
)

_TING, _LI = "Ting (2011)", "Li, Aubertin and Belem (2005)"
_EL_KAMASH, _ZHENG = "El Kamash, El Naggar and Sivakugan (2022)", "Zheng, Li and Li (2019)"
_FIPY = "The FiPy model"

TOPICS = (
    Topic("fipy-zheng", "Zheng's Plaxis case in both engines", _FIPY, both_engines.zheng, 15, False),
    Topic("fipy-li", "Li's FLAC stope in both engines", _FIPY, both_engines.li, 5, False),
    Topic("fipy-ting", "Ting's stope in both engines", _FIPY, both_engines.ting, 15),
    Topic("ting-laboratory", "The 27 laboratory models", _TING, ting_laboratory.run, 15),
    Topic("ting-end-walls", "The laboratory box with its end walls", _TING, ting_end_walls.run, 6, False),
    Topic("ting-formulas", "The formulas against the laboratory box", _TING, ting_formulas.run, 1),
    Topic("ting-mesh", "Mesh density in the laboratory box", _TING, ting_sensitivity.mesh, 3, False),
    Topic("ting-interfaces", "Stiffness of the interfaces", _TING, ting_sensitivity.interfaces, 1, False),
    Topic("ting-lifts", "Number of lifts", _TING, ting_sensitivity.lifts, 4, False),
    Topic("ting-stope", "The 6 x 45 m stope at 90° to 60°", _TING, ting_stope.run, 4),
    Topic("ting-nonparallel", "Walls that are not parallel", _TING, ting_nonparallel.run, 10, False),
    Topic("ting-scale", "Independence of scale", _TING, ting_scale.run, 5, False),
    Topic("ting-layers", "Worked examples and the layer method", _TING, ting_layers.run, 3),
    Topic("li-figures", "Four walls, cohesion and length", _LI, li_figures.figures, 3),
    Topic("li-flac", "The FLAC stope, with equal and unequal walls", _LI, li_flac.run, 4, False),
    Topic("li-centrifuge", "Centrifuge models", _LI, li_figures.centrifuge, 1),
    Topic("li-four-walls", "The four-wall examples, simulated", _LI, li_four_walls.examples, 6),
    Topic("li-centrifuge-3d", "The centrifuge models, simulated", _LI, li_four_walls.centrifuge, 5, False),
    Topic("li-silos", "Silos", _LI, li_silos.run, 1),
    Topic("el-kamash-studies", "The effects of η and K", _EL_KAMASH, el_kamash_studies.run, 3),
    Topic("el-kamash-eta", "η as chosen, simulated and exact", _EL_KAMASH, el_kamash_eta.run, 2),
    Topic("zheng-plaxis", "The Plaxis case, and the gap to the formula", _ZHENG, zheng_plaxis.run, 3),
    Topic("zheng-fahey", "Fahey's stope", _ZHENG, zheng_fahey.run, 4, False),
    Topic("zheng-figures", "The sample calculation and the parameter studies", _ZHENG, zheng_figures.run, 3),
    Topic("liu-xiaowanggou", "The Xiaowanggou mine", "Liu et al. (2021)", liu.run, 1),
)
