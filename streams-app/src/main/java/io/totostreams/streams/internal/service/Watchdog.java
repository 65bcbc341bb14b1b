package io.totostreams.streams.internal.service;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.streams.internal.kafka.Holdup;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Says, in every way that it can, when this instance is not judging steps. An alerting service must not look healthy
 * while blind.
 */
final class Watchdog {
    private static final Logger LOG = LoggerFactory.getLogger(Watchdog.class);

    /** A restart or a rebalance is over sooner, and is not worth a warning. */
    private static final Duration WARN_AFTER = Duration.ofSeconds(15);

    /** From here on it is blind: Alertmanager is told and, if Kafka is the cause, it is not ready. */
    private static final Duration BLIND_AFTER = Duration.ofMinutes(1);

    private final Supplier<Optional<Holdup>> source;
    private final LongSupplier clock;
    private Holdup.@Nullable Cause logged;

    Watchdog(Supplier<Optional<Holdup>> source, LongSupplier clock, MeterRegistry registry) {
        this.source = source;
        this.clock = clock;
        for (Holdup.Cause cause : Holdup.Cause.values()) {
            Gauge.builder(
                            "toto.held.up",
                            () -> source.get()
                                    .filter(holdup -> holdup.cause() == cause)
                                    .map(holdup -> millisOf(holdup) / 1000.0)
                                    .orElse(0.0))
                    .tag("cause", cause.label())
                    .baseUnit("seconds")
                    .register(registry);
        }
    }

    Optional<Holdup> holdup() {
        return lasting(WARN_AFTER);
    }

    Optional<Holdup> blindness() {
        return lasting(BLIND_AFTER);
    }

    /** Taking an instance out of service does not help with a backlog. */
    boolean isCutOff() {
        return blindness()
                .filter(holdup -> holdup.cause() == Holdup.Cause.KAFKA_UNREACHABLE)
                .isPresent();
    }

    /** To be called every second or so, from one thread. */
    void logChanges() {
        Optional<Holdup> holdup = holdup();
        Holdup.Cause cause = holdup.map(Holdup::cause).orElse(null);
        if (cause != logged) {
            logged = cause;
            holdup.ifPresentOrElse(
                    held -> LOG.warn("steps are held up: {}", held.detail()),
                    () -> LOG.info("steps are no longer held up"));
        }
    }

    private Optional<Holdup> lasting(Duration least) {
        return source.get().filter(holdup -> millisOf(holdup) >= least.toMillis());
    }

    private long millisOf(Holdup holdup) {
        return clock.getAsLong() - holdup.sinceMillis();
    }
}
