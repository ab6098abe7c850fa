"""The best routing's MLU and the best bound, which together say when the sweep is done."""

from ssdo.algorithms.shared.bounds import Certificate, best_of
from ssdo.algorithms.shared.progress import Progress


class Incumbent:
    """The best MLU and the best bound so far."""

    def __init__(self, mlu: float, proof: Certificate, factor: float, progress: Progress) -> None:
        self.mlu, self.proof = mlu, proof
        self._factor = factor
        self._progress = progress
        progress.record(mlu)

    @property
    def shortfall(self) -> float:
        return 1 - self.proof.bound / self.mlu

    @property
    def done(self) -> bool:
        return self.mlu <= self.proof.bound * self._factor or self._progress.expired

    def offer_mlu(self, mlu: float) -> bool:
        """Say whether `mlu` is the best so far, and record it if so."""
        if not mlu < self.mlu:
            return False
        self.mlu = mlu
        self._progress.record(mlu)
        return True

    def offer_proof(self, proof: Certificate) -> None:
        self.proof = best_of(self.proof, proof)
