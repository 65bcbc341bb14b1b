package io.totostreams.pipeline.internal.config;

import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The settings under {@code output.remoteWrite}.
 *
 * @param url null if nothing is to be sent
 */
public record RemoteWrite(@Nullable URI url, Map<String, String> headers, List<String> series) {
    private static final String[] ALL_SERIES = {
        "toto_value",
        "toto_forecast",
        "toto_normal_low",
        "toto_normal_high",
        "toto_anomaly_score",
        "toto_forecast_ahead",
        "toto_outlook_ahead"
    };

    private static final Setting<URI> URL = new Setting<>(
            "output.remoteWrite.url",
            null,
            Values::endpoint,
            "Where to send our series, such as `http://prometheus:9090/api/v1/write`. It may hold `user:password@`.");
    private static final Setting<Map<String, String>> HEADERS = new Setting<>(
            "output.remoteWrite.headers",
            "{}",
            Values::headers,
            "HTTP headers to send with them, such as `Authorization` or `X-Scope-OrgID`.");
    private static final Setting<List<String>> SERIES = new Setting<>(
            "output.remoteWrite.series",
            null,
            Values.list(Values.oneOf(ALL_SERIES)),
            "Which of our metrics to send, such as `[toto_forecast, toto_anomaly_score]`. By default all.");
    static final List<Setting<?>> KEYS = List.of(URL, HEADERS, SERIES);

    static RemoteWrite of(Section section) {
        return new RemoteWrite(
                section.find(URL),
                section.get(HEADERS),
                Objects.requireNonNullElse(section.find(SERIES), List.of(ALL_SERIES)));
    }
}
