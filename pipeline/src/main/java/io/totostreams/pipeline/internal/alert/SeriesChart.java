package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.store.ByteStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The last thousand or so steps of one series, for the page. They are stored in chunks, but for the newest few.
 * Those ride in the series' state, which every step writes in any case.
 */
public record SeriesChart(ByteStore store, JobSeries id, SeriesAlertState state) {
    private static final int CHUNK_STEPS = 32;
    private static final int CHUNKS = 32;
    /** It divides a chunk, so a tail never spans two. */
    private static final int TAIL_STEPS = 8;

    public static final int MAX_STEPS = CHUNKS * CHUNK_STEPS;

    /** In time order. */
    public List<ChartedStep> steps() {
        Map<Long, ChartedStep> steps = new TreeMap<>();
        for (long chunk = firstChunk(); chunk <= lastChunk(); chunk++) {
            // The first release stored a correction as one more entry.
            read(chunk).forEach(step -> steps.merge(step.time(), step, ChartedStep::updatedBy));
        }
        return List.copyOf(steps.values());
    }

    /** Only a step that is newer than all the others moves the chart on. An older one joins the chunk of its time. */
    void put(ChartedStep step) {
        if (step.time() > state.chartedUntilMillis) {
            append(step);
            return;
        }
        storeTail();
        List<ChartedStep> last = read(lastChunk());
        if (last.stream().allMatch(charted -> charted.time() < step.time())) {
            append(step);
            return;
        }
        long chunk = lastChunk();
        List<ChartedStep> steps = last;
        while (chunk > firstChunk() && steps.stream().allMatch(charted -> charted.time() > step.time())) {
            steps = read(--chunk);
        }
        NavigableMap<Long, ChartedStep> merged = new TreeMap<>();
        Stream.concat(steps.stream(), Stream.of(step))
                .forEach(each -> merged.merge(each.time(), each, ChartedStep::updatedBy));
        if (merged.size() > MAX_STEPS) {
            merged.pollFirstEntry();
        }
        write(chunk, List.copyOf(merged.values()));
    }

    /** Adds the steps that it lacks. */
    void fill(List<ChartedStep> others) {
        NavigableMap<Long, ChartedStep> merged = new TreeMap<>();
        Stream.concat(others.stream(), steps().stream())
                .forEach(step -> merged.merge(step.time(), step, ChartedStep::updatedBy));
        delete();
        state.chartedSteps = 0;
        state.chartTail = new byte[0];
        merged.values().forEach(this::append);
    }

    void delete() {
        for (long chunk = firstChunk(); chunk <= lastChunk(); chunk++) {
            store.put(AlertKeySpace.CHART.key(id, chunk), null);
        }
    }

    private void append(ChartedStep step) {
        boolean startsChunk = state.chartedSteps++ % CHUNK_STEPS == 0;
        state.chartedUntilMillis = step.time();
        state.chartTail = ChartMapper.joined(state.chartTail, ChartMapper.toBytes(List.of(step)));
        if (startsChunk && lastChunk() >= CHUNKS) {
            store.put(AlertKeySpace.CHART.key(id, lastChunk() - CHUNKS), null);
        }
        if (state.chartedSteps % TAIL_STEPS == 0) {
            storeTail();
        }
    }

    private void storeTail() {
        if (state.chartTail.length > 0) {
            store.put(AlertKeySpace.CHART.key(id, lastChunk()), bytesOf(lastChunk()));
            state.chartTail = new byte[0];
        }
    }

    private byte[] bytesOf(long chunk) {
        byte[] stored = Objects.requireNonNullElse(store.get(AlertKeySpace.CHART.key(id, chunk)), new byte[0]);
        return chunk == lastChunk() && state.chartTail.length > 0
                ? ChartMapper.joined(stored, state.chartTail)
                : stored;
    }

    /** -1 while the chart is empty. */
    private long lastChunk() {
        return Math.floorDiv(state.chartedSteps - 1, CHUNK_STEPS);
    }

    private long firstChunk() {
        return Math.max(0, lastChunk() - CHUNKS + 1);
    }

    private List<ChartedStep> read(long chunk) {
        byte[] bytes = bytesOf(chunk);
        return bytes.length == 0 ? new ArrayList<>() : ChartMapper.fromBytes(bytes);
    }

    private void write(long chunk, List<ChartedStep> steps) {
        store.put(AlertKeySpace.CHART.key(id, chunk), ChartMapper.toBytes(steps));
    }
}
