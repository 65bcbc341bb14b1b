package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.units.Phrases;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/** The settings of a job's seasonal history and outlook. {@code docs/seasons.md} lists them. */
public final class SeasonKeys {
    private static final Duration DAY = Duration.ofDays(1);

    private static final Setting<Duration> HISTORY = new Setting<>(
            "seasonalHistory",
            "5w",
            between(Duration.ofDays(4), Duration.ofDays(371), "off, or a duration from 4d to 53w"),
            "How far back each series' seasonal history reaches, or `off`.");
    private static final Setting<Duration> OUTLOOK = new Setting<>(
            "outlook",
            "off",
            between(Duration.ofHours(2), Duration.ofDays(91), "off, or a duration from 2h to 13w"),
            "How far ahead the outlook reaches, such as `7d`. A breach that needs one turns it on.");
    private static final Setting<List<String>> EXCLUDE = new Setting<>(
            "exclude",
            "[]",
            Values.list(Values::text),
            "The names of [calendar events](covariates.md#records) whose steps teach nothing.");

    static final List<Setting<?>> JOB = List.of(HISTORY, OUTLOOK, EXCLUDE);

    private SeasonKeys() {}

    static Job.Seasons seasons(Section section) {
        Duration history = section.get(HISTORY);
        Duration outlook = section.get(OUTLOOK);
        return new Job.Seasons(
                history.isZero() ? null : history, outlook.isZero() ? null : outlook, section.get(EXCLUDE));
    }

    static void check(Job job, Section section) {
        Interval interval = job.steps().interval();
        section.require(
                interval == null
                        || interval.meanMillis() <= DAY.toMillis()
                        || !section.isGiven(HISTORY)
                        || job.seasons().history() == null,
                section.nameOf(HISTORY) + " learns the times of a day and the days of a week, and steps of " + interval
                        + " have neither");
        for (String name : job.seasons().exclude()) {
            section.require(
                    BuiltIn.named(name).isEmpty(),
                    section.nameOf(EXCLUDE) + " takes the names of calendar events, and '" + name
                            + "' is a built-in covariate");
        }
        // With no interval yet, the shortest one is assumed, for which any breach that looks ahead needs an outlook.
        outlookFault(job, Objects.requireNonNullElse(interval, Interval.ofMillis(1)))
                .ifPresent(section::addFault);
    }

    /** Why the outlook that a job wants cannot be made at this interval. */
    public static Optional<String> outlookFault(Job job, Interval interval) {
        Duration ahead = job.outlookAt(interval);
        Duration history = job.seasons().history();
        if (ahead == null
                || (job.steps().interval() == null && job.seasons().outlook() == null && ahead.compareTo(DAY) < 0)) {
            return Optional.empty();
        }
        String subject = "the job '" + job.name() + "' needs an outlook of " + Phrases.span(ahead.toMillis());
        if (interval.meanMillis() > DAY.toMillis() / 2) {
            return Optional.of(subject + ", which is for steps of 12 hours or less; at steps of " + interval
                    + ", set a longer horizon instead");
        }
        return history == null || history.compareTo(ahead) < 0
                ? Optional.of(subject + ", which needs a seasonalHistory at least that long")
                : Optional.empty();
    }

    /** {@code off} gives zero. */
    private static Function<Object, Duration> between(Duration least, Duration most, String expected) {
        return value -> {
            // Helm reads YAML 1.1, where off is a flag, and writes it back as false.
            if (value.toString().matches("(?i)off|false")) {
                return Duration.ZERO;
            }
            try {
                Duration given = Values.duration(value);
                if (given.compareTo(least) >= 0 && given.compareTo(most) <= 0) {
                    return given;
                }
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(expected, e);
            }
            throw new IllegalArgumentException(expected);
        };
    }
}
