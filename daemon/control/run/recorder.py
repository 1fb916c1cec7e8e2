"""A run's readings: one each interval, none skipped in silence, each on the disk before it is told."""

from dataclasses import asdict
from functools import partial

from bombcal.daemon.control.bench import Bench
from bombcal.daemon.control.instruments.sampler import HELD_UP, Sample, Woken
from bombcal.daemon.control.run.progress import Progress
from bombcal.daemon.control.run.trace import Trace
from bombcal.daemon.engine.notices import Notice, assumed, doubt
from bombcal.daemon.store.models import Json, Run
from bombcal.daemon.store.states import State


class Recorder:
    def __init__(self, bench: Bench, progress: Progress) -> None:
        self._bench, self._progress = bench, progress
        self._interval = progress.procedure.interval
        self._origin = self._last_moment = 0.0
        self._warned: set[Notice] = set()
        self.number = 0
        self.misses = 0
        """Gaps in a row, up to now."""
        self.last_outage = 0
        """The most gaps in a row that the latest `take` saw, or saw the end of."""
        self.last_gap_note: str | None = None
        self._restarted = False

    def begin(self) -> None:
        self._origin = self._last_moment = self._bench.clock.now() - self._bench.sampler.delay_s

    def begin_curve(self) -> None:
        """Time starts again from zero, in step with the readings so far, so reading n is at n intervals."""
        progress, clock = self._progress, self._bench.clock
        zero = self._due() - self._interval
        progress.trace = Trace(
            [(time + self._origin - zero, value) for time, value in progress.trace.last(60)]
        )
        self._origin, self.number = zero, 0
        self._store_zero(clock.wall() - (clock.now() - zero))

    def resume(self, run: Run, rows: list[Json]) -> None:
        """Carries on along the time axis that an earlier process began."""
        assert run.zero_monotonic is not None and run.zero_at is not None
        progress, clock = self._progress, self._bench.clock
        last_s = rows[-1]["time_s"]
        self._origin, source = run.zero_monotonic, ""
        if run.clock_identity != clock.identity:
            self._origin = clock.now() - max(clock.wall() - run.zero_at, last_s + self._interval)
            source = " The computer restarted too, so the gap's length rests on its calendar clock."
        self._store_zero(run.zero_at)
        self._last_moment, self.number = self._origin + last_s, rows[-1]["number"]
        progress.trace = Trace(
            [(r["time_s"], r["temperature_C"]) for r in rows if r["temperature_C"] is not None]
        )
        progress.readings = len(progress.trace.points)
        progress.gaps = len(rows) - progress.readings
        if progress.state is State.REDUCING:
            return
        self._restarted = True
        gap = f"from {last_s:.0f} s to {self.elapsed():.0f} s"
        written = self._bench.config.document
        if any(
            written.get(name) != run.settings["written"].get(name)
            for name in ("thermometer", "probe", "bridge")
        ):
            self.warn(
                doubt(
                    "thermometer-changed",
                    "The thermometer's settings changed at the restart, "
                    "so the curve's two parts may not join.",
                )
            )
        self.warn(
            doubt("restarted", f"The daemon was restarted after ignition, which left a gap {gap}.{source}")
        )

    def elapsed(self) -> float:
        return self._bench.clock.now() - self._origin

    def take(self) -> Sample:
        """The next reading, after a recorded gap for each one whose time has gone by."""
        bench = self._bench
        if bench.wake.is_set():
            raise Woken
        samples, self.last_outage = [], 0
        while bench.clock.now() - bench.sampler.delay_s > self._due() + self._interval / 2:
            moment = max(self._due(), self._last_moment)
            samples.append(self._count(Sample(moment, note=self._cause_of_gap())))
        self._store(samples)
        self._restarted = False
        sample = self._count(bench.sampler.take(self._due()))
        self._store([sample])
        self._watch_jacket(sample)
        if self._progress.trace.unchanged_for() >= bench.config.safety.frozen_after:
            bench.sampler.forget_connection()
            if self._progress.fired_s is not None:
                self.warn(
                    doubt(
                        "frozen-thermometer",
                        "The thermometer repeated one value for minutes after ignition and may have been "
                        "frozen.",
                    )
                )
        return sample

    def warn(self, notice: Notice) -> None:
        if notice not in self._warned:
            self._warned.add(notice)
            self._bench.journal.warn(notice, self._progress.run)

    def _tell(self, samples: list[Sample]) -> None:
        """On the journal's thread, once they are on the disk."""
        good = [sample for sample in samples if sample.temperature_C is not None]
        self._progress.readings += len(good)
        self._progress.gaps += len(samples) - len(good)
        self._bench.publish((good or samples)[-1])

    def _cause_of_gap(self) -> str:
        bench, due = self._bench, self._due() + self._bench.sampler.delay_s
        if self._restarted:
            return "The daemon was not running."
        if bench.vigil.awake_since() < due:
            if bench.sampler.busy_until > due:
                return (
                    f"The reading before took too long. {bench.sampler.problem or 'The thermometer is slow.'}"
                )
            if bench.switches.busy_until > due:
                return f"The relay board took too long. {bench.switches.problem or ''}".strip()
            bench.vigil.note_hold_up()
        return HELD_UP

    def _due(self) -> float:
        if self._bench.sampler.thermometer.paced_by_instrument:
            return self._last_moment + self._interval
        return self._origin + (self.number + 1) * self._interval

    def _count(self, sample: Sample) -> Sample:
        self.number += 1
        self._last_moment = sample.moment
        if sample.temperature_C is None:
            self.misses, self.last_gap_note = self.misses + 1, sample.note
            self.last_outage = max(self.last_outage, self.misses)
        else:
            self.misses = 0
            self._progress.trace.points.append((sample.moment - self._origin, sample.temperature_C))
        return sample

    def _store(self, samples: list[Sample]) -> None:
        bench, progress = self._bench, self._progress
        progress.drift_K_per_s = progress.trace.drift()
        if progress.zero is None:
            for sample in samples:
                bench.log_bath(sample, progress.run)
        elif samples:
            first = self.number - len(samples) + 1
            rows = [self._row(number, sample) for number, sample in enumerate(samples, first)]
            bench.journal.add_readings(rows, partial(self._tell, samples))

    def _row(self, number: int, sample: Sample) -> Json:
        row, state = asdict(sample), self._progress.state
        return {
            "run_id": self._progress.run,
            "number": number,
            "time_s": round(row.pop("moment") - self._origin, 6),
            "recorded_at": self._bench.clock.wall(),
            "period": State.MAIN if state is State.FIRING else state,
            **row,
        }

    def _store_zero(self, zero_at: float) -> None:
        values = {
            "zero_monotonic": self._origin,
            "zero_at": zero_at,
            "clock_identity": self._bench.clock.identity,
        }
        self._bench.journal.change_run(self._progress.run, **values)
        self._progress.zero = self._origin

    def _watch_jacket(self, sample: Sample) -> None:
        jacket = self._bench.config.jacket
        if jacket is None or self._progress.zero is None:
            return
        if sample.jacket_C is None:
            if self._bench.jacket_problem:
                self.warn(assumed("jacket-missed", "Some readings of the jacket were missed."))
        elif abs(sample.jacket_C - jacket.temperature) > jacket.band:
            self._progress.notice = warning = (
                f"The jacket left its band of {jacket.temperature:g} ± {jacket.band:g} °C during the run, "
                "so the correction for heat exchange may be wrong."
            )
            self.warn(doubt("jacket-off", warning))
