package io.totostreams.pipeline.internal.config;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * The service's settings under {@code alerts}. A job's own are its {@code AlertRules}.
 *
 * @param alertmanagers none while alerts are off
 */
public record Alerting(
        boolean enabled,
        List<URI> alertmanagers,
        Map<String, String> headers,
        Duration resend,
        boolean notices,
        Duration maxAge) {
    private static final Setting<Boolean> ENABLED = new Setting<>(
            "alerts.enabled",
            "true",
            Values::flag,
            "`false` ends all alerts, and leaves the page without series."
                    + " Nothing more is posted, so those at Alertmanager lapse after four resends.");
    private static final Setting<List<URI>> ALERTMANAGERS = new Setting<>(
            "alerts.alertmanager.url",
            "[]",
            Values.list(Values::url),
            "The base URL of Alertmanager, or a list with every member of its cluster. It may hold `user:password@`.");
    private static final Setting<Map<String, String>> HEADERS = new Setting<>(
            "alerts.alertmanager.headers",
            "{}",
            Values::headers,
            "HTTP headers to send to each, such as `Authorization` or `X-Scope-OrgID`.");
    private static final Setting<Duration> RESEND = new Setting<>(
            "alerts.alertmanager.resend",
            "1m",
            value -> Duration.ofMillis(Math.max(1000, Values.duration(value).toMillis())),
            "How often an open alert is sent again; at most once a second.");
    private static final Setting<Boolean> NOTICES = new Setting<>(
            "alerts.alertmanager.notices",
            "false",
            Values::flag,
            "Whether it is sent notices too, and not only pages.");
    private static final Setting<Duration> MAX_AGE = new Setting<>(
            "alerts.maxAge",
            "15m",
            Values::duration,
            "A step that ended longer ago than this is history, and pages nobody.");

    static final List<Setting<?>> KEYS = List.of(ENABLED, ALERTMANAGERS, HEADERS, RESEND, NOTICES, MAX_AGE);

    /** For a file, all of which is history. */
    public static final Alerting OF_HISTORY =
            new Alerting(true, List.of(), Map.of(), Duration.ZERO, false, Duration.ZERO);

    public static final Alerting OFF = new Alerting(false, List.of(), Map.of(), Duration.ZERO, false, Duration.ZERO);

    static Alerting of(Section section) {
        List<URI> alertmanagers = section.get(ALERTMANAGERS);
        return new Alerting(
                section.get(ENABLED),
                section.get(ENABLED) ? alertmanagers : List.of(),
                section.get(HEADERS),
                section.get(RESEND),
                section.get(NOTICES),
                section.get(MAX_AGE));
    }
}
