"""One VTI update of EWI at 370 x 121 nodes, with 36 shots and 370 receivers, beside the same in SciPy and in MUMPS.

The peers have the papers' five-point operator, with q eliminated, which is cheaper to factor than our fifteen-point
one. They make the paper's update of squared slowness, without a step length. SciPy solves the normal equations, which
is its quickest way. MUMPS works in data space in double precision, and its analysis is not timed. Our time is a quarter
of a frequency's four updates, each with its step length; a second row has the paper's algorithm, which forms H at every
update.
"""

from collections.abc import Callable

import mumpspy
import numpy as np
import scipy.linalg
import scipy.sparse as sparse
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

from harness import Bench, Output, Values, print_row, relative_difference, require_agreement, timed

SHAPE = (370, 121)
SPACING, FREQUENCY, LAYER, ETA, WEIGHT = 25.0, 3.0, 12, 0.08, 0.01
PADDED = (SHAPE[0] + 2 * LAYER, SHAPE[1] + 2 * LAYER)
OMEGA = 2 * np.pi * FREQUENCY


def velocities() -> dict[str, Values]:
    x, z = np.meshgrid(*(SPACING * np.arange(count) for count in SHAPE), indexing="ij")
    start = 1800 + 0.7 * z
    return {"start": start, "truth": start + 150 * np.exp(-((x - 4600) ** 2) / 900**2 - (z - 900) ** 2 / 350**2)}


def run_anisofwi(bench: Bench, threads: int, stage: str) -> Output:
    method = "method = 'ewi', parameterization = 'nmo', update = ['vnmo']"
    job = f"""
        physics = "helmholtz"
        grid = {{ nx = {SHAPE[0]}, nz = {SHAPE[1]}, dx = {SPACING} }}
        model = {{ vnmo = "start.npy", eta = {ETA} }}
        truth = {{ vnmo = "truth.npy", eta = {ETA} }}
        wavelet = {{ spike = true }}
        stage = [{{ {method}, frequencies = [{FREQUENCY}], {stage} }}]
        [survey]
        sources = {{ x = 200.0, z = 25.0, step = 250.0, count = 36 }}
        receivers = {{ x = 0.0, z = 25.0, step = 25.0, count = {SHAPE[0]} }}
    """
    return bench.run("invert", job, threads, velocities())


def second_difference(count: int) -> sparse.csr_array:
    def stretch(node: Values) -> Values:
        depth = np.maximum(np.maximum(LAYER - node, node - (count - 1 - LAYER)), 0) / (LAYER + 1)
        return np.asarray(1 + 3300 / (OMEGA * SPACING) * (3 * depth**4 - 6j * depth**4.5))

    nodes = np.arange(count, dtype=float)
    before, after = (1 / (stretch(nodes) * stretch(nodes + half)) for half in (-0.5, 0.5))
    return sparse.diags_array([before[1:], -before - after, after[:-1]], offsets=[-1, 0, 1], format="csr")


def nested_dissection(nodes: Values) -> Values:
    """An order for the normal equations, which couple nodes up to four apart across and two apart down."""
    across, down = nodes.shape
    if across <= 8 and down <= 6:
        return nodes.ravel()
    axis, reach = (0, 4) if across > 8 and across >= 2 * down else (1, 2) if down > 6 else (0, 4)
    first = (nodes.shape[axis] - reach) // 2
    before, separator, after = np.split(nodes, [first, first + reach], axis)
    return np.concatenate([nested_dissection(before), nested_dissection(after), separator.ravel()])


class Peer:
    """-m·p - a·X p - Z p + X (c/m)·X p = s: the equations without their shear mode."""

    def __init__(self) -> None:
        self.x = sparse.kron(second_difference(PADDED[0]), sparse.eye_array(PADDED[1]), format="csr")
        self.z = sparse.kron(sparse.eye_array(PADDED[0]), second_difference(PADDED[1]), format="csr")
        self.receivers = (LAYER + np.arange(SHAPE[0])) * PADDED[1] + LAYER + 1
        self.sources = np.zeros((self.x.shape[0], 36), complex, order="F")
        self.sources[self.receivers[8:368:10], np.arange(36)] = 1
        self.data = splu(self.operator("truth")).solve(self.sources)[self.receivers]
        self.mumps = mumpspy.MumpsSolver(system="complex128")
        self.mumps.set_mtx(self.operator("start").tocoo(), factorize=False)
        self.mumps(1)
        self.mumps.struct.icntl[26] = 128  # Right-hand sides at a time.
        self.order = nested_dissection(np.arange(self.x.shape[0]).reshape(PADDED))
        self.alpha_squared = 0.0

    def operator(self, which: str) -> sparse.csc_array:
        m = (OMEGA * SPACING / np.pad(velocities()[which], LAYER, mode="edge").ravel()) ** 2
        h = 1 + 2 * ETA
        c = h * 2 * ETA / (h - ETA)
        return (
            -sparse.diags_array(m) - (h - c) * self.x - self.z + h * self.x @ sparse.diags_array(c / m) @ self.x
        ).tocsc()

    def division(self, wavefields: Values, extension: Values) -> Values:
        below = (wavefields.real**2 + wavefields.imag**2).sum(axis=1)
        change = (wavefields.real * extension.real + wavefields.imag * extension.imag).sum(axis=1) / (
            below + 0.01 * below.mean()
        )
        return np.asarray(change.reshape(PADDED)[LAYER:-LAYER, LAYER:-LAYER] / (OMEGA * SPACING) ** 2)

    def by_normal_equations(self) -> Values:
        operator = self.operator("start")
        adjoint = operator.conj().T.tocsr()
        fit = np.zeros(operator.shape[0])
        fit[self.receivers] = 1 / self.alpha_squared
        sides = adjoint @ self.sources
        sides[self.receivers] += self.data / self.alpha_squared
        matrix = (adjoint @ operator + sparse.diags_array(fit)).tocsc()
        order = self.order
        factors = splu(matrix[order][:, order], "NATURAL", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        wavefields = np.empty_like(sides)
        wavefields[order] = factors.solve(sides[order])
        return self.division(wavefields, operator @ wavefields - self.sources)

    def solve(self, sides: Values, transposed: bool) -> Values:
        self.mumps.struct.icntl[8] = 0 if transposed else 1
        self.mumps.set_rhs(sides)
        self.mumps(3)
        return sides

    def in_data_space(self) -> Values:
        self.mumps.set_mtx(self.operator("start").tocoo(), factorize=False)
        self.mumps(2)
        units = np.zeros((len(self.sources), len(self.receivers)), complex, order="F")
        units[self.receivers, np.arange(len(self.receivers))] = 1
        g = self.solve(units, transposed=True)  # Gᵀ
        h = scipy.linalg.blas.zherk(1.0, g, trans=2).conj()
        self.alpha_squared = self.alpha_squared or WEIGHT * scipy.linalg.eigvalsh(h, lower=False)[-1]
        residual = self.data - g[self.receivers[8:368:10]].T
        weighted = scipy.linalg.cho_solve(scipy.linalg.cho_factor(h + self.alpha_squared * np.eye(len(h))), residual)
        extension = (g @ weighted.conj()).conj()
        return self.division(self.solve(np.asfortranarray(self.sources + extension), transposed=False), extension)


def timing(update: Callable[[], Values]) -> Callable[[int], float]:
    def run(threads: int) -> float:
        with threadpool_limits(threads):
            return timed(update)

    return run


def compare(bench: Bench) -> None:
    def ours(stage: str, updates: int) -> Callable[[int], float]:
        def run(threads: int) -> float:
            return float(
                run_anisofwi(bench, threads, f"iterations = {updates}, {stage}").summary["stages"][0][
                    "seconds_in_updates"
                ]
                / updates
            )

        return run

    with threadpool_limits(1):
        peer = Peer()
    with threadpool_limits(1):  # Again, for the BLAS that MUMPS has loaded.
        expected = peer.in_data_space()
        require_agreement("the peers' updates", relative_difference(peer.by_normal_equations(), expected), 1e-3)
    published = f"variant = 'paper', inner = 1, weight = {WEIGHT}"
    output = run_anisofwi(bench, max(bench.threads), f"iterations = 1, {published}")
    change = output.arrays["vnmo"].astype(float) ** -2 - velocities()["start"] ** -2
    inside = np.s_[4:-4, 8:-4]
    remark = f"the updates correlate to {np.corrcoef(change[inside].ravel(), expected[inside].ravel())[0, 1]:.3f}"
    peers = {"SciPy": timing(peer.by_normal_equations), "MUMPS": timing(peer.in_data_space)}
    bench.compare(
        "EWI update", {"anisofwi": ours("inner = 2", 4), **peers, "its own, as published": ours(published, 1)}, remark
    )
    print_row(["its memory", "", max(bench.threads), f"{output.summary['peak_memory'] / 1e6:.0f} MB", "", "", ""])
