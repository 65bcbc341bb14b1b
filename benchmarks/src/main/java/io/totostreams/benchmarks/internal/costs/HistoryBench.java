package io.totostreams.benchmarks.internal.costs;

import io.totostreams.cli.internal.bench.BenchPartition;
import io.totostreams.cli.internal.bench.Workload;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.group.GroupScheduler;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Objects;
import java.util.stream.IntStream;
import org.rocksdb.RocksDBException;

/**
 * Measures what a full seasonal history costs in disk, heap and writes. It runs one partition's groups on RocksDB, with
 * no broker and no alerts, and takes the slope between two numbers of series, which leaves out what they share.
 */
public final class HistoryBench {

    private static final int SERIES = 32;

    /** Five weeks, and long enough after them for old buckets to be deleted all through the last day. */
    private static final int DAYS = 38;

    private static final int STEPS_PER_DAY = 1440;
    private static final int STEPS = DAYS * STEPS_PER_DAY;

    /** At noon, so that the last forecasts all fall on one day. */
    private static final long START_MILLIS =
            Instant.parse("2026-01-01T12:00:00Z").toEpochMilli();

    /** The serial collector leaves some garbage in place in three full collections of four. */
    private static final int COLLECTIONS = 4;

    private static final Source SOURCE = new Source("bench", 0, 0, new byte[0]);

    /** @param writes the bytes that all series together wrote in each step of the last day */
    private record Cost(long diskBytes, long heapBytes, LongSummaryStatistics writes, BenchPartition.Results results) {}

    private final Model.Loaded model;
    private final SettingsTree flags;

    /** @param flags the job's other settings, to which the benchmark adds its own */
    public HistoryBench(Model.Loaded model, SettingsTree flags) {
        this.model = model;
        this.flags = flags;
    }

    public void run(PrintWriter out) throws IOException {
        out.printf(
                Locale.ROOT,
                "%d days of one-minute steps with a commit after each, for %d series and for %d%n",
                DAYS,
                SERIES,
                2 * SERIES);
        flags.set("jobs.0.interval=" + Workload.STEP_MILLIS + "ms");
        // With no grace, the last `refresh` steps hold exactly one origin of each group.
        flags.set("jobs.0.grace=0s");
        for (String history : List.of("off", "5w")) {
            flags.set("jobs.0.seasonalHistory=" + history);
            Settings settings = Settings.of(flags);
            Cost fewer = measure(settings, SERIES);
            Cost more = measure(settings, 2 * SERIES);
            out.printf(
                    Locale.ROOT,
                    "%nseasonalHistory %s: %d forecasts at the end, which could read %.1f days%n"
                            + "  bytes per series: %,d on disk after compaction, %,d of live heap%n"
                            + "  bytes of live heap that the series of a partition share: %,d%n"
                            + "  bytes written per series and step on the last day: %,.0f on average, %,d at most%n",
                    history,
                    more.results().forecasts,
                    (double) more.results().reachMinutes / STEPS_PER_DAY,
                    (more.diskBytes() - fewer.diskBytes()) / SERIES,
                    (more.heapBytes() - fewer.heapBytes()) / SERIES,
                    2 * fewer.heapBytes() - more.heapBytes(),
                    more.writes().getAverage() / (2 * SERIES),
                    more.writes().getMax() / (2 * SERIES));
            out.flush();
        }
    }

    private Cost measure(Settings settings, int series) throws IOException {
        try (MeteredStore store = new MeteredStore()) {
            BenchPartition.Results results = new BenchPartition.Results();
            LongSummaryStatistics writes = new LongSummaryStatistics();
            long heapWithGroups = feed(settings, series, store, results, writes);
            // Against the heap after the run, since a first run also loads classes and the model.
            long heapBytes = heapWithGroups - liveHeapBytes();
            return new Cost(store.compactedBytes(), heapBytes, writes, results);
        } catch (RocksDBException e) {
            throw new IOException("could not open or compact a temporary RocksDB: " + e.getMessage(), e);
        }
    }

    /** Returns the live heap after the last step, while the groups are still loaded. */
    private long feed(
            Settings settings,
            int series,
            MeteredStore store,
            BenchPartition.Results results,
            LongSummaryStatistics writes) {
        Job job = settings.jobs().get(0);
        List<SeriesId> ids = IntStream.range(0, series).mapToObj(Workload::id).toList();
        List<String> keys = ids.stream().map(job::groupOf).toList();
        try (GroupScheduler groups = newPartition(settings, store, results);
                Progress progress = new Progress("feeding " + series + " series", STEPS)) {
            for (int step = 0; step < STEPS; step++) {
                Interrupts.check();
                long writtenBefore = store.writtenBytes();
                long nowMillis = START_MILLIS + step * Workload.STEP_MILLIS;
                for (int i = 0; i < series; i++) {
                    Reading reading = Reading.of(nowMillis, Workload.value(i, step));
                    groups.add(keys.get(i), new RoutedPoint(ids.get(i), Kind.GAUGE, reading, SOURCE), nowMillis);
                }
                do {
                    groups.advance(nowMillis + 1, nowMillis + 1);
                } while (groups.isBusy());
                store.commit();
                if (step >= STEPS - STEPS_PER_DAY) {
                    writes.accept(store.writtenBytes() - writtenBefore);
                }
                progress.report(step);
            }
            return liveHeapBytes();
        }
    }

    /**
     * Forecasts each series once, at the end, which is enough to put its baseline on the heap. Weeks of forecasts would
     * take nearly all the time. The model gets no cache, whose size does not depend on the seasonal history.
     */
    private GroupScheduler newPartition(Settings settings, MeteredStore store, BenchPartition.Results results) {
        long fromMillis =
                START_MILLIS + (STEPS - settings.jobs().get(0).forecasts().refreshAt(null)) * Workload.STEP_MILLIS;
        return BenchPartition.of(settings, model, store, results, fromMillis);
    }

    private static long liveHeapBytes() {
        long least = Long.MAX_VALUE;
        for (int i = 0; i < COLLECTIONS; i++) {
            ManagementFactory.getMemoryMXBean().gc();
            // The current usage would count a whole allocation buffer for each thread that has run since.
            long used = ManagementFactory.getMemoryPoolMXBeans().stream()
                    .map(MemoryPoolMXBean::getCollectionUsage)
                    .filter(Objects::nonNull)
                    .mapToLong(MemoryUsage::getUsed)
                    .sum();
            least = Math.min(least, used);
        }
        return least;
    }
}
