package io.totostreams.streams.internal.ingest;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.input.Points;
import io.totostreams.streams.internal.prometheus.Metadata;
import io.totostreams.streams.internal.prometheus.MetricType;
import io.totostreams.streams.internal.prometheus.RequestWriter;
import io.totostreams.streams.internal.prometheus.SeriesLabels;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import io.totostreams.streams.internal.prometheus.WriteRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** Turns requests of remote write into records. Thread-safe. */
final class RemoteWriteRecords {
    /** With their labels counted once for each sample, as the decoder counts them. */
    private static final int CHARS_PER_RECORD = 400_000;

    /** What a sample adds to a record. */
    private static final int SAMPLE_CHARS = 20;

    private static final int MOST_FAMILIES = 50_000;
    private static final int LONGEST_FAMILY_CHARS = 256;

    /**
     * What came of one request.
     *
     * @param unnamed how many of its series had no name, and were left out
     */
    record Written(List<IngestTopic.Part> parts, long samples, long unnamed) {}

    private final int shards;
    private final ReplicaLabels replicaLabels;

    /** Version 1.0 sends metadata in requests of its own, once a minute. */
    private final Map<String, Metadata> families = new ConcurrentHashMap<>();

    /** The names of the series so far that end in {@code _total}. */
    private final Set<String> totals = ConcurrentHashMap.newKeySet();

    RemoteWriteRecords(int shards, ReplicaLabels replicaLabels) {
        this.replicaLabels = replicaLabels;
        this.shards = shards;
    }

    Written of(WriteRequest request) throws MalformedRecordException {
        request.families().forEach(this::remember);
        request.series().forEach(series -> noteIfTotal(series.id().metric()));
        Map<Integer, List<TimeSeries>> byShard = new TreeMap<>();
        long samples = 0;
        long unnamed = 0;
        for (TimeSeries series : request.series()) {
            if (series.id().metric().isBlank()) {
                unnamed++;
                continue;
            }
            samples += series.size();
            // A Prometheus that takes our series sends them back, and forecasting those would never end.
            if (!SeriesLabels.isOurs(series.id())) {
                byShard.computeIfAbsent(shardOf(series.id()), shard -> new ArrayList<>())
                        .add(series.with(metadataOf(series)));
            }
        }
        Parts parts = new Parts();
        for (Map.Entry<Integer, List<TimeSeries>> shard : byShard.entrySet()) {
            split(shard.getValue(), shard.getKey(), parts);
        }
        return new Written(parts.all(), samples, unnamed);
    }

    /** Replicas share one, so that their samples stay in the order in which they came. */
    private int shardOf(SeriesId series) {
        return Math.floorMod(
                (replicaLabels.areOn(series) ? replicaLabels.droppedFrom(series) : series).hashCode(), shards);
    }

    private Metadata metadataOf(TimeSeries series) {
        String metric = series.id().metric();
        Metadata said =
                series.metadata().type() == MetricType.UNKNOWN ? Metadata.of(metric, families) : series.metadata();
        return said.apartFromItsCounter(
                metric, name -> totals.contains(name + Metadata.TOTAL) && !families.containsKey(name + Metadata.TOTAL));
    }

    private void noteIfTotal(String metric) {
        if (metric.endsWith(Metadata.TOTAL)
                && metric.length() <= LONGEST_FAMILY_CHARS
                && totals.size() < MOST_FAMILIES) {
            totals.add(metric);
        }
    }

    private void remember(String name, Metadata metadata) {
        boolean fits = name.length() + metadata.unit().length() <= LONGEST_FAMILY_CHARS
                && (families.size() < MOST_FAMILIES || families.containsKey(name));
        if (fits && metadata.type() != MetricType.UNKNOWN) {
            families.put(name, metadata);
        }
    }

    private static void split(List<TimeSeries> all, int shard, Parts parts) throws MalformedRecordException {
        List<TimeSeries> some = new ArrayList<>();
        long chars = 0;
        for (TimeSeries series : all) {
            long each = SAMPLE_CHARS + Points.nameChars(series.id());
            int most = (int) Math.max(1, CHARS_PER_RECORD / each);
            for (int from = 0; from < series.size(); from += most) {
                TimeSeries slice =
                        series.size() <= most ? series : series.slice(from, Math.min(series.size(), from + most));
                if (!some.isEmpty() && chars + each * slice.size() > CHARS_PER_RECORD) {
                    parts.add(shard, RequestWriter.v2(some));
                    some = new ArrayList<>();
                    chars = 0;
                }
                some.add(slice);
                chars += each * slice.size();
            }
        }
        parts.add(shard, RequestWriter.v2(some));
    }
}
