package io.totostreams.pipeline.internal.detect;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.seasonal.Exclusions;
import io.totostreams.pipeline.internal.series.GroupClock;
import io.totostreams.pipeline.internal.series.GroupMember;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Looks for anomalies in a group's series as their steps close. */
public final class GroupDetector {
    private final GroupClock clock;
    private final Calendar calendar;
    private final AlertRules.@Nullable Anomaly rule;
    private final List<String> ignoredEvents;
    private final Map<String, SeriesDetector> detectors = new TreeMap<>();

    public GroupDetector(GroupClock clock, Calendar calendar) {
        Job job = clock.job();
        this.clock = clock;
        this.calendar = calendar;
        this.rule = job.alerts().anomaly();
        this.ignoredEvents = Stream.concat(job.alerts().muteDuring().stream(), job.seasons().exclude().stream())
                .distinct()
                .toList();
    }

    /** A series' steps must come in order. The caller must {@link #save} after the last that it has. */
    public Judgement judge(GroupMember member, long step, double value) {
        return rule == null
                ? new Judgement(Verdict.NONE)
                : detector(member, rule, step).judge(step, value, ignored(member, step));
    }

    public void save(GroupMember member) {
        Optional.ofNullable(detectors.get(member.subject().series())).ifPresent(SeriesDetector::save);
    }

    /** Takes a series' forecast, as [the nine deciles, the steps of the horizon]. */
    public void expect(GroupMember member, ForecastRequest request, double[][] quantiles) {
        if (rule == null) {
            return;
        }
        Precedents precedents = new Precedents(request, member.subject().series());
        List<Expectation> steps = IntStream.range(0, Math.min(request.horizon(), clock.refresh()))
                .mapToObj(ahead -> precedents.expectation(quantiles, ahead))
                .toList();
        detector(member, rule, request.origin()).expect(steps);
        if (detectors.size() > clock.members().size()) {
            detectors.keySet().retainAll(clock.members().keySet());
        }
    }

    /** For an origin whose forecast was skipped or lost. */
    public void expectNoChange(GroupMember member, long origin) {
        if (rule != null) {
            detector(member, rule, origin).expectNoChange(origin);
        }
    }

    public void corrected(GroupMember member, long step) {
        SeriesDetector detector = detectors.get(member.subject().series());
        if (detector != null) {
            detector.historyChanged(step);
        }
    }

    public void replaced(GroupMember member, long fromStep) {
        if (rule != null && member.history().detectorState() != null) {
            detector(member, rule, clock.firstOpenStep()).historyReplaced(fromStep, clock.firstOpenStep());
        }
    }

    private SeriesDetector detector(GroupMember member, AlertRules.Anomaly wanted, long nextStep) {
        // A series that was dropped and has come back is a new member.
        return detectors.compute(
                member.subject().series(),
                (series, known) -> known != null && known.isOf(member)
                        ? known
                        : new SeriesDetector(clock, member, wanted, nextStep));
    }

    private Exclusions ignored(GroupMember member, long step) {
        if (ignoredEvents.isEmpty()) {
            return Exclusions.NONE;
        }
        // In whole days, so that the list, which norms are kept by, does not change from step to step.
        Duration reach = Objects.requireNonNullElse(clock.job().seasons().history(), Duration.ofDays(7))
                .plusDays(2);
        Instant from = clock.grid().start(step).minus(reach).truncatedTo(ChronoUnit.DAYS);
        return new Exclusions(calendar.events(
                ignoredEvents,
                member.subject().tags(),
                from.toEpochMilli(),
                clock.grid().startMillis(step + 1)));
    }
}
