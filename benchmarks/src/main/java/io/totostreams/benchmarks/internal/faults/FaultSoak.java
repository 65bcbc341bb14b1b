package io.totostreams.benchmarks.internal.faults;

import io.totostreams.core.internal.io.Folders;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.models.ModelTopic;
import io.totostreams.streams.internal.models.Publisher;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * Runs two instances against a real broker through random faults, and compares all that they commit with the file
 * runner's results.
 */
public record FaultSoak(int faults, long seed, List<String> assignments) {
    /** Nothing may stand still for longer than this after a fault has ended. */
    private static final Duration LONGEST_STALL = Duration.ofMinutes(1);

    private static final Duration PATIENCE = Duration.ofMinutes(3);

    private static final List<String> SETTINGS = List.of(
            "input.topics=metrics*",
            "inferenceThreads=1",

            // An instance that returns gets partitions at once, so that the next fault finds it at work.
            "kafka.acceptable.recovery.lag=1000000000",
            // One scope for all hosts, so that an incident's alerts come from both instances.
            "jobs=[{match.metric: soak_*, groupBy: [host], interval: 1m, context: 256, refresh: 16, counters: ['*_total'],"
                    + " alerts.incidentBy: [site]}, " + Overload.JOB + "]");

    /** Throws if a result differs or a stall is too long, and then keeps the logs. */
    public void run(PrintWriter out) throws IOException {
        Path folder = Files.createTempDirectory("toto-faults");
        out.println("seed " + seed + "; the logs are in " + folder);
        List<String> all =
                Stream.concat(SETTINGS.stream(), assignments.stream()).toList();
        SettingsTree tree = new SettingsTree(Map.of());
        all.forEach(tree::set);
        Settings settings = Settings.of(tree);
        try (SoakCluster processes = new SoakCluster(folder, all);
                Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", processes.address()));
                Oracle oracle = new Oracle(settings);
                SoakFeed feed = new SoakFeed(cluster, oracle, seed)) {
            for (int i = 0; i < SoakCluster.INSTANCES; i++) {
                processes.start(i);
            }
            awaitRunning(processes);
            try (Committed committed = new Committed(cluster, settings.topics())) {
                Random random = new Random(seed);
                Publisher publisher =
                        new Publisher(new ModelTopic(cluster, settings.topics().models()));
                Rounds rounds = new Rounds(
                        processes,
                        feed,
                        oracle,
                        committed,
                        new FaultInjector(
                                processes,
                                feed,
                                oracle,
                                publisher,
                                new Overload(cluster, processes, feed, committed),
                                random));
                Map<Fault, LongSummaryStatistics> stalls = rounds.run(faults, random, out);
                report(stalls, oracle.finish(), committed, out);
            }
        }
        Folders.delete(folder);
    }

    private record Rounds(
            SoakCluster processes, SoakFeed feed, Oracle oracle, Committed committed, FaultInjector injector) {
        /** Returns the milliseconds from each fault's end until all was caught up. */
        Map<Fault, LongSummaryStatistics> run(int count, Random random, PrintWriter out) throws IOException {
            Map<Fault, LongSummaryStatistics> stalls = new EnumMap<>(Fault.class);
            List<Fault> deck = new ArrayList<>();
            feed.openSide(300);
            catchUp();
            for (int round = 1; round <= count; round++) {
                if (deck.isEmpty()) {
                    deck.addAll(List.of(Fault.values()));
                    Collections.shuffle(deck, random);
                }
                Fault fault = deck.remove(0);
                long stall = suffer(fault, random);
                stalls.computeIfAbsent(fault, key -> new LongSummaryStatistics())
                        .accept(stall);
                out.printf(Locale.ROOT, "%4d %-17s %5.1f s%n", round, fault.label(), stall / 1000.0);
                out.flush();
            }
            return stalls;
        }

        private long suffer(Fault fault, Random random) throws IOException {
            int victim = random.nextInt(SoakCluster.INSTANCES);
            feed.sendFor(Duration.ofMillis(random.nextInt(500, 1500)));
            long[] stall = {0};
            injector.inject(fault, victim, () -> stall[0] = Math.max(stall[0], catchUp()));
            long ended = System.currentTimeMillis();
            feed.sendFor(Duration.ofSeconds(1));
            catchUp();
            long took = Math.max(stall[0], System.currentTimeMillis() - ended);
            if (fault == Fault.KILL) {
                processes.start(victim);
            } else if (fault == Fault.TOPIC_DELETED) {
                feed.openSide(random.nextInt(1, 100));
                took = Math.max(took, catchUp());
            }
            awaitRunning(processes);
            return took;
        }

        private long catchUp() {
            long started = System.currentTimeMillis();
            long steps = oracle.catchUp();
            waitUntil(steps + " steps", () -> committed.poll().steps() >= steps);
            return System.currentTimeMillis() - started;
        }
    }

    private static void report(
            Map<Fault, LongSummaryStatistics> stalls, Results expected, Committed committed, PrintWriter out) {
        out.println("fault              count  mean stall  longest");
        stalls.forEach((fault, millis) -> out.printf(
                Locale.ROOT,
                "%-17s %6d %9.1f s %6.1f s%n",
                fault.label(),
                millis.getCount(),
                millis.getAverage() / 1000,
                millis.getMax() / 1000.0));
        // Incidents are held back for a while, and a record too many could still come.
        long end = System.currentTimeMillis() + LONGEST_STALL.toMillis() / 2;
        waitUntil("the last incidents", () -> committed.poll().steps() > 0 && System.currentTimeMillis() > end);
        Results actual = committed.poll();
        List<String> faults = new ArrayList<>(actual.differencesFrom(expected));
        stalls.forEach((fault, millis) -> {
            if (millis.getMax() > LONGEST_STALL.toMillis()) {
                faults.add("a stall of " + millis.getMax() / 1000 + " s after: " + fault.label());
            }
        });
        out.println("committed " + actual.totals() + "; the file runner has " + expected.totals());
        faults.forEach(out::println);
        out.flush();
        if (!faults.isEmpty()) {
            throw new IllegalStateException("the stream did not withstand the faults");
        }
        out.println("all are equal");
    }

    private static void awaitRunning(SoakCluster processes) {
        waitUntil("both instances", () -> {
            Interrupts.sleep(Duration.ofMillis(200));
            return processes.allHave("state", "RUNNING");
        });
    }

    static void waitUntil(String what, BooleanSupplier done) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!done.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                throw new IllegalStateException("waited " + PATIENCE.toSeconds() + " s for " + what);
            }
            Interrupts.sleep(Duration.ofMillis(10));
        }
    }
}
