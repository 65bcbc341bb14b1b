package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The recent readings of one counter or delta, in order. A reading is its own key, so a repeat is found at once. */
final class ReadingLog {
    private static final StoredFormat FORMAT = new StoredFormat("reading", 1);
    private static final int READING_BYTES = Long.BYTES + Integer.BYTES + Double.BYTES;

    private final ByteStore store;
    private final byte[] prefix;
    private @Nullable Reading newest;
    private boolean newestIsKnown;
    private boolean hasGrown;

    /** Null until it is asked for, and after a late reading. */
    private Kind.@Nullable Earlier lastTwo;

    // The latest answer of countAt, kept up to date, since a stuck producer asks the same again and again.
    private long countedMillis = Long.MIN_VALUE;
    private int counted;

    private long forgottenBefore = Long.MIN_VALUE;

    ReadingLog(ByteStore store, byte[] prefix) {
        this.store = store;
        this.prefix = prefix;
    }

    @Nullable
    Reading newest() {
        if (!newestIsKnown) {
            newest = last(Long.MIN_VALUE, Long.MAX_VALUE);
            newestIsKnown = true;
        }
        return newest;
    }

    /** Whether a reading has been added since it was loaded. */
    boolean hasGrown() {
        return hasGrown;
    }

    void add(Reading reading) {
        Reading before = newest();
        hasGrown = true;
        store.put(key(reading), FORMAT.writer().putLong(reading.startMillis()).toBytes());
        counted += reading.epochMillis() == countedMillis ? 1 : 0;
        boolean isNewest = before == null || reading.compareTo(before) > 0;
        newest = isNewest ? reading : before;
        lastTwo = isNewest && lastTwo != null ? lastTwo.then(reading) : null;
    }

    /** Whether a reading of a range is below the one before it. */
    boolean falls(long from, long to) {
        Reading previous = last(forgottenBefore, from);
        for (Reading reading : between(from, to)) {
            if (previous != null && reading.value() < previous.value()) {
                return true;
            }
            previous = reading;
        }
        return false;
    }

    Kind.Earlier lastTwo() {
        lastTwo = lastTwo == null ? lastTwo(Long.MIN_VALUE, Long.MAX_VALUE) : lastTwo;
        return lastTwo;
    }

    Kind.Earlier lastTwo(long from, long to) {
        Reading second = last(from, to);
        if (second == null) {
            return Kind.Earlier.NONE;
        }
        // A range of the store includes its end, and a key that is cut short sorts just before the whole.
        byte[] key = key(second);
        return new Kind.Earlier(readingOrNull(store.last(bound(from), Arrays.copyOf(key, key.length - 1))), second);
    }

    int countAt(long epochMillis) {
        Reading last = newest();
        if (last == null || epochMillis > last.epochMillis()) {
            return 0;
        }
        if (epochMillis != countedMillis) {
            countedMillis = epochMillis;
            counted = between(epochMillis, epochMillis + 1).size();
        }
        return counted;
    }

    boolean contains(Reading reading) {
        return store.get(key(reading)) != null;
    }

    /** Here and below, a range of milliseconds excludes its end. */
    List<Reading> between(long from, long to) {
        List<Reading> readings = new ArrayList<>();
        store.scan(bound(from), bound(to), entry -> readings.add(reading(entry)));
        return readings;
    }

    @Nullable
    Reading last(long from, long to) {
        return readingOrNull(store.last(bound(from), bound(to)));
    }

    /** It searches the store only if that is not the newest. */
    @Nullable
    Reading lastBefore(long millis) {
        Reading last = newest();
        return last == null || last.epochMillis() < millis ? last : last(forgottenBefore, millis);
    }

    @Nullable
    Reading next(Reading reading, long to) {
        byte[] key = key(reading);
        return readingOrNull(store.first(Arrays.copyOf(key, key.length + 1), bound(to)));
    }

    /** Returns whether there were any. */
    boolean forgetBefore(long millis) {
        if (millis <= forgottenBefore) {
            return false;
        }
        // Start at the previous cut: RocksDB would otherwise step over every reading that was deleted before it.
        List<Reading> old = between(forgottenBefore, millis);
        old.forEach(reading -> store.put(key(reading), null));
        forgottenBefore = millis;
        if (newest != null && newest.epochMillis() < millis) {
            newest = null;
            lastTwo = null;
        }
        return !old.isEmpty();
    }

    void forgetFrom(long millis) {
        between(millis, Long.MAX_VALUE).forEach(reading -> store.put(key(reading), null));
        newestIsKnown = false;
        lastTwo = null;
        countedMillis = Long.MIN_VALUE;
    }

    private @Nullable Reading readingOrNull(ByteStore.@Nullable Entry entry) {
        return entry == null ? null : reading(entry);
    }

    /** Sorts before every reading of its millisecond. */
    private byte[] bound(long millis) {
        return ByteBuffer.allocate(prefix.length + Long.BYTES)
                .put(prefix)
                .putLong(millis ^ Long.MIN_VALUE)
                .array();
    }

    /** Signs are flipped so that the bytes sort as the readings do. */
    private byte[] key(Reading reading) {
        long bits = Double.doubleToLongBits(reading.value());
        return ByteBuffer.allocate(prefix.length + READING_BYTES)
                .put(bound(reading.epochMillis()))
                .putInt(reading.serial() ^ Integer.MIN_VALUE)
                .putLong(bits < 0 ? ~bits : bits ^ Long.MIN_VALUE)
                .array();
    }

    private Reading reading(ByteStore.Entry entry) {
        ByteBuffer key = ByteBuffer.wrap(entry.key()).position(prefix.length);
        long millis = key.getLong() ^ Long.MIN_VALUE;
        int serial = key.getInt() ^ Integer.MIN_VALUE;
        long bits = key.getLong();
        return new Reading(
                millis,
                serial,
                Double.longBitsToDouble(bits < 0 ? bits ^ Long.MIN_VALUE : ~bits),
                FORMAT.reader(entry.value()).getLong());
    }
}
