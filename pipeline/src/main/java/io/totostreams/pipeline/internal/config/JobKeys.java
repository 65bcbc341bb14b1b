package io.totostreams.pipeline.internal.config;

import static io.totostreams.pipeline.internal.config.Values.integer;
import static io.totostreams.pipeline.internal.config.Values.list;
import static io.totostreams.pipeline.internal.config.Values.oneOf;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.model.BadInputException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The settings of a job, but for its alerts. */
final class JobKeys {
    static final Setting<String> NAME =
            new Setting<>("name", "default", Values::name, "Names the job in its records and its state.");
    static final Setting<List<String>> MATCH_METRIC = new Setting<>(
            "match.metric",
            "'*'",
            JobKeys::patterns,
            "The metrics to forecast: a name or a list of names, in which `*` stands for any text.");
    static final Setting<Map<String, String>> MATCH_TAGS = new Setting<>(
            "match.tags", "{}", Values.map(Object::toString), "Patterns that tags must match. A missing tag is empty.");
    static final Setting<List<String>> GROUP_BY = new Setting<>(
            "groupBy",
            null,
            list(Values::text),
            "Series that share these tags are [forecast together](concepts.md#when-to-use-groupby); `[]` makes one group. By default each series is alone.");
    static final Setting<Interval> INTERVAL = new Setting<>(
            "interval",
            null,
            Values::interval,
            "The length of a step, such as `30s`, `1h`, `1d`, `1bd` (a business day), `1w` or `1mo`. By default a group infers it from"
                    + " nine points.");
    static final Setting<ZoneId> TIME_ZONE =
            new Setting<>("timeZone", "UTC", Values::zone, "Whose calendar counts days, weeks and months.");
    static final Setting<Aggregation> AGGREGATION = new Setting<>(
            "aggregation",
            "mean",
            oneOf(Aggregation.class),
            "Combines a gauge's points in a step: `mean`, `sum`, `min`, `max` or `last`.");
    static final Setting<List<String>> COUNTERS = new Setting<>(
            "counters",
            "[]",
            list(Values::text),
            "Patterns for metrics that are [running totals](inputs.md#kinds), whatever their collector says.");
    static final Setting<List<String>> DELTAS = new Setting<>(
            "deltas", "[]", list(Values::text), "The same for amounts to be summed. It outranks `counters`.");
    static final Setting<List<String>> GAUGES =
            new Setting<>("gauges", "[]", list(Values::text), "The same for levels. It outranks both.");
    static final Setting<Boolean> EMPTY_AS_ZERO = new Setting<>(
            "emptyAsZero",
            "false",
            Values::flag,
            "Whether a step in which a delta has no point [counts as 0](inputs.md#kinds).");
    static final Setting<Boolean> RESTATED = new Setting<>(
            "restated",
            "false",
            Values::flag,
            "Whether a further point for a step [replaces its value](totals.md#restated-values), as a corrected bill does.");
    static final Setting<Double> MIN = new Setting<>(
            "bounds.min",
            null,
            Values.number(-Double.MAX_VALUE, Double.MAX_VALUE, "a number"),
            "No forecast is lower. By default 0, unless the context or `alerts.breach.below` is negative.");
    static final Setting<Double> MAX = new Setting<>(
            "bounds.max",
            null,
            Values.number(-Double.MAX_VALUE, Double.MAX_VALUE, "a number"),
            "No forecast is higher. By default 100 for a percentage, unless `alerts.breach.above` is higher.");
    static final Setting<String> MODEL = new Setting<>(
            "model",
            null,
            Values::text,
            "The job's own [model](models.md). By default the service's. Only one that is published for this job outranks it.");

    static final Setting<Integer> CONTEXT = new Setting<>(
            "context",
            null,
            integer(1, 1_000_000),
            "The longest history that the model reads, in steps. By default [its own](models.md#which-to-choose).");
    static final Setting<Integer> HORIZON =
            new Setting<>("horizon", "48", integer(1, 1_000_000), "Steps to forecast. On a stream, at most 4096.");
    static final Setting<Integer> REFRESH = new Setting<>(
            "refresh",
            null,
            integer(1, 100_000),
            "Steps between forecasts: by default 8, or 1 for steps of six hours or more. A multiple of 32 takes the least of `memoryBudget`; 8 takes four times that, and an odd number 32 times.");
    static final Setting<Duration> GRACE = new Setting<>(
            "grace",
            null,
            Values::duration,
            "How long a step stays open after its end. By default 10s, or half an interval if that is less.");
    static final Setting<List<String>> COVARIATES = new Setting<>(
            "covariates",
            "[]",
            list(Values::text),
            "The names of the [covariates](covariates.md) that steer its forecasts.");

    static final List<Setting<?>> JOB = List.of(
            NAME,
            MATCH_METRIC,
            MATCH_TAGS,
            GROUP_BY,
            INTERVAL,
            TIME_ZONE,
            AGGREGATION,
            COUNTERS,
            DELTAS,
            GAUGES,
            EMPTY_AS_ZERO,
            RESTATED,
            MIN,
            MAX,
            MODEL,
            CONTEXT,
            HORIZON,
            REFRESH,
            GRACE,
            COVARIATES);

    /** These, and those of a job's seasons, totals and alerts. */
    static final List<Setting<?>> ALL = Setting.all(List.of(JOB, SeasonKeys.JOB, TotalsKeys.JOB, AlertKeys.JOB));

    private JobKeys() {}

    static Job job(Section section, List<Derivation> derivations) {
        List<String> metrics = section.get(MATCH_METRIC);
        Bounds bounds = bounds(section);
        Job job = new Job(
                section.get(NAME),
                new Job.Selection(
                        new Selector(metrics, section.get(MATCH_TAGS)),
                        section.find(GROUP_BY),
                        derivations.stream()
                                .filter(derivation -> Selector.matchesAny(metrics, derivation.name()))
                                .toList()),
                new Job.Steps(
                        section.find(INTERVAL),
                        section.get(TIME_ZONE),
                        section.get(AGGREGATION),
                        new Kinds(section.get(GAUGES), section.get(DELTAS), section.get(COUNTERS)),
                        section.find(GRACE),
                        section.get(EMPTY_AS_ZERO),
                        section.get(RESTATED)),
                new Job.Forecasts(
                        section.find(MODEL),
                        section.find(CONTEXT),
                        section.get(HORIZON),
                        section.find(REFRESH),
                        bounds,
                        section.get(COVARIATES)),
                SeasonKeys.seasons(section),
                TotalsKeys.rule(section, section.find(INTERVAL)),
                AlertKeys.rules(section, bounds));
        SeasonKeys.check(job, section);
        return job;
    }

    /** Unlike other lists, a single text is not split at commas, which a metric's name may hold. */
    private static List<String> patterns(Object value) {
        List<?> given = value instanceof List<?> list ? list : List.of(value);
        if (given.isEmpty() || !given.stream().allMatch(item -> item instanceof String text && !text.isBlank())) {
            throw new IllegalArgumentException("a metric's name, or a list of them");
        }
        return given.stream().map(Object::toString).toList();
    }

    private static Bounds bounds(Section section) {
        try {
            return new Bounds(
                            section.find(MIN), Objects.requireNonNullElse(section.find(MAX), Double.POSITIVE_INFINITY))
                    .admitting(section.find(AlertKeys.BELOW), section.find(AlertKeys.ABOVE));
        } catch (BadInputException e) {
            section.addFault(section.nameOf(MIN) + " and " + section.nameOf(MAX) + " disagree: " + e.getMessage());
            return Bounds.NATURAL;
        }
    }
}
