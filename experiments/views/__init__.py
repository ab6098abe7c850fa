"""Each experiment's tables and figures, as a function of its rows alone."""

from collections.abc import Callable, Iterator

import pandas as pd

from experiments.tables import Table
from experiments.views import comparisons, progress, speed
from experiments.views.plots import Plot

View = Callable[[str, pd.DataFrame], Iterator[Table | Plot]]

VIEWS: dict[str, tuple[str, View]] = {
    "compare": ("Quality and time", comparisons.compare),
    "measured": ("Measured traffic", comparisons.compare),
    "failures": ("Link failures", comparisons.failures),
    "fluctuation": ("Demand fluctuation", comparisons.fluctuation),
    "wan": ("Wide-area networks", comparisons.wan),
    "ablation": ("Ablations", comparisons.ablation),
    "convergence": ("Convergence", progress.convergence),
    "hot_start": ("Hot start and early termination", progress.hot_start),
    "deadlock": ("The ring deadlock", progress.deadlock),
    "learning": ("Learned methods and the floors", comparisons.learning),
    "speed": ("Speed", speed.speed),
}
