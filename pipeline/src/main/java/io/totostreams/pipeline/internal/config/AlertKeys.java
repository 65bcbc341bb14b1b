package io.totostreams.pipeline.internal.config;

import static io.totostreams.pipeline.internal.config.Values.list;
import static io.totostreams.pipeline.internal.config.Values.number;
import static io.totostreams.pipeline.internal.config.Values.oneOf;
import static io.totostreams.pipeline.internal.config.Values.share;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.pipeline.internal.config.AlertRules.Direction;
import io.totostreams.pipeline.internal.config.AlertRules.Sensitivity;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** The settings of a job's alerts. {@code docs/alerts.md} lists them. */
final class AlertKeys {

    static final Setting<Boolean> ANOMALIES =
            new Setting<>("alerts.anomalies", "true", Values::flag, "Whether to alert on anomalies.");
    static final Setting<Sensitivity> SENSITIVITY =
            new Setting<>("alerts.sensitivity", "medium", oneOf(Sensitivity.class), "`low`, `medium` or `high`.");
    static final Setting<Direction> DIRECTION = new Setting<>(
            "alerts.direction", "both", oneOf(Direction.class), "`both`, or only `above` or `below` what is normal.");
    static final Setting<Double> MIN_DEVIATION = new Setting<>(
            "alerts.minDeviation",
            "0",
            number(0, Double.MAX_VALUE, "a number that is not negative"),
            "The least distance from the usual value, in the series' own unit.");
    static final Setting<Double> MIN_RELATIVE_DEVIATION = new Setting<>(
            "alerts.minRelativeDeviation",
            "0",
            share(0, Double.MAX_VALUE, "a share such as 0.2 or 20%"),
            "The same as a share of that value, such as `20%`.");
    static final Setting<Duration> LASTING =
            new Setting<>("alerts.for", "0s", Values::duration, "How long an anomaly must last before it fires.");
    static final Setting<Duration> PAGE_AFTER = new Setting<>(
            "alerts.pageAfter",
            "1h",
            Values::duration,
            "How much history a series needs before its anomalies may page.");
    static final Setting<Double> ABOVE = new Setting<>(
            "alerts.breach.above",
            null,
            number(-Double.MAX_VALUE, Double.MAX_VALUE, "a number in the series' own unit"),
            "Alerts when the forecast passes this value.");
    static final Setting<Double> BELOW =
            new Setting<>("alerts.breach.below", null, ABOVE.parser(), "Alerts when it falls below this one.");
    static final Setting<Double> PROBABILITY = new Setting<>(
            "alerts.breach.probability",
            "0.5",
            share(0.1, 0.9, "from 0.1 to 0.9, the range of the deciles"),
            "How likely that must be at some step, from 0.1 to 0.9. Lower warns earlier.");
    static final Setting<Duration> WITHIN = new Setting<>(
            "alerts.breach.within",
            null,
            Values::duration,
            "How far ahead to look. By default the horizon; beyond it, the [outlook](seasons.md#the-outlook) is used.");
    static final Setting<Duration> NO_DATA = new Setting<>(
            "alerts.noData", null, Values::duration, "Alerts when a series has been silent for this long.");
    static final Setting<List<String>> MUTE_DURING = new Setting<>(
            "alerts.muteDuring",
            "[]",
            list(Values::text),
            "The names of [calendar events](covariates.md#records) during which no alert starts.");

    static final Setting<List<String>> INCIDENT_BY = new Setting<>(
            "alerts.incidentBy",
            null,
            list(Values::text),
            "The tags that the series of one [incident](#incidents) share. By default the host, or else the service.");
    static final Setting<Map<String, String>> LABELS = new Setting<>(
            "alerts.labels", "{}", AlertKeys::labels, "More labels for Alertmanager, such as `{team: storage}`.");
    static final Setting<Map<String, String>> ANNOTATIONS =
            new Setting<>("alerts.annotations", "{}", AlertKeys::named, "More annotations, such as a `runbook_url`.");

    static final List<Setting<?>> JOB = List.of(
            ANOMALIES,
            SENSITIVITY,
            DIRECTION,
            MIN_DEVIATION,
            MIN_RELATIVE_DEVIATION,
            LASTING,
            PAGE_AFTER,
            ABOVE,
            BELOW,
            PROBABILITY,
            WITHIN,
            NO_DATA,
            MUTE_DURING,
            INCIDENT_BY,
            LABELS,
            ANNOTATIONS);

    private AlertKeys() {}

    static AlertRules rules(Section job, Bounds bounds) {
        AlertRules.Anomaly anomaly = new AlertRules.Anomaly(
                job.get(SENSITIVITY),
                job.get(DIRECTION),
                job.get(MIN_DEVIATION),
                job.get(MIN_RELATIVE_DEVIATION),
                job.get(LASTING),
                job.get(PAGE_AFTER));
        return new AlertRules(
                job.get(ANOMALIES) ? anomaly : null,
                new AlertRules.Breach(job.find(ABOVE), job.find(BELOW), job.get(PROBABILITY), job.find(WITHIN), bounds),
                job.find(NO_DATA),
                job.get(MUTE_DURING),
                new AlertRules.Routing(job.find(INCIDENT_BY), job.get(LABELS), job.get(ANNOTATIONS)));
    }

    /** Refuses the labels that we set ourselves, by which Alertmanager tells one alert from another. */
    private static Map<String, String> labels(Object value) {
        Map<String, String> labels = named(value);
        if (labels.keySet().stream().anyMatch(name -> name.matches("alertname|metric|series|toto_.*"))) {
            throw new IllegalArgumentException(
                    "a map without alertname, metric, series or a name that starts with toto_");
        }
        return labels;
    }

    /** Alertmanager would refuse the whole alert for one bad name. */
    private static Map<String, String> named(Object value) {
        Map<String, String> texts = Values.map(Object::toString).apply(value);
        if (!texts.keySet().stream().allMatch(name -> name.matches("(?!__)[a-zA-Z_]\\w*"))) {
            throw new IllegalArgumentException(
                    "a map whose names have only letters, digits and '_', and start with a letter");
        }
        return texts;
    }
}
