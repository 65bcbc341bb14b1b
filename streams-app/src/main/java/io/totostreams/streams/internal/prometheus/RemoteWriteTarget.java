package io.totostreams.streams.internal.prometheus;

import io.javalin.http.HttpStatus;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.core.internal.io.HttpCaller;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.meters.SparseLog;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xerial.snappy.Snappy;

/** Posts samples to one receiver of remote write 1.0. For one thread. */
final class RemoteWriteTarget {
    private static final Logger LOG = LoggerFactory.getLogger(RemoteWriteTarget.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    /**
     * Prometheus drops a whole request for one sample that it already has, or that is too old. Halving finds the
     * others.
     */
    private static final int MOST_HALVINGS = 5;
    /** Samples older than this go in a request of their own, so that its refusal costs no newer ones. */
    private static final Duration PERHAPS_TOO_OLD = Duration.ofMinutes(50);

    private static final int MOST_ANSWER_MEBIBYTES = 1;
    private static final int MOST_SHOWN_CHARS = 200;

    /**
     * The statuses that blame the samples. With any other, such as for a wrong password, they are kept and tried again.
     */
    private static final Set<Integer> REFUSALS = Set.of(400, 409, 413, 422);

    private final HttpCaller client = new HttpCaller(TIMEOUT, MOST_ANSWER_MEBIBYTES);
    private final URI url;
    private final InstantSource clock;
    private final Map<String, String> headers;
    private final Counter taken;
    private final Counter refused;

    RemoteWriteTarget(URI url, Map<String, String> headers, MeterRegistry registry, InstantSource clock) {
        this.clock = clock;
        this.url = url;
        this.headers = headers;
        this.taken = registry.counter("toto.remote.write.samples", "outcome", "taken");
        this.refused = registry.counter("toto.remote.write.samples", "outcome", "refused");
    }

    String name() {
        return Urls.name(url);
    }

    /** Throws if it is worth another try. */
    void post(List<TimeSeries> samples) throws IOException, InterruptedException {
        long doubtful = clock.millis() - PERHAPS_TOO_OLD.toMillis();
        Map<Boolean, List<TimeSeries>> byAge =
                samples.stream().collect(Collectors.partitioningBy(series -> series.epochMillis()[0] < doubtful));
        for (List<TimeSeries> some :
                List.of(byAge.getOrDefault(true, List.of()), byAge.getOrDefault(false, List.of()))) {
            if (!some.isEmpty()) {
                post(some, MOST_HALVINGS);
            }
        }
    }

    private void post(List<TimeSeries> samples, int halvings) throws IOException, InterruptedException {
        HttpRequest request = Urls.request(url, headers)
                .setHeader("Content-Type", "application/x-protobuf")
                .setHeader("Content-Encoding", "snappy")
                .setHeader("User-Agent", "toto-streams")
                .setHeader("X-Prometheus-Remote-Write-Version", "0.1.0")
                .POST(HttpRequest.BodyPublishers.ofByteArray(Snappy.compress(RequestWriter.v1(samples))))
                .build();
        HttpCaller.Answer response = client.send(request);
        String answer = Quoting.oneLine(StringUtils.truncate(response.text(), MOST_SHOWN_CHARS))
                .strip();
        if (response.isOk()) {
            taken.increment(samples.size());
        } else if (!REFUSALS.contains(response.status())) {
            // Only a 404's text is shown, since the answer to a wrong password may quote it.
            throw new IOException("it answered " + response.status()
                    + (response.status() == HttpStatus.NOT_FOUND.getCode() ? " " + answer : ""));
        } else if (halvings > 0 && samples.size() > 1) {
            post(samples.subList(0, samples.size() / 2), halvings - 1);
            post(samples.subList(samples.size() / 2, samples.size()), halvings - 1);
        } else {
            SparseLog.count(
                    refused,
                    samples.size(),
                    total -> LOG.warn("{} refused {} samples ({} so far): {}", name(), samples.size(), total, answer));
        }
    }
}
