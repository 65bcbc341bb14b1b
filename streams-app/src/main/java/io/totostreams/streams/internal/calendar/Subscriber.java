package io.totostreams.streams.internal.calendar;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.files.internal.read.CalendarUrl;
import io.totostreams.files.internal.read.IcsFile;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Subscription;
import io.totostreams.schemas.internal.records.CovariateRecord;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows one calendar URL, and sends its changes to the covariates topic. The topic is the last good copy, so a fetch
 * that fails changes nothing. Every instance does this, and they all send the same records. For one thread at a time.
 */
public final class Subscriber {
    private static final Logger LOG = LoggerFactory.getLogger(Subscriber.class);

    /** Many servers publish only the last months, and what has dropped off the start is still a precedent. */
    private static final Duration SETTLED_AFTER = Duration.ofDays(30);

    private final Subscription subscription;
    private final ZoneId zone;
    private final CovariateSender sender;
    private final MeterRegistry registry;
    private final AtomicLong fetchedMillis;
    private final InstantSource clock;

    private @Nullable Map<String, CovariateRecord> sent;
    private Instant checkedAgainstTopic = Instant.MIN;
    private String lastFailure = "";

    public Subscriber(
            Subscription subscription,
            List<Job> jobs,
            CovariateSender sender,
            MeterRegistry registry,
            InstantSource clock) {
        this.clock = clock;
        this.fetchedMillis = new AtomicLong(clock.millis());
        this.subscription = subscription;
        this.zone = Objects.requireNonNullElse(subscription.zone(), Job.commonZone(jobs));
        this.sender = sender;
        this.registry = registry;
        Gauge.builder("toto.calendar.age", () -> (clock.millis() - fetchedMillis.get()) / 1000.0)
                .tag("calendar", id())
                .baseUnit("seconds")
                .register(registry);
    }

    public void poll() {
        Instant today = clock.instant().truncatedTo(ChronoUnit.DAYS);
        try {
            send(new CalendarUrl(subscription.url()).events(zone, today.plus(IcsFile.LOOK_AHEAD)), today);
            fetchedMillis.set(clock.millis());
            lastFailure = "";
        } catch (CalendarUrl.Failure e) {
            registry.counter("toto.calendar.failures", "calendar", id(), "reason", e.reason())
                    .increment();
            if (!lastFailure.equals(e.getMessage())) {
                LOG.warn("calendar {}: {}; any events that it gave before stay in use", id(), e.getMessage());
            }
            lastFailure = String.valueOf(e.getMessage());
        }
    }

    /** Once a day it looks at the topic even if nothing has changed, in case that has lost them. */
    private void send(List<IcsFile.Event> events, Instant today) {
        Map<String, CovariateRecord> records = new LinkedHashMap<>();
        events.forEach(event -> records.put(
                subscription.name() + "/" + event.id(),
                CovariateSender.record(subscription.name(), subscription.tags(), event, subscription.effect())));
        if (records.equals(sent) && today.equals(checkedAgainstTopic)) {
            return;
        }
        Instant settledBefore = events.stream()
                .map(IcsFile.Event::start)
                .reduce(today.minus(SETTLED_AFTER), BinaryOperator.minBy(Comparator.naturalOrder()));
        long cancelled = sender.replaceAll(
                CovariateSender.calendarPrefix(subscription.name(), subscription.tags()),
                records,
                old -> Objects.requireNonNullElse(old.end(), old.start()).isBefore(settledBefore));
        if (!records.equals(sent)) {
            LOG.info("calendar {}: {} events; {} cancelled", id(), records.size(), cancelled);
        }
        sent = records;
        checkedAgainstTopic = today;
    }

    private String id() {
        return SeriesId.of(subscription.name(), subscription.tags()).key();
    }
}
