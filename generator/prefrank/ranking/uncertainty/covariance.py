"""A covariance of the scores' errors, held whole or, for very many objects, as random draws."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.linalg.blas import dtrmm

from prefrank.arrays import Floats, Ints


@dataclass(frozen=True)
class Whole:
    matrix: Floats

    @property
    def variance(self) -> Floats:
        return np.asarray(self.matrix.diagonal().clip(min=0))

    def among(self, objects: Ints) -> Self:
        return type(self)(self.matrix.take(objects, 0).take(objects, 1))

    def scaled(self, scale: Floats) -> Self:
        """Returns the covariance of the errors, each multiplied by its scale."""
        return type(self)(self.matrix * scale * scale[:, None])

    def plus(self, other: Any) -> Self:
        return type(self)(self.matrix + other.matrix)

    def rows(self, objects: slice) -> Floats:
        return self.matrix[objects]

    def variance_of(self, weights: Floats) -> Floats:
        """Returns the variance of each row's weighted sum of the errors. One triangle of the matrix does for both."""
        triangle = np.einsum("ij,ji->i", weights, dtrmm(1.0, self.matrix.T, weights.T))
        return np.asarray(2 * triangle - weights**2 @ self.matrix.diagonal())


@dataclass(frozen=True)
class Product:
    """The covariance outer @ inner @ outer. Most of it is never needed, so it is multiplied out only on demand."""

    outer: Floats
    inner: Floats

    @cached_property
    def variance(self) -> Floats:
        return Whole(self.inner).variance_of(self.outer).clip(min=0)

    def scaled(self, scale: Floats) -> Whole:
        used, matrix = np.flatnonzero(scale), np.zeros((len(scale), len(scale)))
        rows = self.outer[used] * scale[used, None]
        matrix[np.ix_(used, used)] = rows @ self.inner @ rows.T
        return Whole(matrix)


@dataclass(frozen=True)
class Drawn:
    draws: Floats
    """A row is a draw of the errors, divided by the root of the number of draws. So the covariance is drawsᵀ draws."""

    @property
    def variance(self) -> Floats:
        return np.asarray((self.draws**2).sum(axis=0))

    def among(self, objects: Ints) -> Self:
        return type(self)(self.draws[:, objects])

    def scaled(self, scale: Floats) -> Self:
        return type(self)(self.draws * scale)

    def plus(self, other: Any) -> Self:
        return type(self)(np.vstack([self.draws, other.draws]))

    def rows(self, objects: slice) -> Floats:
        return self.draws[:, objects].T @ self.draws

    def variance_of(self, weights: Floats) -> Floats:
        return np.asarray(((weights @ self.draws.T) ** 2).sum(axis=1))


Covariance = Whole | Drawn
