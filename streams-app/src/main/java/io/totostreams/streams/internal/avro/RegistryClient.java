package io.totostreams.streams.internal.avro;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.core.internal.io.HttpCaller;
import io.totostreams.pipeline.internal.config.Registry;
import io.totostreams.pipeline.internal.config.Urls;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;

/** Calls a schema registry's REST API, on the first of its URLs that answers. */
final class RegistryClient {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);
    private static final int MOST_ANSWER_MEBIBYTES = 16;
    private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
    private static final ObjectMapper JSON = new ObjectMapper();
    /** The statuses that blame the request. Any other failure, a refused password too, may be temporary. */
    private static final Set<Integer> VERDICTS = Set.of(400, 404, 409, 422);

    record Answer(boolean isOk, JsonNode body) {
        String message() {
            return body.path("message").asText("no reason was given");
        }
    }

    private final HttpCaller http = new HttpCaller(TIMEOUT, MOST_ANSWER_MEBIBYTES);
    private final Registry settings;

    RegistryClient(Registry settings) {
        this.settings = settings;
    }

    /** Posts if there is a body. */
    Answer call(String path, @Nullable Map<String, String> body) throws IOException {
        StringJoiner failures = new StringJoiner("; ");
        for (URI url : settings.urls()) {
            try {
                return call(url, path, body);
            } catch (IOException e) {
                failures.add(Urls.withoutPassword(url) + ": " + Urls.cause(e));
            } catch (InterruptedException e) {
                throw new InterruptException(e);
            }
        }
        throw new IOException(failures.toString());
    }

    private HttpCaller.Answer send(URI url, String path, @Nullable Map<String, String> body)
            throws IOException, InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder(
                        Urls.withoutPassword(url).resolve(path))
                .header("Accept", MEDIA_TYPE + ", application/json");
        if (body != null) {
            request.header("Content-Type", MEDIA_TYPE)
                    .POST(HttpRequest.BodyPublishers.ofString(JSON.writeValueAsString(body)));
        }
        String userInfo = settings.userInfo() == null ? url.getUserInfo() : settings.userInfo();
        if (settings.token() != null) {
            request.header("Authorization", "Bearer " + settings.token());
        } else if (userInfo != null) {
            request.header("Authorization", Urls.basic(userInfo));
        }
        return http.send(request.build());
    }

    private boolean isRegistry(URI url) throws IOException, InterruptedException {
        return parse(send(url, "schemas/types", null).body()).isArray();
    }

    private Answer call(URI url, String path, @Nullable Map<String, String> body)
            throws IOException, InterruptedException {
        HttpCaller.Answer response = send(url, path, body);
        int status = response.status();
        JsonNode json = parse(response.body());
        boolean ok = response.isOk() && (json.has("id") || json.has("schema"));
        int code = json.path("error_code").asInt();
        // A bare 404 may come from a proxy or a wrong path, but also from a registry that has no GUIDs.
        if (ok || (VERDICTS.contains(status) && ((code != 0 && code != 404) || isRegistry(url)))) {
            return new Answer(ok, json);
        }
        throw new IOException("it answered " + status
                + (status == 401 || status == 403
                        ? "; check the credentials under schemaRegistry"
                        : status < 500 ? ", not as a registry would; check the URL's path" : ""));
    }

    private static JsonNode parse(byte[] body) {
        try {
            return JSON.readTree(body);
        } catch (IOException e) {
            return JSON.missingNode();
        }
    }
}
