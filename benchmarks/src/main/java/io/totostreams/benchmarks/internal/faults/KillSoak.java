package io.totostreams.benchmarks.internal.faults;

import io.totostreams.cli.internal.bench.ServiceProcess;
import io.totostreams.core.internal.io.Folders;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Kills {@code run --standalone} at random moments while it takes remote writes. Each restart must get ready, and
 * every sample that was answered as taken must close exactly one step.
 */
public record KillSoak(int kills, long seed, List<String> assignments) {
    private static final int SERIES = 20;

    /** A young folder is the more fragile, so each is used for only so many kills. */
    private static final int KILLS_PER_FOLDER = 5;

    private static final long START_MILLIS =
            Instant.parse("2026-01-01T00:00:00Z").toEpochMilli();

    /** Throws if a restart stalls or a sample is lost, and then keeps the folders and their logs. */
    public void run(PrintWriter out) throws IOException {
        Path folders = Files.createTempDirectory("toto-kills");
        out.println("seed " + seed + "; the logs are in " + folders);
        Random random = new Random(seed);
        for (int done = 0; done < kills; done += KILLS_PER_FOLDER) {
            int count = Math.min(KILLS_PER_FOLDER, kills - done);
            int steps = killAndCheck(folders.resolve("folder-" + done), count, random);
            out.println(done + count + " kills: all " + steps * SERIES + " samples of this folder closed once");
            out.flush();
        }
        Folders.delete(folders);
    }

    /** Returns how many steps it sent. */
    private int killAndCheck(Path folder, int count, Random random) throws IOException {
        String broker = "127.0.0.1:" + EmbeddedBroker.freePort(0).orElseThrow();
        List<String> settings = Stream.concat(
                        Stream.of("kafka.bootstrap.servers=" + broker, "jobs.0.interval=1m"), assignments.stream())
                .toList();
        int taken = 0;
        for (int kill = 0; kill < count; kill++) {
            try (ServiceProcess service = ServiceProcess.standalone(folder, settings)) {
                // One kill in five comes while it is still starting.
                boolean isEarly = random.nextInt(5) == 0;
                if (!isEarly) {
                    awaitReady(service);
                }
                CompletableFuture.delayedExecutor(random.nextInt(isEarly ? 15_000 : 3000), TimeUnit.MILLISECONDS)
                        .execute(service.process()::kill);
                RemoteWriter writer = new RemoteWriter(service.page());
                while (service.process().isAlive()) {
                    taken += tryPost(writer, taken) ? 1 : 0;
                    Interrupts.sleep(Duration.ofMillis(20));
                }
            }
        }
        try (ServiceProcess service = ServiceProcess.standalone(folder, settings)) {
            awaitReady(service);
            // The last request may have been written and not answered.
            new RemoteWriter(service.page()).post(body(taken));
            check(broker, taken + 1);
        }
        return taken + 1;
    }

    private static void check(String broker, int steps) {
        Set<String> closed = new HashSet<>();
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", broker));
                TopicReader history = new TopicReader(cluster, "toto.history", true)) {
            FaultSoak.waitUntil(steps * SERIES + " steps", () -> {
                history.poll().forEach(record -> {
                    ClosedStep step = OutputParser.closedStep(record.value());
                    if (START_MILLIS + 60_000 * step.value()
                                    != (double) step.timestamp().toEpochMilli()
                            || (!step.correction() && !closed.add(step.subject().series() + step.timestamp()))) {
                        throw new IllegalStateException("a step is wrong, or has closed twice: " + step);
                    }
                });
                return closed.size() == steps * SERIES;
            });
        }
    }

    private static void awaitReady(ServiceProcess service) {
        FaultSoak.waitUntil("the service to be ready", () -> {
            Interrupts.sleep(Duration.ofMillis(200));
            return service.status().path("state").asText().equals("RUNNING");
        });
    }

    private static boolean tryPost(RemoteWriter writer, int step) {
        try {
            writer.post(body(step));
            return true;
        } catch (CompletionException | IllegalStateException refused) {
            return false;
        }
    }

    private static byte[] body(int step) {
        return RemoteWriter.body(IntStream.range(0, SERIES)
                .mapToObj(host -> TimeSeries.of(
                        SeriesId.of("load", Map.of("host", "h" + host)), START_MILLIS + 60_000L * step, step))
                .toList());
    }
}
