package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.IntervalWatcher;
import io.totostreams.pipeline.internal.ingest.Source;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The input partitions that have been carrying one group's series. A record's key picks its partition, so a group whose
 * keys stay the same need not wait for the others. It is not stored: after a restart every group is new.
 */
final class SourcePartitions {
    /**
     * A group is new until it has waited for all of the input this many times, and so has seen every key that it has.
     */
    private static final int WAITS_WHILE_NEW = 4;

    /** With more keys than this for each series, they are probably random. */
    private static final int KEYS_PER_SERIES = 2;

    private record KeyedPartition(String topic, int partition, int keyHash) {}

    private final List<KeyedPartition> sources = new ArrayList<>(0);
    private int fullWaits;

    /** How many points in a row have come under keys that it knew. */
    private int knownPoints;

    private InputPositions.@Nullable Position askedOf;

    void see(Source source, int series) {
        for (KeyedPartition known : sources) {
            if (known.keyHash() == source.keyHash() && source.sharesPartitionWith(known.topic(), known.partition())) {
                knownPoints = Math.min(Integer.MAX_VALUE - 1, knownPoints + 1);
                return;
            }
        }
        fullWaits = 0;
        knownPoints = 0;
        if (source.keyHash() == 0 || sources.size() >= KEYS_PER_SERIES * Math.max(1, series)) {
            sources.clear();
        } else {
            sources.add(new KeyedPartition(source.topic().intern(), source.partition(), source.keyHash()));
        }
    }

    /**
     * Whether all of the group's points up to the one that this was first asked of have come: its keys have stayed the
     * same for long, or every input partition has been read past it.
     */
    boolean haveBroughtAllUpTo(
            InputPositions.Position point, int series, InputPositions positions, InputWatermark watermark) {
        askedOf = askedOf == null ? point : askedOf;
        return knownPoints >= IntervalWatcher.POINTS_NEEDED * Math.max(1, series)
                || positions.havePassed(askedOf, watermark);
    }

    void noteAllowedClose() {
        fullWaits = sources.isEmpty() ? 0 : Math.min(WAITS_WHILE_NEW, fullWaits + 1);
    }

    /** {@code all} is {@link InputWatermark#all}, which is worked out once for all groups. */
    long settledMillis(InputWatermark watermark, long all) {
        if (fullWaits < WAITS_WHILE_NEW) {
            return all;
        }
        long millis = Long.MAX_VALUE;
        for (KeyedPartition source : sources) {
            millis = Math.min(millis, watermark.of(source.topic(), source.partition()));
        }
        return millis;
    }
}
