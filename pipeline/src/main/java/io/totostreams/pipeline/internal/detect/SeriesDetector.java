package io.totostreams.pipeline.internal.detect;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.seasonal.Exclusions;
import io.totostreams.pipeline.internal.seasonal.Norm;
import io.totostreams.pipeline.internal.seasonal.SeasonalNorms;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import io.totostreams.pipeline.internal.series.GroupClock;
import io.totostreams.pipeline.internal.series.GroupMember;
import io.totostreams.schemas.internal.records.Verdict;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Finds the norm of each step of one series, has the step judged against it, and keeps the state in the store. */
final class SeriesDetector {
    /** How many steps a series that was stored without a detector's state learns its noise from. */
    private static final int SEEDING_STEPS = 512;

    /** Only a series that lags this far behind its forecasts loses any. */
    private static final int MOST_WAITING_STEPS = 128;

    private final GroupClock clock;
    private final GroupMember member;
    private final AlertRules.Anomaly rule;
    private final DetectorState state;
    private final SeasonalNorms norms;

    /** {@code nextStep} is the first that it has not seen. */
    SeriesDetector(GroupClock clock, GroupMember member, AlertRules.Anomaly rule, long nextStep) {
        byte[] stored = member.history().detectorState();
        this.clock = clock;
        this.member = member;
        this.rule = rule;
        this.norms = new SeasonalNorms(member.subject().series());
        this.state = stored == null ? new DetectorState() : DetectorStateMapper.fromBytes(stored);
        if (stored == null) {
            seed(nextStep);
        }
    }

    /**
     * For a series that has steps from before it had a detector. They may end in an outage, whose recovery must not
     * alert.
     */
    private void seed(long nextStep) {
        double[] values = Arrays.stream(member.history().read(nextStep - SEEDING_STEPS, nextStep))
                .filter(Double::isFinite)
                .toArray();
        Arrays.stream(values).forEach(state.recent::add);
        if (values.length >= AlertRules.Anomaly.LEARNING_STEPS) {
            state.formerValue = Arrays.stream(values)
                    .sorted()
                    .skip(values.length / 2)
                    .findFirst()
                    .orElseThrow();
            state.formerUntil = nextStep + SEEDING_STEPS;
            expectNoChange(nextStep);
        }
    }

    /** Where there is no forecast, the last normal value stands in until the next. */
    void expectNoChange(long origin) {
        expect(LongStream.range(0, Math.min(MOST_WAITING_STEPS, clock.refresh()))
                .mapToObj(ahead -> new Expectation(
                        origin + ahead,
                        state.recent.last,
                        4 * state.recent.move * Math.sqrt((double) ahead + 1),
                        false))
                .toList());
    }

    boolean isOf(@Nullable GroupMember other) {
        return member.equals(other);
    }

    /** Takes a forecast's steps in order. They replace those of earlier forecasts. */
    void expect(List<Expectation> forecast) {
        List<Expectation> steps = isWaitingToFire() ? asBeforeTheJump(forecast) : forecast;
        long origin = steps.get(0).step();
        boolean changed = state.expectations.removeIf(held -> held.step() >= origin);
        state.expectations
                .subList(0, Math.max(0, state.expectations.size() - MOST_WAITING_STEPS))
                .clear();
        changed |= state.expectations.addAll(
                state.byLikeDays ? steps.stream().filter(Expectation::steered).toList() : steps);
        if (changed) {
            save();
        }
    }

    private boolean isWaitingToFire() {
        Episode episode = state.episode;
        return episode != null
                && episode.held
                && !episode.announced
                && !rule.lasting().isZero();
    }

    /** A forecast follows a jump at once, and would make it look normal before it has lasted long enough to fire. */
    private List<Expectation> asBeforeTheJump(List<Expectation> forecast) {
        double band =
                state.expectations.isEmpty() ? 0 : state.expectations.get(0).band();
        return forecast.stream()
                .map(step -> step.steered() ? step : new Expectation(step.step(), state.formerValue, band, false))
                .toList();
    }

    void historyChanged(long step) {
        norms.historyChanged(step);
    }

    /** A series that was still learning its noise learns the rest from its new history. */
    void historyReplaced(long fromStep, long nextStep) {
        norms.historyChanged(fromStep);
        if (state.recent.count < AlertRules.Anomaly.LEARNING_STEPS && state.episode == null) {
            state.expectations.clear();
            seed(nextStep);
            save();
        }
    }

    /** {@code ignored} has the events that mute or exclude steps, up to this one. */
    Judgement judge(long step, double value, Exclusions ignored) {
        if (step - state.lastStep > AnomalyDetector.LONG_GAP_STEPS && state.episode == null && isAfterGap(step)) {
            // These were forecast with no recent value to go on.
            state.expectations.clear();
        }
        Expectation expected = take(step);
        Grid grid = clock.grid();
        LongPredicate isIgnored = at -> ignored.touches(grid.startMillis(at), grid.startMillis(at + 1));
        if (!ignored.events().isEmpty()) {
            // An event may be announced after its steps were judged.
            state.peaks.forEach(peaks -> peaks.forget(isIgnored));
        }
        Judgement judgement;
        if (isIgnored.test(step)) {
            AnomalyDetector.mute(state, step);
            judgement = new Judgement(Verdict.MUTED);
        } else if (member.isShortOfPoints(step, clock.job().steps())) {
            judgement = new Judgement(Verdict.UNFINISHED);
        } else if (state.episode == null
                && value < state.recent.last - 2 * state.recent.move
                && member.wasReset(step, grid)) {
            judgement = new Judgement(Verdict.RESET);
        } else {
            judgement = judge(step, value, norm(step, expected, ignored));
        }
        return judgement;
    }

    private Judgement judge(long step, double value, @Nullable Norm norm) {
        boolean learning = state.recent.count < AlertRules.Anomaly.LEARNING_STEPS;
        if (norm == null) {
            if (state.episode == null) {
                state.recent.add(value);
            }
            return new Judgement(learning ? Verdict.LEARNING : Verdict.NO_FORECAST);
        }
        AnomalyDetector detector = new AnomalyDetector(rule, state, new EpisodeClock(stepMillis()), norm, step, value);
        if (learning && norm.source() == Norm.Source.FORECAST && state.episode == null) {
            detector.observe();
            return new Judgement(Verdict.LEARNING);
        }
        Finding finding = detector.judge();
        Anomaly anomaly = finding.anomaly() == null ? null : describe(finding.anomaly(), norm);
        return new Judgement(
                new Verdict(
                        null,
                        finite(finding.normalLow()),
                        finite(finding.normalHigh()),
                        Math.rint(100 * finding.score()) / 100,
                        anomaly == null ? null : anomaly.toRecord()),
                anomaly);
    }

    private Anomaly describe(Finding.Ongoing anomaly, Norm norm) {
        double reach = Deviations.USUAL_ERRORS * norm.noise();
        double floor = state.recent.lowest >= 0 ? 0 : Double.NEGATIVE_INFINITY;
        boolean byLikeDays = norm.source() != Norm.Source.FORECAST;
        return new Anomaly(
                clock.grid().startMillis(anomaly.firstStep()),
                anomaly.isNews(),
                anomaly.shape(),
                anomaly.score(),
                Math.max(floor, anomaly.usual() - reach),
                Math.max(floor, anomaly.usual() + reach),
                byLikeDays,
                byLikeDays
                        || state.recent.count * stepMillis() >= rule.pageAfter().toMillis(),
                anomaly.resolution());
    }

    private @Nullable Norm norm(long step, @Nullable Expectation expected, Exclusions ignored) {
        Grid grid = clock.grid();
        Exclusions unlearned = state.outageTo <= state.outageFrom
                ? ignored
                : ignored.and(grid.startMillis(state.outageFrom), grid.startMillis(state.outageTo));
        Episode episode = state.episode;
        if (episode != null && episode.outage) {
            unlearned = unlearned.and(grid.startMillis(episode.firstStep), grid.startMillis(step));
        }
        // After a step that a forecast judged, there is no level to carry over.
        Norm ofLikeDays = norms.at(
                new SeasonalSeries(member.history(), grid, clock.job().seasons().history(), unlearned),
                step,
                state.byLikeDays ? state.lastStep : DetectorState.NEVER);
        state.byLikeDays = ofLikeDays != null && (expected == null || !expected.steered());
        return state.byLikeDays
                ? ofLikeDays
                : expected == null ? null : state.recent.around(expected.median(), expected.band());
    }

    private boolean isAfterGap(long step) {
        return member.history()
                .lastObserved(step - AnomalyDetector.LONG_GAP_STEPS, step)
                .isEmpty();
    }

    private @Nullable Expectation take(long step) {
        state.expectations.removeIf(held -> held.step() < step);
        return state.expectations.isEmpty() || state.expectations.get(0).step() > step
                ? null
                : state.expectations.get(0);
    }

    private long stepMillis() {
        return clock.grid().interval().meanMillis();
    }

    void save() {
        member.history().putDetectorState(DetectorStateMapper.toBytes(state));
    }

    private static @Nullable Double finite(double limit) {
        return Double.isFinite(limit) ? limit : null;
    }
}
