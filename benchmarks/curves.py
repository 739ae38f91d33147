"""The depths of curves beside scikit-fda, and their memory at 100,000 curves.

Needs `pip install scikit-fda multimethod==1.10`. Both libraries run on one thread.
"""

from functools import partial

import numpy as np
from measure import peak_gigabytes, report, seconds

import depthnb as dn


def walks(n_curves: int, n_points: int = 200) -> np.ndarray:
    curves = np.random.default_rng(0).normal(size=(n_curves, n_points))
    return np.cumsum(curves, axis=1, out=curves)


def agreement() -> None:
    """scikit-fda averages over the grid by Simpson's rule, so its pointwise depths are averaged here."""
    from skfda import FDataGrid  # here, so that the memory runs do not load it
    from skfda.exploratory.depth import BandDepth, IntegratedDepth, ModifiedBandDepth

    curves = (walks(40, 30) / 20 + np.arange(40)[:, None] / 10).round(1)  # with many ties
    untied = curves + 0.05

    def pointwise(method, points):
        fitted = method.fit(FDataGrid(curves)).multivariate_depth_
        return fitted.transform(points[..., None]).mean(axis=1)

    for kind, points, theirs in [
        ("band", curves, BandDepth()(FDataGrid(curves))),
        ("modified_band", curves, pointwise(ModifiedBandDepth(), curves)),
        ("integrated", untied, pointwise(IntegratedDepth(), untied) - 0.5),
    ]:
        difference = np.abs(dn.depth(points, curves, kind) - theirs).max()
        report(f"{kind}: largest difference from scikit-fda", difference, at_most=1e-12)


def speed() -> None:
    from skfda import FDataGrid
    from skfda.exploratory.depth import ModifiedBandDepth

    curves = walks(2_000)
    ours = partial(dn.depth, curves, kind="modified_band", n_jobs=1)
    theirs = partial(ModifiedBandDepth(), FDataGrid(curves))
    difference, a, b = np.abs(ours() - theirs()).max(), seconds(ours, 9), seconds(theirs, 9)
    detail = f"{a:.4f} s against {b:.4f} s; the means over the grid differ by up to {difference:.1g}"
    report("Modified band depth, 2,000 × 200: times as fast as scikit-fda", b / a, at_least=5, detail=detail)


def own_depths(n_curves: int) -> None:
    dn.depth(walks(n_curves), kind="modified_band")


def memory() -> None:
    own_depths(100)  # compiles
    small, large = (peak_gigabytes(partial(own_depths, n_curves)) for n_curves in (100, 100_000))
    report(
        "Modified band depth, 100,000 × 200: extra GB",
        large - small,
        at_most=0.5,
        detail="the curves take 0.16",
    )


if __name__ == "__main__":
    agreement()
    speed()
    memory()
