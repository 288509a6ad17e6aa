"""The cost of going from a long record to a policy."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import mprlib as mpr

from .report import duration, median_time, note, peak_memory, target, user_time

SIZES, ROUNDS = (10**5, 10**6, 10**7), 5
WORDS = ["idle", "low", "mid", "high", "fault"]
PRIME = 10_000_019  # the worst kind of length for a Fourier transform


def spells(slots: int, states: int) -> Any:
    """Return a record whose spells have heavy-tailed lengths, so that it is far from Markov."""
    rng = np.random.default_rng(0)
    lengths = np.ceil(3 * rng.pareto(1.5, slots)).astype(int)
    return np.repeat(rng.integers(1, states, slots).cumsum() % states, lengths)[:slots]


def fit(record: Any) -> mpr.StationarySource:
    states = WORDS if record.dtype == object else None
    return mpr.StationarySource.from_record(record, states=states)


def fit_and_solve(record: Any) -> mpr.Result:
    table = mpr.paper_scenario()
    sources = (fit(record), table.sources[1])
    return mpr.solve_independent(table.replace(sources=sources))


def fit_with_pandas(log: pd.Series, hold: bool) -> tuple[float, float]:
    """Return α and β as plain pandas finds them, with no check of the stamps or the labels."""
    log = log.set_axis(pd.to_datetime(log.index, format="ISO8601").round("min"))
    states = log.asfreq("min", method="ffill" if hold else None)
    then_one = states.groupby(states.shift()).mean()
    return then_one[0], 1 - then_one[1]


def reading() -> None:
    stamps = pd.date_range("2024", periods=10**6, freq="min")
    whole = pd.Series(spells(10**6, 2), stamps)
    lossy = whole[np.random.default_rng(1).random(10**6) > 0.05]
    logs = {
        "5% of the rows lost": (lossy, False),
        "stamps as text": (lossy.set_axis(lossy.index.astype(str)), False),
        "a log of changes": (whole[whole.diff() != 0], True),
    }
    for name, (log, hold) in logs.items():
        calls = (
            partial(mpr.Source.fit, log, slot="1min", hold=hold),
            partial(fit_with_pandas, log, hold),
        )
        fitted, expected = calls[0](), calls[1]()
        assert np.allclose(np.array([fitted.alpha, fitted.beta]), expected)
        times = [[median_time(call, repeats=1) for call in calls] for _ in range(ROUNDS)]
        ours, theirs = np.median(times, axis=0)
        note(f"Source.fit on 1e6 slots, {name}", f"{duration(ours)}; pandas {duration(theirs)}")


def run() -> list[bool]:
    reading()
    met = []
    binary = spells(10**6, 2).astype(float)
    gapped = np.where(np.random.default_rng(1).random(10**6) < 0.2, np.nan, binary)
    words = np.array(WORDS, object)[spells(10**6, 5)]
    for name, record in (("two states", binary), ("20% gaps", gapped), ("five words", words)):
        calls = (partial(fit_and_solve, record), partial(np.fft.rfft, binary))
        times = [[median_time(call, repeats=1) for call in calls] for _ in range(ROUNDS)]
        ours, fft = np.median(times, axis=0)
        note(f"1e6 slots, {name}", f"{duration(ours)}, against {duration(fft)} for one FFT")
        met.append(target(f"Fit and solve over one FFT, {name}", ours / fft, most=100))

    growing = [partial(fit_and_solve, spells(size, 2)) for size in SIZES]
    times = [[median_time(call, repeats=1) for call in growing] for _ in range(ROUNDS)]
    seconds, peaks = np.median(times, axis=0), [peak_memory(call) for call in growing]
    for i in (1, 2):
        step = f"at {SIZES[i]:,} slots over {SIZES[i - 1]:,}"
        note(f"Time {step}", f"{seconds[i] / seconds[i - 1]:.3g}")
        met.append(target(f"Peak memory {step}", peaks[i] / peaks[i - 1], most=11))

    prime = partial(fit_and_solve, spells(PRIME, 2))
    times = [[user_time(call) for call in (prime, growing[2])] for _ in range(ROUNDS)]
    awkward, plain = np.median(times, axis=0)
    step = f"at {PRIME:,} slots over {SIZES[2]:,}"
    met.append(target(f"User time {step}", awkward / plain, most=1.3))
    met.append(target(f"Peak memory {step}", peak_memory(prime) / peaks[2], most=1.1))

    records = (binary, words)
    perfect = mpr.Scenario(
        list(map(fit, records)),
        mpr.Channel(1, 1, 1, 1),
        (1, 1),
    )
    rates = np.array([0.05, 0.1, 0.3, 0.6, 0.9])
    policy = mpr.Policy.independent(rates, 0, 0, rates)
    played = mpr.replay(perfect, policy, records, seed=0, repeats=4).errors
    off = np.max(abs(mpr.evaluate(perfect, policy).errors / played - 1))
    return [*met, target("Prediction off the replay, in percent", 100 * off, most=3)]
