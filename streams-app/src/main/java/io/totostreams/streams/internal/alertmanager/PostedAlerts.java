package io.totostreams.streams.internal.alertmanager;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.units.Phrases;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.prometheus.SeriesLabels;
import java.net.URI;
import java.net.URLEncoder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.commons.text.CaseUtils;
import org.jspecify.annotations.Nullable;

/**
 * Writes alerts as Alertmanager's API takes them.
 *
 * @param jobs gives null for a job that has left the settings
 * @param page what alerts link to, if anything
 */
record PostedAlerts(
        Function<String, @Nullable Job> jobs, @Nullable URI page) {
    Map<String, Object> json(DeliveryState.Post post) {
        AlertRecord alert = post.alert();
        Subject subject = alert.subject();
        Job job = jobs.apply(subject.job());
        AlertRules.Routing routing = (job == null ? AlertRules.NONE : job.alerts()).routing();
        String link = page + "?job=" + URLEncoder.encode(subject.job(), UTF_8) + "&series="
                + URLEncoder.encode(subject.series(), UTF_8) + "&at="
                + alert.startedAt().toEpochMilli();
        return Map.of(
                "labels",
                labels(alert, routing),
                "annotations",
                annotations(post, routing),
                "startsAt",
                post.startsAt().toString(),
                "endsAt",
                post.endsAt().toString(),
                "generatorURL",
                page == null ? "" : link);
    }

    /** The labels are its identity, so an alert that the first release sent keeps exactly those that it had. */
    private static Map<String, String> labels(AlertRecord alert, AlertRules.Routing routing) {
        Map<String, String> ours = new LinkedHashMap<>();
        ours.put("alertname", "Toto" + CaseUtils.toCamelCase(alert.kind(), true, '_'));
        if (alert.severity() == null || alert.incident() == null) {
            return SeriesLabels.of(alert.subject(), ours);
        }
        ours.put("toto_severity", alert.severity());
        ours.put("toto_incident", alert.incident());
        Map<String, String> labels = SeriesLabels.of(alert.subject(), ours);
        labels.putIfAbsent("severity", alert.severity());
        labels.putAll(routing.labels());
        return labels;
    }

    private static Map<String, String> annotations(DeliveryState.Post post, AlertRules.Routing routing) {
        AlertRecord alert = post.alert();
        AlertRecord end = post.end();
        Map<String, String> annotations = new LinkedHashMap<>();
        annotations.put("summary", alert.subject().series() + " " + alert.summary());
        annotations.put("started_at", alert.startedAt().toString());
        Optional.ofNullable(alert.value()).ifPresent(value -> annotations.put("value", plain(value)));
        Optional.ofNullable(alert.expected())
                .ifPresent(range -> annotations.put("expected", plain(range.low()) + " to " + plain(range.high())));
        Optional.ofNullable(alert.breachAt()).ifPresent(time -> annotations.put("breach_at", time.toString()));
        if (end != null && end.resolution() != null) {
            annotations.put("resolution", end.resolution());
            annotations.put("outcome", alert.subject().series() + " " + end.summary());
        }
        annotations.putAll(routing.annotations());
        return annotations;
    }

    /** With no exponent, and still a number that a template can read. */
    private static String plain(double value) {
        return Phrases.number(value, Math.ulp(value));
    }
}
