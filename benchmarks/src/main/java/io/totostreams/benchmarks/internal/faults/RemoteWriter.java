package io.totostreams.benchmarks.internal.faults;

import io.totostreams.streams.internal.prometheus.RequestWriter;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import org.xerial.snappy.Snappy;

/** Posts remote write 1.0, as Prometheus does. Thread-safe. */
public record RemoteWriter(HttpClient client, URI url) {
    public RemoteWriter(URI server) {
        this(HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build(), server.resolve("api/v1/write"));
    }

    public static byte[] body(List<TimeSeries> series) {
        try {
            return Snappy.compress(RequestWriter.v1(series));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public void post(byte[] body) {
        HttpRequest request = HttpRequest.newBuilder(url)
                .header("Content-Type", "application/x-protobuf")
                .header("Content-Encoding", "snappy")
                .POST(HttpRequest.BodyPublishers.ofByteArray(body))
                .build();
        HttpResponse<String> response =
                client.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join();
        if (response.statusCode() / 100 != 2) {
            throw new IllegalStateException(url + " answered " + response.statusCode() + " " + response.body());
        }
    }
}
