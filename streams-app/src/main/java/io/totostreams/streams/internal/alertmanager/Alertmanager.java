package io.totostreams.streams.internal.alertmanager;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.core.internal.io.HttpCaller;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Posts alerts to one Alertmanager, by version 2 of its API. */
final class Alertmanager {
    private static final Logger LOG = LoggerFactory.getLogger(Alertmanager.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(10);
    private static final int MOST_ANSWER_MEBIBYTES = 1;
    private static final ObjectMapper JSON = new ObjectMapper();

    /** Sending the same again cannot help with these. After a 400, the valid alerts of the request have been stored. */
    private static final Set<Integer> INVALID = Set.of(400, 422);

    /** The text of these is not shown, since it may quote the password. */
    private static final Set<Integer> NO_ACCESS = Set.of(401, 403);

    private final HttpCaller client = new HttpCaller(TIMEOUT, MOST_ANSWER_MEBIBYTES);
    private final URI url;
    private final Map<String, String> headers;

    Alertmanager(URI url, Map<String, String> headers) {
        this.url = url;
        this.headers = headers;
    }

    /** Without any password. */
    String name() {
        return Urls.withoutPassword(url).toString();
    }

    /** Throws if it is worth another try. */
    void post(List<Map<String, Object>> alerts) throws IOException, InterruptedException {
        HttpRequest.Builder request = Urls.request(url.resolve("api/v2/alerts"), headers)
                .setHeader("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofByteArray(JSON.writeValueAsBytes(alerts)));
        HttpCaller.Answer answer = client.send(request.build());
        // Its own refusals are JSON. Plain text is from a proxy, or from a TLS port that was sent plain HTTP.
        if (INVALID.contains(answer.status()) && answer.text().matches("(?s)\\s*[{\"].*")) {
            LOG.error("{} refused an alert: {}", name(), Quoting.oneLine(answer.text()));
        } else if (!answer.isOk()) {
            throw new IOException("it answered " + answer.status()
                    + (NO_ACCESS.contains(answer.status())
                            ? "; check the URL's password, or alerts.alertmanager.headers"
                            : " " + Quoting.quoted(Quoting.oneLine(answer.text().strip()))));
        }
    }
}
