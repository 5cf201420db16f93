"""The fit of a sales rate with one elasticity, and a factor for each part of the season."""

from __future__ import annotations

import copy

import numpy as np

from pricearena import Floats, Market
from pricearena_plugins.strategies._reviews import list_price, review_length

# The elasticities that are compared, in standard deviations of their logarithm's prior.
_DEVIATIONS = np.linspace(-3, 3, 19)
_PENALTIES = _DEVIATIONS**2 / 2
_LOWEST_RATIO = 1e-3


class ElasticityFit:
    """A Poisson regression of log S(p) = log level + log factor − elasticity·h(p / list price).

    h(x) is (x^curvature − 1)/curvature, in money. That is log x if the curvature is 0. The level has a Gamma
    prior and is integrated out, which leaves a likelihood on a grid of elasticities. A *part* is the time
    from one review to the next, and parts are counted from the end of the season.
    """

    def __init__(
        self, market: Market, elasticity: float, doubt: float, curvature: float, level: float, weight: float
    ) -> None:
        self._market, self._curvature, self._length = market, curvature, review_length(market)
        self._list_amount = market.to_money(list_price(market)) or market.max_price
        self._elasticities = elasticity * np.exp(doubt * _DEVIATIONS)
        parts = (market.steps - 1) // self._length + 1
        self.factors = np.ones(parts)
        # The prior is `weight` sales at the list price, at `level` times the rate that clears the stock.
        self._prior = weight, weight / min(0.5, level * market.items / market.buyers)
        # The weighted sums of the sales, of sales × h, and of the buyers times the curve, by part.
        self._sales, self._slope = np.zeros(parts), 0.0
        self._exposure = np.zeros((parts, len(_DEVIATIONS)))
        self.elasticity, self.level = elasticity, weight / self._prior[1]

    def copy(self) -> ElasticityFit:
        twin = copy.copy(self)
        twin._sales, twin._exposure = self._sales.copy(), self._exposure.copy()
        return twin

    def part(self, periods_left: int) -> int:
        return (periods_left - 1) // self._length

    def position(self, prices: Floats) -> Floats:
        """h for prices on [0, 1]."""
        log_ratio = np.log(np.maximum(self._market.to_money(prices) / self._list_amount, _LOWEST_RATIO))
        return np.expm1(self._curvature * log_ratio) / self._curvature if self._curvature else log_ratio

    def rates(self, positions: Floats) -> Floats:
        """The fitted sales rates in a part whose factor is 1."""
        return np.minimum(self.level * np.exp(np.minimum(-self.elasticity * positions, 50)), 1.0)

    def add(self, part: int, price: float, buyers: float, sales: float, at_least: bool = False) -> None:
        """Count some sales. If they are `at_least` what was wanted, the fit's mean replaces a lower count."""
        if at_least:
            self.refit()
        position = self.position(np.asarray(price))
        noise, weight = self._market.noise if self._market.observe == "sales" else 0.0, 1.0
        if at_least or noise:
            expected = buyers * float(self.factors[part] * self.rates(position))
            sales = max(sales, expected) if at_least else sales
            # Traffic that is noisy and unseen multiplies a count's variance by 1 + σ²·mean.
            weight = 1 / (1 + noise**2 * (min(expected, 2 * sales + 1) + sales) / 2)
        self._sales[part] += weight * sales
        self._slope += weight * sales * float(position)
        self._exposure[part] += weight * buyers * np.exp(np.minimum(-self._elasticities * position, 50))

    def forget(self, kept: float) -> None:
        self._sales *= kept
        self._exposure *= kept
        self._slope *= kept

    def refit(self) -> Floats:
        """Set `elasticity` to its posterior mean, and `level` to match. Return the posterior on the grid."""
        sales, exposure = self._prior[0] + self._sales.sum(), self._prior[1] + self.factors @ self._exposure
        log_exposure = np.log(exposure)
        log_posterior = -self._elasticities * self._slope - sales * log_exposure - _PENALTIES
        posterior = np.exp(log_posterior - log_posterior.max())
        posterior /= posterior.sum()
        self.elasticity = float(posterior @ self._elasticities)
        self.level = float(sales * np.exp(-posterior @ log_exposure))
        return np.asarray(posterior)

    def refit_factors(self, weight: float) -> None:
        """Set each part's factor to its sales over the fitted ones, with `weight` sales added to both."""
        fitted = self._exposure @ self.refit() * self.level
        self.factors = (self._sales + weight) / (fitted + weight)
        self.refit()
