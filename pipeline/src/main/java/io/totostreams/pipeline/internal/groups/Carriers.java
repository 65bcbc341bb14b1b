package io.totostreams.pipeline.internal.groups;

import io.totostreams.forecaster.internal.grid.IntervalWatcher;
import io.totostreams.pipeline.internal.output.Source;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The input partitions that have been carrying one group's series. A record's key picks its partition, so a group whose
 * keys stay the same need not wait for the others. It is not stored: after a restart every group is new.
 */
final class Carriers {
    /**
     * A group is new until it has waited for all of the input this many times, and so has seen every key that it has.
     */
    private static final int WAITS_WHILE_NEW = 4;

    /** With more keys than this for each series, they are probably random. */
    private static final int KEYS_PER_SERIES = 2;

    private record Carrier(String topic, int partition, int keyHash) {}

    private final List<Carrier> carriers = new ArrayList<>(0);
    private int fullWaits;

    /** How many points in a row have come under keys that it knew. */
    private int knownPoints;

    private InputPositions.@Nullable Position askedOf;

    void see(Source source, int series) {
        for (Carrier known : carriers) {
            if (known.keyHash() == source.keyHash() && source.sharesPartitionWith(known.topic(), known.partition())) {
                knownPoints = Math.min(Integer.MAX_VALUE - 1, knownPoints + 1);
                return;
            }
        }
        fullWaits = 0;
        knownPoints = 0;
        if (source.keyHash() == 0 || carriers.size() >= KEYS_PER_SERIES * Math.max(1, series)) {
            carriers.clear();
        } else {
            carriers.add(new Carrier(source.topic().intern(), source.partition(), source.keyHash()));
        }
    }

    /**
     * Whether all of the group's points up to the one that this was first asked of have come: its keys have stayed the
     * same for long, or every input partition has been read past it.
     */
    boolean haveBroughtAllUpTo(InputPositions.Position point, int series, InputPositions positions, Settled settled) {
        askedOf = askedOf == null ? point : askedOf;
        return knownPoints >= IntervalWatcher.POINTS_NEEDED * Math.max(1, series)
                || positions.havePassed(askedOf, settled);
    }

    void noteGrant() {
        fullWaits = carriers.isEmpty() ? 0 : Math.min(WAITS_WHILE_NEW, fullWaits + 1);
    }

    /** {@code all} is {@link Settled#all}, which is worked out once for all groups. */
    long settledMillis(Settled settled, long all) {
        if (fullWaits < WAITS_WHILE_NEW) {
            return all;
        }
        long millis = Long.MAX_VALUE;
        for (Carrier carrier : carriers) {
            millis = Math.min(millis, settled.of(carrier.topic(), carrier.partition()));
        }
        return millis;
    }
}
