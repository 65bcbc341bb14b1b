package io.totostreams.benchmarks.internal.faults;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.streams.internal.clients.PointProducer;
import io.totostreams.streams.internal.kafka.Cluster;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;

/**
 * Sends more live series than the model can forecast, and checks that one which then passes its threshold pages in
 * time.
 */
final class Overload {
    static final String NAME = "live";
    static final String JOB = "{name: " + NAME
            + ", match.metric: live_*, model: starter, interval: 1s, context: 256, refresh: 1, horizon: 512,"
            + " alerts: {anomalies: false, breach.above: 1000}}";

    private static final int SERIES = 400;
    private static final int PAST_SECONDS = 64;
    private static final int CALM_SECONDS = 10;
    private static final Duration LONGEST_WAIT = Duration.ofMinutes(1);

    private final Cluster cluster;
    private final SoakCluster processes;
    private final SoakFeed feed;
    private final Committed committed;
    private int round;

    Overload(Cluster cluster, SoakCluster processes, SoakFeed feed, Committed committed) {
        this.cluster = cluster;
        this.processes = processes;
        this.feed = feed;
        this.committed = committed;
    }

    void run() {
        SeriesId failing = SeriesId.of("live_failing", Map.of("round", Integer.toString(++round)));
        long skipped = processes.total("forecastsSkipped");
        long failsAt = Instant.now().getEpochSecond() + CALM_SECONDS;
        long second = failsAt - CALM_SECONDS - PAST_SECONDS;
        try (PointProducer producer = new PointProducer(cluster, SoakFeed.MAIN_TOPIC)) {
            while (!hasPaged(failing) || processes.total("forecastsSkipped") == skipped) {
                for (; second <= Instant.now().getEpochSecond(); second++) {
                    send(producer, second);
                    producer.send(failing, 1000 * second, second < failsAt ? (double) (second % 7) : 5000);
                }
                if (second > failsAt + LONGEST_WAIT.toSeconds()) {
                    throw new IllegalStateException(
                            hasPaged(failing) ? "the model kept up" : "a breach did not page within a minute");
                }
                feed.sendFor(Duration.ofMillis(500));
            }
        }
    }

    private static void send(PointProducer producer, long second) {
        for (int series = 0; series < SERIES; series++) {
            producer.send(SeriesId.of("live_" + series, Map.of()), 1000 * second, (double) ((second + series) % 7));
        }
    }

    private boolean hasPaged(SeriesId series) {
        committed.poll();
        return committed.liveAlerts().stream()
                .anyMatch(alert -> alert.subject().series().equals(series.key()) && alert.pages() && !alert.replayed());
    }
}
