"""The fixed-map utility from Gram matrices: the mean of (log det S - log det N + tr(inv(S) N) - k) / 2.

N is the noise covariance of the k active sensors, and S = G + N for each sample's Gram matrix G.
"""

import math

import numpy as np
from driver import Floats, Indices

# Matrices factorised at once: enough to hide the interpreter, and few enough to stay in cache.
BATCH = 2048


class Utility:
    def __init__(self, grams: Floats, sensors: Floats) -> None:
        self.sensors = sensors
        self.grams = grams
        self.grams_by_entry = np.ascontiguousarray(grams.transpose(1, 2, 0))
        self.scratch = np.empty(0)

    def values(self, designs: Indices, covariance: Floats) -> Floats:
        """The value of each row of `designs`, by a Cholesky factorisation written out over whole batches."""
        return np.concatenate([self._by_columns(batch, covariance) for batch in self._batches(designs)])

    def values_by_lapack(self, designs: Indices, covariance: Floats) -> Floats:
        """The same by NumPy's stacked linear algebra, which calls LAPACK once a matrix."""
        return np.concatenate([self._by_lapack(batch, covariance) for batch in self._batches(designs)])

    def _batches(self, designs: Indices) -> list[Indices]:
        step = max(1, BATCH // len(self.grams))
        return [designs[start : start + step] for start in range(0, len(designs), step)]

    def _scratch(self, shape: tuple[int, ...]) -> Floats:
        """Reused, since the page faults of fresh arrays this large cost as much as the arithmetic."""
        count = math.prod(shape)
        if self.scratch.size < count:
            self.scratch = np.empty(count)
        return self.scratch[:count].reshape(shape)

    def _by_lapack(self, designs: Indices, covariance: Floats) -> Floats:
        rows, columns = designs[:, :, None], designs[:, None, :]
        noise = covariance[rows, columns]
        total = self.grams[:, rows, columns] + noise
        trace = np.einsum("sdij,dij->sd", np.linalg.inv(total), noise)
        terms = (np.linalg.slogdet(total)[1] + trace).mean(axis=0) - np.linalg.slogdet(noise)[1]
        return np.asarray(0.5 * (terms - designs.shape[1]))

    def _by_columns(self, designs: Indices, covariance: Floats) -> Floats:
        size = designs.shape[1]
        noise = covariance[designs[:, :, None], designs[:, None, :]]
        noise_root = np.linalg.cholesky(noise).transpose(1, 2, 0)[..., None]
        # The factor of S, and its inverse times that of N, as [row, column, design, sample].
        root, whitened = self._scratch((2, size, size, len(designs), len(self.grams)))
        whitened.fill(0)
        for j in range(size):
            column = self.grams_by_entry[designs.T[j:], designs.T[j]]
            column += noise[:, j:, j].T[..., None]
            column -= np.einsum("imds,mds->ids", root[j:, :j], root[j, :j])
            scale = 1 / np.sqrt(column[0])
            np.multiply(column, scale, out=root[j:, j])
            row = noise_root[j, : j + 1] - np.einsum("mds,mcds->cds", root[j, :j], whitened[:j, : j + 1])
            np.multiply(row, scale, out=whitened[j, : j + 1])
        log_ratio = -2 * np.log(np.einsum("iids->ids", whitened).prod(axis=0))
        terms = (log_ratio + np.einsum("ijds,ijds->ds", whitened, whitened)).mean(axis=1)
        return np.asarray(0.5 * (terms - size))


class DesignUtility:
    """One design's utility as a function of its sensors' standard deviations and the two lengths."""

    def __init__(self, utility: Utility, design: Indices) -> None:
        points = utility.sensors[design]
        self.gaps = np.abs(points[:, None] - points[None])
        self.grams = np.ascontiguousarray(utility.grams[:, design[:, None], design])

    def value_and_gradient(self, parameters: Floats) -> tuple[float, Floats]:
        """dU = <W, dN>, where W is the mean of inv(S) - (inv(N) + inv(S) N inv(S)) / 2."""
        std, length = parameters[:-2], parameters[-2:]
        noise = np.outer(std, std) * np.exp(-self.gaps @ (0.5 / length))
        total = self.grams + noise
        inverse = np.linalg.inv(total)
        mean_inverse = inverse.mean(axis=0)
        log_ratio = np.linalg.slogdet(total)[1].mean() - np.linalg.slogdet(noise)[1]
        value = 0.5 * (log_ratio + np.vdot(mean_inverse, noise) - len(std))
        weighted = noise * (mean_inverse - 0.5 * (np.linalg.inv(noise) + (inverse @ noise @ inverse).mean(axis=0)))
        by_length = np.einsum("ij,ijd->d", weighted, self.gaps) / (2 * length**2)
        return float(value), np.concatenate([2 * weighted.sum(axis=1) / std, by_length])
