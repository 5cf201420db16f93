"""Keeping the curves a sample of the posterior: weigh them by new sales, resample, and move them."""

from typing import NamedTuple

import numpy as np

from pricearena import Floats
from pricearena_plugins.strategies._arithmetic import Streams, add_up, argmax, exp, log, uniforms

from ._curves import (
    CENTRE,
    KIND,
    MAIN,
    STEEPNESS,
    WEIGHT,
    Curves,
    draw_from_prior,
    draw_kinds,
    from_quantiles,
    position,
    sales_rate,
    share_above,
    tilt_log_density,
    total_weights,
    weights_above,
)

MOVES = 4  # Metropolis moves after every offer,
EXTRA_MOVES = 14  # and this many more for each factor e by which it cut the effective sample size.
REDRAW_CHANCE = 0.4  # Of a move drawing a part afresh rather than by a random walk.
ANCHOR_CHANCE = 0.9  # Of a move tilting the curve so that it keeps its rate at one well-tried price.


class Counts(NamedTuple):
    """What happened at each of some prices."""

    prices: Floats
    sales: Floats
    refusals: Floats


class Fit(NamedTuple):
    """How each curve fits the history, kept so that a move need only work out the part that it changes."""

    above: Floats
    total: Floats
    log_likelihood: Floats


def learn(curves: Curves, latest: Counts, history: Counts) -> None:
    """(4): take in the `latest` offer, which the run's `history` already holds. With none, draw the prior."""
    if not len(history.prices):
        draw_from_prior(curves)
        return
    degeneracy = resample(curves, fit_to(curves, latest).log_likelihood)
    fit = fit_to(curves, history)
    for _ in range(int(MOVES + EXTRA_MOVES * degeneracy + 0.5)):
        move(curves, history, fit)


def fit_to(curves: Curves, history: Counts) -> Fit:
    above, total = weights_above(curves, history.prices), total_weights(curves)
    return Fit(above, total, log_likelihoods(history, above, total, curves.tilt))


def log_likelihoods(history: Counts, above: Floats, total: Floats, tilt: Floats) -> Floats:
    sums, (_, sold, refused) = np.zeros(len(total)), history
    for i in range(len(above)):
        sales, refusals = sold[i], refused[i]
        if sales:
            for m in range(len(sums)):
                rate = sales_rate(above[i, m], total[m], tilt[m])
                sums[m] += sales * log(rate) + refusals * log(1 - rate)
        else:
            for m in range(len(sums)):
                sums[m] += refusals * log(1 - sales_rate(above[i, m], total[m], tilt[m]))
    return sums


def resample(curves: Curves, log_weights: Floats) -> float:
    """Systematic resampling. Returns log(sample size / effective sample size)."""
    size, highest = len(log_weights), log_weights[argmax(log_weights)]
    weights, total, squares = np.empty(size), 0.0, 0.0
    for m in range(size):
        weights[m] = exp(log_weights[m] - highest)
        total += weights[m]
        squares += weights[m] * weights[m]
    parents, offset = np.empty(size, np.uint64), uniforms(curves.streams)[0]
    parent, reached = 0, weights[0]
    for m in range(size):
        while reached < total * (m + offset) / size and parent < size - 1:
            parent += 1
            reached += weights[parent]
        parents[m] = parent
    for table in (curves.parts, curves.quantiles, curves.tilt.reshape((1, 1, size))):
        for part in range(table.shape[0]):
            for field in range(table.shape[1]):
                for m in range(size):
                    weights[m] = table[part, field, parents[m]]
                for m in range(size):
                    table[part, field, m] = weights[m]
    return log(size * squares / (total * total))


def move(curves: Curves, history: Counts, fit: Fit) -> None:
    """One Metropolis step for every curve, on the same part of each."""
    drawn = uniforms(curves.streams)
    part = int(drawn[0] * (len(curves.parts) + 1))
    part = MAIN if part == len(curves.parts) else part  # The main part gets two turns.
    old, scales = curves.parts[part], draw_scales(curves.streams, add_up(history.sales))
    new, quantiles = propose(curves, part, scales)

    above, total = np.empty_like(fit.above), fit.total.copy()
    for m in range(len(total)):
        total[m] += new[WEIGHT, m] - old[WEIGHT, m]
    prices, before = history.prices, fit.above
    for i in range(len(above)):
        x = position(prices[i])
        for m in range(len(total)):
            lost = old[WEIGHT, m] * share_above(x, old[CENTRE, m], old[STEEPNESS, m])
            gained = new[WEIGHT, m] * share_above(x, new[CENTRE, m], new[STEEPNESS, m])
            above[i, m] = before[i, m] - lost + gained

    tilt = curves.tilt.copy()
    anchor = draw_anchor(history, drawn[1]) if drawn[2] < ANCHOR_CHANCE else -1
    if anchor >= 0:
        # A shear in log(tilt), so its Jacobian is 1.
        was = fit.total
        for m in range(len(tilt)):
            tilt[m] *= np.divide(
                untilted_odds(before[anchor, m], was[m]), untilted_odds(above[anchor, m], total[m])
            )
    else:
        steps = uniforms(curves.streams)
        for m in range(len(tilt)):
            tilt[m] *= exp(2 * random_step(scales[m], steps[m]))

    # The part's proposal leaves its prior unchanged, so only the likelihood and the tilt's prior count.
    proposed, current = log_likelihoods(history, above, total, tilt), fit.log_likelihood
    margins, was = uniforms(curves.streams), curves.tilt
    for m in range(len(tilt)):
        gain = proposed[m] - current[m] + tilt_log_density(tilt[m]) - tilt_log_density(was[m])
        margins[m] = gain - log(margins[m])
    for source, target in ((above, fit.above), (new, old), (quantiles, curves.quantiles[part])):
        for i in range(len(source)):
            for m in range(len(margins)):
                target[i, m] = accepted(margins[m], source[i, m], target[i, m])
    for source, target in ((total, fit.total), (proposed, current), (tilt, curves.tilt)):
        for m in range(len(margins)):
            target[m] = accepted(margins[m], source[m], target[m])


def draw_scales(streams: Streams, sales: float) -> Floats:
    """1 for a fresh draw, or else log-uniform down to about the posterior's width, 1/√sales."""
    scales, depth = uniforms(streams), 1 + 0.5 * log(1 + sales)
    for m in range(len(scales)):
        scales[m] = exp(-depth * max(0.0, scales[m] - REDRAW_CHANCE) * (1 / (1 - REDRAW_CHANCE)))
    return scales


def propose(curves: Curves, part: int, scales: Floats) -> tuple[Floats, Floats]:
    """The part drawn afresh from the prior, or with its quantiles moved and reflected into (0, 1)."""
    kinds, quantiles = draw_kinds(curves, part, len(curves.parts)), np.empty((3, len(scales)))
    old = curves.parts[part, KIND]
    for m in range(len(scales)):
        fresh, same = kinds[m], old[m]
        kinds[m] = fresh if scales[m] == 1 else same
    for row in range(3):
        old, new, drawn = curves.quantiles[part, row], quantiles[row], uniforms(curves.streams)
        for m in range(len(scales)):
            walked = 1 - abs(1 - abs(old[m] + random_step(scales[m], drawn[m])))
            new[m] = min(max(drawn[m] if scales[m] == 1 else walked, 1e-12), 1 - 1e-12)
    proposed = np.empty((4, len(scales)))
    from_quantiles(part, kinds, quantiles, proposed)
    return proposed, quantiles


def random_step(scale: float, uniform: float) -> float:
    """Symmetric, and cubed so that a move often shifts one quantile and all but spares the others."""
    z = 2 * uniform - 1
    return 0.5 * scale * z * z * z


def draw_anchor(history: Counts, uniform: float) -> int:
    """A tried price, in proportion to how tightly it pins the odds of a sale; −1 if none does."""
    _, sales, refusals = history
    reached, total = np.empty(len(sales)), 0.0
    for i in range(len(reached)):
        total += np.divide(sales[i] * refusals[i], sales[i] + refusals[i])
        reached[i] = total
    for i in range(len(reached)):
        if reached[i] > uniform * total:
            return i
    return -1


def untilted_odds(above: float, total: float) -> float:
    return float(np.divide(abs(above) + 1e-9, abs(total - above) + 1e-9))


def accepted(margin: float, proposed: float, current: float) -> float:
    return proposed if margin > 0 else current
