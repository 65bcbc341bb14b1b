package io.totostreams.pipeline.internal.settings;

import java.net.URI;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The settings under {@code output.remoteWrite}.
 *
 * @param url null if nothing is to be sent
 */
public record RemoteWrite(@Nullable URI url, Map<String, String> headers) {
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
    static final List<Setting<?>> KEYS = List.of(URL, HEADERS);

    static RemoteWrite of(Section section) {
        return new RemoteWrite(section.find(URL), section.get(HEADERS));
    }
}
