package io.totostreams.pipeline.internal.config;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the wall clock may do to steps and groups.
 *
 * @param expireAfter null takes a default that depends on the interval
 */
public record Timing(
        Duration clockLead,
        Duration quietPeriod,
        Duration flushPeriod,
        @Nullable Duration expireAfter) {
    private static final Setting<Duration> CLOCK_LEAD = new Setting<>(
            "input.clockLead",
            "0s",
            Values::duration,
            "How far ahead of the wall clock a step may close. Points beyond that wait for their time.");
    private static final Setting<Duration> QUIET_PERIOD = new Setting<>(
            "quietPeriod",
            "3s",
            Values::duration,
            "How long a group must be silent before the wall clock closes its step.");
    private static final Setting<Duration> FLUSH_PERIOD = new Setting<>(
            "flushPeriod",
            "75s",
            Values::duration,
            "The same for a step that has fewer points than usual. Set it above the time between your collectors'"
                    + " flushes.");
    private static final Setting<Duration> EXPIRE_AFTER = new Setting<>(
            "expireAfter",
            null,
            Values::duration,
            "A group that is silent for this long is forgotten. By default, as long as its history reaches back, and"
                    + " at least a day.");

    static final List<Setting<?>> KEYS = List.of(CLOCK_LEAD, QUIET_PERIOD, FLUSH_PERIOD, EXPIRE_AFTER);

    static Timing of(Section section) {
        return new Timing(
                section.get(CLOCK_LEAD),
                section.get(QUIET_PERIOD),
                section.get(FLUSH_PERIOD),
                section.find(EXPIRE_AFTER));
    }
}
