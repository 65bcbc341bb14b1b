package io.totostreams.pipeline.internal.config;

import java.time.Duration;
import java.util.List;

/** The settings under {@code trainer}. */
public record Training(Duration every, int window, int maxSeries, int minGainPercent) {
    private static final Setting<Duration> EVERY = new Setting<>(
            "trainer.every",
            "1d",
            Values::duration,
            "From the start of one round of [`train --follow`](training.md#as-a-service) to the next.");
    private static final Setting<Integer> WINDOW = new Setting<>(
            "trainer.window",
            "16384",
            Values.integer(1, 10_000_000),
            "How many of each series' newest steps the trainer takes from the history topic.");
    private static final Setting<Integer> MAX_SERIES = new Setting<>(
            "trainer.maxSeries",
            "256",
            Values.integer(1, 100_000),
            "The most series of a job that it takes. Whole groups are drawn at random.");
    private static final Setting<Integer> MIN_GAIN = new Setting<>(
            "trainer.minGainPercent",
            "1",
            Values.integer(0, 99),
            "How far a tuned model's WQL must be below the serving one's for it to be published.");

    static final List<Setting<?>> KEYS = List.of(EVERY, WINDOW, MAX_SERIES, MIN_GAIN);

    static Training of(Section section) {
        return new Training(section.get(EVERY), section.get(WINDOW), section.get(MAX_SERIES), section.get(MIN_GAIN));
    }
}
