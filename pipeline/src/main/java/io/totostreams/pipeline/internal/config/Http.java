package io.totostreams.pipeline.internal.config;

import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The settings under {@code http}. */
public record Http(
        String host,
        int port,
        @Nullable String token,
        List<String> allowedHosts,
        @Nullable String advertisedHost,
        @Nullable URI publicUrl,
        boolean exportForecasts) {
    private static final Setting<String> HOST =
            new Setting<>("http.host", "127.0.0.1", Values::text, "The address to serve HTTP on.");
    private static final Setting<Integer> PORT =
            new Setting<>("http.port", "8080", Values.integer(0, 65_535), "`0` takes any free port.");
    private static final Setting<String> TOKEN = new Setting<>(
            "http.token",
            null,
            Values::text,
            "A secret that every request but a health check [must give](api.md#access).");
    private static final Setting<List<String>> ALLOWED_HOSTS = new Setting<>(
            "http.allowedHosts",
            "[]",
            Values.list(Values::namePattern),
            "More host names, with no port, that [answer reads](api.md#access) when there is no token; `*` stands for any text.");
    private static final Setting<String> ADVERTISED_HOST = new Setting<>(
            "http.advertisedHost",
            null,
            Values::text,
            "Where other instances reach this one. By default `http.host` or, if that is all addresses, the"
                    + " machine's name.");
    private static final Setting<URI> PUBLIC_URL = new Setting<>(
            "http.publicUrl",
            null,
            Values::url,
            "Where people reach the page, for links in alerts. By default, this instance.");
    private static final Setting<Boolean> EXPORT = new Setting<>(
            "http.exportForecasts",
            "false",
            Values::flag,
            "Serves [forecast bands to Prometheus](api.md#forecasts-in-prometheus).");

    static final List<Setting<?>> KEYS = List.of(HOST, PORT, TOKEN, ALLOWED_HOSTS, ADVERTISED_HOST, PUBLIC_URL, EXPORT);

    static Http of(Section section) {
        return new Http(
                section.get(HOST),
                section.get(PORT),
                section.find(TOKEN),
                section.get(ALLOWED_HOSTS),
                section.find(ADVERTISED_HOST),
                section.find(PUBLIC_URL),
                section.get(EXPORT));
    }
}
