package io.totostreams.cli.internal.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.group.GroupScheduler;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Sender;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.internals.BuiltInPartitioner;
import org.jspecify.annotations.Nullable;

/**
 * Writes the changelog that a service would have after five weeks of one-minute points. Sending those weeks for every
 * series would take days, so a few series get real ones. The others get a sketch, whose values and notes are then
 * copied from those.
 */
final class AgedState implements ByteStore {

    /** {@link Workload} repeats its wave after this many series. */
    private static final int PATTERNS = 288;

    private static final int STEPS = 37 * 1440;
    /** A sketch has one value in each stored chunk. */
    private static final int SKETCH_STRIDE = 32;
    /**
     * The keys of chunks and of blocks, by {@link GroupStore}: one of these letters, a series' number, and an index.
     */
    private static final String VALUE_KEYS = "BC";

    private static final byte NOTE_KEY = 'N';

    /** Enough for a forecast, at which a series works out what it needs after midnight. */
    private static final int LIVE_STEPS = 10;

    private static final Source SOURCE = new Source("bench", 0, 0, new byte[0]);

    private record Place(byte letter, long index) {}

    private final Map<Integer, Map<Place, byte[]>> patterns = new HashMap<>();
    /** What the current series has written, with null for a deletion. */
    private final NavigableMap<byte[], byte @Nullable []> written = new TreeMap<>(Arrays::compareUnsigned);

    private final Map<Integer, Map<Long, byte[]>> notes = new HashMap<>();
    private final Settings settings;
    private final Model.Loaded model;
    private final long endStep;

    AgedState(Settings settings, Model.Loaded model, long endStep) {
        this.settings = settings;
        this.model = model;
        this.endStep = endStep;
    }

    void write(int series, Cluster cluster) {
        Job job = settings.jobs().get(0);
        int partitions = settings.topics().partitions();
        Map<Integer, List<Integer>> byPartition = IntStream.range(0, series)
                .boxed()
                .collect(Collectors.groupingBy(number -> BuiltInPartitioner.partitionForKey(
                        job.groupOf(Workload.id(number)).getBytes(UTF_8), partitions)));
        try (Producer<byte[], byte[]> producer = cluster.producer(Map.of("batch.size", "524288", "linger.ms", "50"));
                Progress progress = new Progress("writing state", series)) {
            Sender sender = new Sender(producer);
            AtomicLong done = new AtomicLong();
            byPartition.forEach((partition, numbers) -> {
                try (GroupScheduler groups =
                        BenchPartition.of(settings, model, this, new BenchPartition.Results(), Long.MAX_VALUE)) {
                    for (int number : numbers) {
                        Interrupts.check();
                        add(groups, job, number);
                        written.forEach((key, value) -> sender.send(
                                new ProducerRecord<>(settings.topics().groupChangelog(), partition, key, value)));
                        written.clear();
                        progress.report(done.incrementAndGet());
                    }
                }
            });
            sender.flush();
        }
    }

    private void add(GroupScheduler groups, Job job, int number) {
        boolean isSketch = patterns.containsKey(number % PATTERNS);
        groups.add(
                job.groupOf(Workload.id(number)),
                span(number, endStep, isSketch ? SKETCH_STRIDE : 1),
                System.currentTimeMillis());
        Map<Place, byte[]> pattern = patterns.computeIfAbsent(number % PATTERNS, key -> new HashMap<>());
        written.replaceAll((key, value) -> value == null || VALUE_KEYS.indexOf(key[0]) < 0
                ? value
                : pattern.computeIfAbsent(
                        new Place(key[0], ByteBuffer.wrap(key).getLong(1 + Long.BYTES)), place -> value));
        long stored = written.keySet().stream()
                .filter(key -> VALUE_KEYS.indexOf(key[0]) >= 0)
                .mapToLong(key -> ByteBuffer.wrap(key).getLong(1))
                .findAny()
                .orElseThrow();
        notes.computeIfAbsent(number % PATTERNS, first -> notesOf(job, first))
                .forEach((place, note) -> written.put(noteKey(stored, place), note));
    }

    /** By their places: the notes that a series has after living through the last minutes before the end. */
    private Map<Long, byte[]> notesOf(Job job, int number) {
        MemoryStore store = new MemoryStore();
        String group = job.groupOf(Workload.id(number));
        long now = System.currentTimeMillis();
        try (GroupScheduler groups =
                BenchPartition.of(settings, model, store, new BenchPartition.Results(), Long.MIN_VALUE)) {
            groups.add(group, span(number, endStep - LIVE_STEPS - 2, 1), now);
            LongStream.range(endStep - LIVE_STEPS - 2, endStep)
                    .forEach(step -> groups.add(group, point(number, step), now));
            for (long later = now + 1; groups.isBusy(); later++) {
                groups.advance(later, later);
            }
        }
        Map<Long, byte[]> byPlace = new HashMap<>();
        store.scan(
                noteKey(0, 0),
                noteKey(1, 0),
                note -> byPlace.put(ByteBuffer.wrap(note.key()).getLong(1 + Long.BYTES), note.value()));
        return byPlace;
    }

    private static byte[] noteKey(long series, long place) {
        return ByteBuffer.allocate(1 + 2 * Long.BYTES)
                .put(NOTE_KEY)
                .putLong(series)
                .putLong(place)
                .array();
    }

    private static RoutedPoint point(int number, long step) {
        return new RoutedPoint(
                Workload.id(number),
                Kind.GAUGE,
                Reading.of(step * Workload.STEP_MILLIS, Workload.value(number, step)),
                SOURCE);
    }

    private static HistorySpan span(int number, long endStep, int stride) {
        long[] steps = LongStream.range(endStep - STEPS, endStep)
                .filter(step -> step % stride == 0 || step == endStep - 1)
                .toArray();
        long[] millis =
                Arrays.stream(steps).map(step -> step * Workload.STEP_MILLIS).toArray();
        double[] values = Stats.map(steps.length, i -> Workload.value(number, steps[i]));
        return new HistorySpan(
                point(number, steps[0]),
                new HistorySpan.Cover(millis[0], endStep * Workload.STEP_MILLIS, false),
                millis,
                values);
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        return written.get(key);
    }

    @Override
    public void put(byte[] key, byte @Nullable [] value) {
        written.put(key, value);
    }

    @Override
    public void scan(byte[] from, byte[] to, Consumer<Entry> action) {
        written.subMap(from, true, to, true)
                .forEach((key, value) ->
                        Optional.ofNullable(value).ifPresent(found -> action.accept(new Entry(key, found))));
    }

    /** Only counters are read by their first or last key. */
    @Override
    public @Nullable Entry first(byte[] from, byte[] to) {
        return null;
    }

    @Override
    public @Nullable Entry last(byte[] from, byte[] to) {
        return null;
    }
}
