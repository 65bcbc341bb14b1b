package io.totostreams.streams.internal.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.streams.internal.kafka.Holdup;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WatchdogTest {
    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
    private long now;

    @ParameterizedTest
    @CsvSource({
        "BACKLOG, 5, false, false, false",
        "BACKLOG, 20, true, false, false",
        "BACKLOG, 600, true, true, false",
        "KAFKA_UNREACHABLE, 59, true, false, false",
        "KAFKA_UNREACHABLE, 60, true, true, true"
    })
    void theLongerAHoldupLastsTheMoreAreTold(
            Holdup.Cause cause, int seconds, boolean shown, boolean blind, boolean cutOff) {
        Watchdog watchdog = new Watchdog(() -> Optional.of(new Holdup(cause, 0, "why")), () -> now, registry);
        now = 1000L * seconds;

        assertThat(List.of(watchdog.holdup().isPresent(), watchdog.blindness().isPresent(), watchdog.isCutOff()))
                .containsExactly(shown, blind, cutOff);
        assertThat(registry.get("toto.held.up")
                        .tag("cause", cause.label())
                        .gauge()
                        .value())
                .isEqualTo(seconds);
        assertThat(registry.get("toto.held.up").tag("cause", "registry").gauge().value())
                .isZero();
    }
}
