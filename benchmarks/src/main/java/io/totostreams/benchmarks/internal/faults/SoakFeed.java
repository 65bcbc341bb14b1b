package io.totostreams.benchmarks.internal.faults;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.streams.internal.clients.PointProducer;
import io.totostreams.streams.internal.kafka.Cluster;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** Hosts with a gauge and a counter each, in fast motion. Now and then a few of them fail together. */
final class SoakFeed implements AutoCloseable {
    static final String MAIN_TOPIC = "metrics";

    /**
     * It comes and goes. While it exists it is kept busy with points that no job matches, whose loss changes nothing.
     */
    static final String SIDE_TOPIC = "metrics-side";

    private static final int HOSTS = 8;
    private static final long START_MILLIS =
            Instant.parse("2024-01-01T00:00:00Z").toEpochMilli();
    private static final Duration STEP = Duration.ofMinutes(1);
    private static final int STEPS_PER_DAY = 1440;
    private static final int STEPS_PER_FAILURE = 150;
    private static final Duration PACE = Duration.ofMillis(100);

    private final Cluster cluster;
    private final Oracle oracle;
    private final Random random;
    private final PointProducer main;
    private final double[] totals = new double[HOSTS];
    private final int[] failingUntil = new int[HOSTS];
    private @Nullable PointProducer side;
    private int step;

    SoakFeed(Cluster cluster, Oracle oracle, long seed) {
        this.cluster = cluster;
        this.oracle = oracle;
        this.random = new Random(seed);
        cluster.topics().createIfMissing(MAIN_TOPIC, 3, Map.of());
        this.main = new PointProducer(cluster, MAIN_TOPIC);
    }

    /** It does not wait for the broker, which may be away. */
    void sendFor(Duration time) {
        for (long left = time.dividedBy(PACE); left > 0; left--) {
            sendStep(main);
            if (side != null) {
                side.send(SeriesId.of("noise", Map.of()), START_MILLIS, step);
            }
            Interrupts.sleep(PACE);
        }
    }

    /** Makes the side topic, and sends it the next steps. */
    void openSide(int steps) {
        cluster.topics().createIfMissing(SIDE_TOPIC, 2, Map.of());
        side = new PointProducer(cluster, SIDE_TOPIC);
        for (int i = 0; i < steps; i++) {
            sendStep(side);
        }
    }

    void deleteSide() {
        if (side != null) {
            side.close();
            side = null;
            cluster.topics().delete(SIDE_TOPIC);
        }
    }

    private void sendStep(PointProducer producer) {
        boolean trouble = random.nextInt(STEPS_PER_FAILURE) == 0;
        for (int host = 0; host < HOSTS; host++) {
            if (trouble && random.nextBoolean()) {
                failingUntil[host] = step + random.nextInt(3, 30);
            }
            double load = 50 + 20 * Math.sin(2 * Math.PI * step / STEPS_PER_DAY + host) + random.nextGaussian();
            boolean failing = failingUntil[host] > step && random.nextInt(4) > 0;
            totals[host] += Math.rint(600 * load);
            send(producer, "soak_load", host, failing ? 4 * load : load);
            send(producer, "soak_bytes_total", host, totals[host]);
        }
        step++;
    }

    private void send(PointProducer producer, String metric, int host, double value) {
        SeriesId series = SeriesId.of(metric, Map.of("host", "h" + host));
        long millis = START_MILLIS + step * STEP.toMillis();
        producer.send(series, millis, value);
        oracle.add(series, millis, value);
    }

    @Override
    public void close() {
        main.close();
        if (side != null) {
            side.close();
        }
    }
}
