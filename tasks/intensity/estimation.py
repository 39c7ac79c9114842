"""One month-end's estimation: each name under both models, their test, co-movement, and the factor model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np

from ...models.intensity import posterior
from ...models.intensity.block_sampler import SAMPLED, BlockChain
from ...models.intensity.comovement import FEWEST_WEEKS, comovement, shock_correlation
from ...models.intensity.comparison import FEWEST_DAYS, compare_densities
from ...models.intensity.kurtosis import spread_kurtosis
from ...models.intensity.least_squares import starting_point
from ...models.intensity.many_names.model import SHARED
from ...models.intensity.many_names.pmmh import MarginalChain
from ...models.intensity.many_names.start import multi_start
from ...models.intensity.particle_filter import filter_curves
from ...models.intensity.state_space import DAY, Curves, Parameters
from ...models.interface import random_stream
from ...models.stats.correlation import repair
from ...models.window import Flags, Floats
from ...pricing.calendars import Days, TradingCalendar
from ...pricing.cds_option import cds_option
from ...pricing.intensity_spreads import default_table, par_spreads
from ...risk.intensity.curve_history import CurveHistory, Discounting, Subject, subjects
from ...risk.intensity.systemic import FILTER_DAYS, multi_name_days
from ...risk.market.as_of import AUCTION_PERIOD
from ...risk.market.screening import believed_on_the_day
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.intensity import MULTI_NAME, PLAIN, SINGLE_NAME, TIME_CHANGE
from ...schemas.settings.root import Settings, nearest
from ...schemas.tables.daily import CALIBRATIONS
from ...schemas.tables.intensity import COMMON, INTENSITY_STATES, INTENSITY_STATISTICS, POSTERIORS
from ..engine.graph import INTENSITY_FIT
from ..engine.output import Output
from .chain_store import ChainStore
from .inputs import Job, sample_reach

_KURTOSIS_DAYS = (1, 21, 250)
_FEWEST_DATES = 10


@dataclass(frozen=True, eq=False)
class _Fitted:
    parameters: Parameters
    states: Floats
    quoted: Flags


class Estimation:
    def __init__(self, job: Job, state: Path, settings: Settings, day: date, output: Output) -> None:
        self._job, self._settings, self._own, self._day, self._output = job, settings, settings.intensity, day, output
        self._calendar, self._store = TradingCalendar(settings.calendar), ChainStore(state, str(day))
        discounting = Discounting(job.rates, settings.market)
        panel = believed_on_the_day(job.history.panel, settings.market)
        self._history = CurveHistory(panel, discounting, self._own.tenors_years)
        self._days = self._calendar.between(self._calendar.back(day, sample_reach(self._own)), day)
        self._sample = self._days[: len(self._days) - self._own.holdout_days]
        self._subjects = subjects(job.history, day, settings)

    def run(self) -> None:
        fitted: dict[str, dict[str, _Fitted]] = {model: {} for model in SINGLE_NAME}
        for name in self._own.names:
            if lack := self._lacks(name):
                self._skip(name, f"{name} is not estimated: {lack}")
                continue
            subject = self._subjects[name]
            days = self._history.since_quoted([subject], self._since_default([name], self._sample))
            curves, both = self._history.curves(subject, days), {}
            self._output.note(self._day, self._history.discounting.notices(days.tolist(), subject.curve.currency))
            for model in SINGLE_NAME:
                if found := self._single(model, name, days, curves):
                    fitted[model][name], both[model] = found, found.parameters
            self._test(name, both)
        self._clock_speeds(fitted[TIME_CHANGE])
        for model, by_name in fitted.items():
            if len(by_name) > 1:
                self._across_names(model, by_name)
        if self._own.multi_name:
            self._many_names()
        self._store.clear()

    def _since_default(self, names: Sequence[str], days: Days) -> Days:
        """Quotes up to a default's auction are of an entity that is gone."""
        for event in self._job.history.credit_events:
            if event["name"] in names and event["event"] == "default" and event["date"] <= self._day:
                days = days[days > np.datetime64(event["date"] + AUCTION_PERIOD)]
        return days

    def _lacks(self, name: str) -> str | None:
        if name not in self._subjects:
            known = sorted({curve.name for curve in self._job.history.panel.curves})
            advice = nearest(name, known[:2000]) if known else ""
            advice = advice if len(advice) < 200 else "The view `quotes` has the names."
            return f"it has no quote by {self._day}. {advice}".strip()
        quoted = self._history.quoted(self._subjects[name], self._since_default([name], self._sample))
        if (count := int((quoted >= 2).sum())) < self._own.min_days:
            return (
                f"it needs two of intensity.tenors_years quoted on {self._own.min_days} days up to {self._sample[-1]} "
                f"(intensity.min_days), after any default, and has {count}."
            )
        if not quoted[-FILTER_DAYS:].any():
            return f"it has no quote in the {FILTER_DAYS} trading days up to {self._sample[-1]}."
        return None

    def _single(self, model: str, name: str, days: Days, curves: Curves) -> _Fitted | None:
        own, title, clocked = self._own, f"{model} for {name}", model == TIME_CHANGE
        start = cache(lambda: starting_point(curves, clocked))
        try:
            chains = self._store.run(
                title,
                self._basis([curves], own.warm_up),
                lambda number: BlockChain(curves, start(), own.warm_up, self._stream(f"{title} {number}")),
                own.chains,
                own.warm_up + own.draws,
            )
        except (ValueError, np.linalg.LinAlgError) as error:
            self._skip(f"{name} {model}", f"{title} failed ({error}). Look at its quotes in the data-quality report.")
            return None
        labels, subject = [*SAMPLED[: len(SAMPLED) - (not clocked)], "zeta"], self._subjects[name]
        means = self._posterior(model, title, [(name, label) for label in labels], chains, "warm_up and draws")
        status = "failed" if means is None else "ok"
        self._output.add(
            CALIBRATIONS, self._day, [(self._day, model, name, "recovery", subject.recovery, None, status)]
        )
        if means is None:
            return None
        parameters, states = Parameters(**dict(zip(labels, means, strict=True))), posterior.smoothed_states(chains)
        self._states(model, name, days, states.tolist())
        implied = self._implied(parameters, subject, curves, days[-1].item(), states[-1, 0])
        self._statistics(model, name, posterior.residual_moments(chains) | dict(implied) | {"sample_days": len(days)})
        return _Fitted(parameters, states, np.asarray(curves.seen.any(axis=1)))

    def _clock_speeds(self, fitted: dict[str, _Fitted]) -> None:
        """The residuals cannot show a clock that runs slow throughout, as they are measured in its own time."""
        odd = []
        for name, each in fitted.items():
            steps = each.states[1:, 2]
            self._statistics(TIME_CHANGE, name, {"clock_speed": (speed := steps.mean() / DAY)})
            if abs(speed - 1) > 2 / np.sqrt(each.parameters.alpha * DAY * len(steps)):
                odd.append(f"{name} {speed:.0%}")
        if odd:
            message = (
                f"{TIME_CHANGE} was fitted with clocks far from the speed that its forecasts use ({', '.join(odd)}). "
                "Its VaR is likely to be too high for a slow clock, and too low for a fast one."
            )
            self._output.note(self._day, [Notice(NoticeKind.CLOCK_SPEED, "warning", message, name=TIME_CHANGE)])

    def _implied(
        self, parameters: Parameters, subject: Subject, curves: Curves, last: date, intensity: float
    ) -> Iterator[tuple[str, float]]:
        """What the estimate says of tails and of options, on the sample's last day."""
        legs, discount = curves.legs.on(slice(-1, None)), self._history.discounting.on(last, subject.curve.currency)
        for days in _KURTOSIS_DAYS:
            yield f"kurtosis_{days}_days", spread_kurtosis(parameters, days * DAY, legs)
        par_bp = 1e4 * par_spreads(default_table(np.array([intensity]), *parameters.pricing), legs)[0, 4 * 5 - 1]
        yield "option_strike_bp", par_bp
        yield (
            "payer_option_bp",
            1e4 * cds_option(1 / 12, 5, par_bp, intensity, parameters.pricing, subject.recovery, discount),
        )

    def _test(self, name: str, estimates: dict[str, Parameters]) -> None:
        """The filter starts before the sample ends, and is scored on the quoted days that follow it."""
        subject, held_out = self._subjects[name], self._own.holdout_days
        scored = self._history.quoted(subject, self._days[len(self._sample) :]) > 0
        if scored.sum() < FEWEST_DAYS:
            message = f"{name} has under {FEWEST_DAYS} quoted days in intensity.holdout_days, so it is not tested."
            self._output.note(self._day, [Notice(NoticeKind.INTENSITY_UNTESTED, "info", message, name=name)])
            return
        days = self._history.since_quoted([subject], self._days[-held_out - FILTER_DAYS :])
        curves, scores = self._history.curves(subject, days), {}
        for model, parameters in estimates.items():
            filtered = filter_curves(curves, parameters, self._own.particles, self._stream(f"test {model} {name}"))
            scores[model] = filtered.predictive[-held_out:][scored]
            self._statistics(model, name, {"log_predictive_density": scores[model].mean(), "test_days": scored.sum()})
        if len(scores) == len(SINGLE_NAME):
            statistic, p_value = compare_densities(scores[TIME_CHANGE], scores[PLAIN])
            self._statistics(TIME_CHANGE, name, {"diebold_mariano": statistic, "diebold_mariano_p_value": p_value})

    def _across_names(self, model: str, fitted: dict[str, _Fitted]) -> None:
        """On the days that all the samples share, less the first, which no business time leads to."""
        names, shared = list(fitted), min(len(each.states) for each in fitted.values()) - 1
        intensities, _, steps = np.stack([each.states[-shared:] for each in fitted.values()], axis=1).transpose(2, 0, 1)
        moving = {"intensity": comovement(np.log(intensities))}
        if model == TIME_CHANGE:
            moving["clock"] = comovement(np.log(steps))
        matrices = {kind: found.correlation for kind, found in moving.items()}
        matrices["shock"] = self._shock_correlation(model, list(fitted.values()), intensities)
        for i, j in permutations(range(len(names)), 2):
            values = {f"{kind}_correlation": matrix[i, j] for kind, matrix in matrices.items()}
            self._statistics(model, names[i], values, names[j])
        for kind, found in moving.items():
            for name, share in zip([*names, COMMON], [*found.communality, found.communality.mean()], strict=True):
                self._statistics(model, name, {f"{kind}_communality": share})
        clock = np.exp(moving["clock"].common) if "clock" in moving else np.full(shared, DAY)
        common = [(level, None, step) for level, step in zip(np.exp(moving["intensity"].common), clock, strict=True)]
        self._states(model, COMMON, self._sample[-shared:], common)

    def _shock_correlation(self, model: str, fitted: list[_Fitted], smoothed: Floats) -> Floats:
        """On quoted days, since the smoother bridges a gap without any shocks."""
        quoted = np.full((len(self._sample), len(fitted)), np.nan)
        for column, each in zip(quoted.T, fitted, strict=True):
            column[-len(each.states) :] = np.where(each.quoted, each.states[:, 0], np.nan)
        found = shock_correlation(quoted)
        if np.isnan(found).any():
            message = (
                f"{model} has names that share under {FEWEST_WEEKS} quoted weekly changes. Their correlation rests on "
                "smoothed gaps, and joint defaults are likely to be understated."
            )
            self._output.note(self._day, [Notice(NoticeKind.FEW_SHARED_DAYS, "warning", message, name=model)])
            found = np.where(np.isnan(found), shock_correlation(smoothed), found)
        return repair(found)[0]

    def _many_names(self) -> None:
        own, step_years = self._own, self._own.multi_name_step_days * DAY
        if lacking := [name for name in own.names if self._lacks(name)]:
            self._skip(MULTI_NAME, f"{MULTI_NAME} is not estimated, as {', '.join(lacking)} cannot be.")
            return
        everyone = [self._subjects[name] for name in own.names]
        days = self._since_default(own.names, multi_name_days(self._calendar, self._day, own))
        days = self._history.since_quoted(everyone, days)
        if min(np.count_nonzero(self._history.quoted(each, days)) for each in everyone) < _FEWEST_DATES:
            self._skip(
                MULTI_NAME, f"{MULTI_NAME} is not estimated: it needs each name on {_FEWEST_DATES} of its dates."
            )
            return
        names = [self._history.curves(each, days) for each in everyone]
        start = cache(lambda: multi_start(names, step_years))

        def chain(number: int) -> MarginalChain:
            rng = self._stream(f"{MULTI_NAME} {number}")
            return MarginalChain(names, step_years, start(), own.multi_name_particles, own.multi_name_warm_up, rng)

        basis = self._basis(names, own.multi_name_warm_up, own.multi_name_particles, own.multi_name_step_days)
        sweeps = own.multi_name_warm_up + own.multi_name_draws
        try:
            chains = self._store.run(MULTI_NAME, basis, chain, own.chains, sweeps)
        except (ValueError, np.linalg.LinAlgError) as error:
            self._skip(MULTI_NAME, f"{MULTI_NAME} failed ({error}). Look at the quotes in the data-quality report.")
            return
        labels = [*((COMMON, label) for label in (*SHARED, "mu")), *((name, "mu") for name in own.names)]
        self._posterior(MULTI_NAME, MULTI_NAME, labels, chains, "multi_name_particles and multi_name_draws")

    def _posterior(
        self, model: str, title: str, labels: list[tuple[str, str]], chains: Sequence[posterior.Chain], remedy: str
    ) -> list[float] | None:
        """Store the summaries. Returns the posterior means if the chains have converged."""
        found, day, own = posterior.summaries(chains), self._day, self._own
        good = posterior.converged(found, own.max_r_hat, own.min_effective_size)
        for label, each in zip(labels, found, strict=True):
            self._output.add(POSTERIORS, day, [(day, model, *label, *each, good)])
            self._output.add(CALIBRATIONS, day, [(day, model, *label, each.mean, each.std, "ok" if good else "failed")])
        if good:
            return [float(each.mean) for each in found]
        worst, fewest = np.max([each.r_hat for each in found]), min(each.effective_size for each in found)
        self._skip(
            f"{labels[0][0]} {model}",
            f"{title} has not converged at {day} (R-hat {worst:.2f}, {fewest:.0f} effective draws), and is not used. "
            f"Raise {remedy} under [intensity].",
        )
        return None

    def _states(self, model: str, name: str, days: Days, states: Sequence[Sequence[float | None]]) -> None:
        rows = ((self._day, model, name, day, *state) for day, state in zip(days.tolist(), states, strict=True))
        self._output.add(INTENSITY_STATES, self._day, rows)

    def _statistics(self, model: str, name: str, values: dict[str, float], other: str = "") -> None:
        rows = ((self._day, model, name, other, statistic, float(value)) for statistic, value in values.items())
        self._output.add(INTENSITY_STATISTICS, self._day, rows)

    def _skip(self, subject: str, message: str) -> None:
        self._output.note(self._day, [Notice(NoticeKind.ESTIMATE_SKIPPED, "warning", message, name=subject)])

    def _stream(self, purpose: str) -> np.random.Generator:
        return random_stream(self._own.seed, self._day, purpose)

    def _basis(self, samples: list[Curves], *terms: int) -> bytes:
        """What a chain depends on. Its length is no part of that, as a longer chain starts as a shorter one does."""
        arrays = (array.tobytes() for each in samples for array in (each.log_spreads, each.maturities, *each.legs))
        return b"".join([repr((INTENSITY_FIT.method, self._own.seed, terms)).encode(), *arrays])
