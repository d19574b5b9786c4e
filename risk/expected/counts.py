"""Expected failures of each mode on a grid of times, for each kind of repair.

Time runs from a given age that the wearer has survived, and takes in its own repairs. Arrays are
by wearer, mode and grid point.
"""

from __future__ import annotations

import numpy as np

from risk.expected.wearers import Array, Modes

_DAMPING = 1e-9
"""What is left of the terms that wrap round in the transform."""
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_MOST_REPAIRS_FOLLOWED = 200


def first_failures(modes: Modes, age: Array, times: Array) -> Array:
    """The chance that the first failure has come, and is of each mode."""
    consumed = np.diff(modes.hazard(age + times))
    together = consumed.sum(axis=1, keepdims=True)
    survived = np.exp(together - np.cumsum(together, axis=2))
    return _summed(-np.expm1(-together) * survived * consumed / np.maximum(together, 1e-300))


def renewing(modes: Modes, age: Array, times: Array) -> Array:
    """Repairs as good as new. The renewal equation is solved by the Fourier transform."""
    cells = times.shape[2] - 1
    size = 2 * cells
    damping = _DAMPING ** (np.arange(cells + 1) / size)
    shift = _DAMPING ** (1 / size) * np.exp(-2j * np.pi * np.arange(cells + 1) / size)
    whole, part = np.divmod(np.minimum(modes.repair / times[..., 1:2], size), 1.0)
    delay = np.exp(whole * np.log(shift)) * (1 - part + part * shift)

    def restarts(failed: Array, is_new: Array) -> Array:
        """When the first repair ends. Each cell's chance goes to its two ends."""
        chances = np.diff(failed)
        late = chances / 2
        # From new, failures do not lie evenly in the first cell.
        late[..., :1] *= np.where(is_new, 2 * modes.shape / (modes.shape + 1), 1.0)
        masses = np.zeros_like(failed)
        masses[..., :-1] = chances - late
        masses[..., 1:] += late
        return np.sum(np.fft.rfft(masses * damping, size) * delay, axis=1, keepdims=True)

    from_new, first = first_failures(modes, 0 * age, times), first_failures(modes, age, times)
    renewals = restarts(first, age == 0) / (1 - restarts(from_new, np.array(True)))
    later = np.fft.irfft(renewals * np.fft.rfft(from_new * damping, size), size)
    return first + np.maximum(later[..., : cells + 1] / damping, 0.0)


def minimal(modes: Modes, age: Array, times: Array) -> Array:
    """Repairs as bad as old, of one mode: failures are the life consumed."""
    consumed = modes.hazard(age + times) - modes.hazard(age)
    reached = times + modes.repair * consumed
    rows = zip(times[:, 0], reached[:, 0], consumed[:, 0], strict=True)
    return np.array([np.interp(*row) for row in rows])[:, None]


def imperfect(
    modes: Modes, age: Array, times: Array, recovery: Array, is_last_run: Array, paths: int
) -> tuple[Array, Array]:
    """Any repair: failures after the first are averaged over a lattice of life histories.

    Also says of each wearer whether it fails too often for its histories to be followed
    to their end.
    """
    count, kinds, points = len(times), modes.scale.shape[1], times.shape[2]
    wearer, path = np.divmod(np.arange(count * paths), paths)
    ages = age[wearer] + np.zeros((1, kinds, 1))
    clock = np.zeros(len(wearer))
    step = times[:, 0, 1]
    later = np.zeros(count * kinds * points)
    random = np.random.default_rng(0)
    halfway = np.zeros(count)
    failed = np.zeros_like(wearer)
    for number in range(_MOST_REPAIRS_FOLLOWED):
        if not len(wearer):
            break
        own = modes.of_rows(wearer)
        axes = range(number * kinds, (number + 1) * kinds)
        drawn = np.stack([_lattice(a, path, paths, wearer, random) for a in axes], 1)[..., None]
        kept = own.hazard(ages)
        lives = own.age_at(kept - np.log1p(-drawn))[..., 0] - ages[..., 0]
        failed, life = lives.argmin(axis=1), np.maximum(lives.min(axis=1), 0.0)
        goes_on = clock + life < step[wearer] * (points - 1)
        wearer, path, failed, life, clock, ages, kept = (
            array[goes_on] for array in (wearer, path, failed, life, clock, ages, kept)
        )
        own = modes.of_rows(wearer)
        clock = clock + life
        if number:
            cell = (wearer * kinds + failed) * points + 1 + (clock / step[wearer]).astype(int)
            later += np.bincount(cell, minlength=len(later))[: len(later)]
        ages = ages + life[:, None, None]
        left = 1 - recovery[wearer]
        floor = kept * is_last_run[wearer]
        consumed = floor + left * (own.hazard(ages) - floor)
        ages = np.where(consumed > 0, own.age_at(consumed), np.minimum(ages, own.location) * left)
        clock += modes.repair[wearer, failed, 0]
        if number + 1 == _MOST_REPAIRS_FOLLOWED // 2:
            halfway = _mean_by(wearer, clock, count)
    # Histories that are not over go on at the rate of their second half.
    taken = _mean_by(wearer, clock, count) - halfway
    rates = (step * _MOST_REPAIRS_FOLLOWED / 2 / np.maximum(taken, 1e-9 * step))[wearer]
    point = np.minimum(1 + clock / step[wearer], points - 1).astype(int)
    cell = (wearer * kinds + failed) * points + point
    onward = np.bincount(cell, rates, len(later)).reshape(count, kinds, points).cumsum(axis=2)
    counted = np.cumsum(later.reshape(count, kinds, points) + onward, axis=2) / paths
    return first_failures(modes, age, times) + counted, np.bincount(wearer, None, count) > 0


def _lattice(
    dimension: int, path: Array, paths: int, wearer: Array, random: np.random.Generator
) -> Array:
    """Evenly spread numbers in [0, 1), shifted for each wearer so that their errors cancel."""
    if dimension > len(_PRIMES):
        return random.random(len(path))
    position = path + (0.5 + wearer * 41**0.5) % 1
    if dimension == 0:
        return position * (1 / paths) % 1
    return (position * _PRIMES[dimension - 1] ** 0.5 + wearer * 43**0.5) % 1


def _mean_by(wearer: Array, values: Array, count: int) -> Array:
    return np.bincount(wearer, values, count) / np.maximum(np.bincount(wearer, None, count), 1)


def _summed(steps: Array) -> Array:
    return np.concatenate([np.zeros_like(steps[..., :1]), np.cumsum(steps, axis=-1)], axis=-1)
