"""What SNDlib's demand matrices mean.

SNDlib keeps the direction of demands in a model file, and TopoHub ships only the network file. But
SNDlib defines its UNDIRECTED demand model as that of a triangular matrix, so the matrix tells.
Such a demand takes its volume from a capacity that both directions of a link share. Sending it
both ways, over links that each have that capacity, gives the same optimum.

None of these matrices is a measurement. SNDlib publishes those apart, as dynamic matrices.
"""

from typing import NamedTuple

from ssdo import InputError
from ssdo.arrays import FloatArray
from ssdo.formats.demands.documents import is_undirected

_PEAK = "sndlib/geant"  # each pair's peak over four months, scaled by a factor that is not given


class Demand(NamedTuple):
    matrix: FloatArray
    pattern: str
    notice: str


def demand_of(key: str, listed: FloatArray, model: str | None) -> Demand:
    """Return the matrix to route under `model`, by default the one that its shape shows."""
    if model not in (None, "directed", "undirected"):
        raise InputError(f"demand_model is {model!r}; choose directed or undirected")
    triangular = is_undirected(listed)
    why = "as asked" if model else f"since it lists {'no' if triangular else 'some'} pair both ways"
    if model == "undirected" or (triangular and not model):
        notice = f"{key}: each demand is routed both ways (demand_model=undirected), {why}"
        return Demand(listed + listed.T, "undirected", notice)
    notice = f"{key}: each demand is routed one way (demand_model=directed), {why}"
    return Demand(listed, "peak" if key == _PEAK else "published", notice)
