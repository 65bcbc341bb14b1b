package io.totostreams.pipeline.internal.store;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes the values that change with every point. Put straight into the store, each would cost a RocksDB write and a
 * changelog record, since a series seldom has two points in one commit. Here a value is held in memory, and what
 * changed is added to a page that dozens of others share. The value goes under its own key when its first page is
 * retired.
 *
 * <p>The page is in the store when the outermost call returns, so a change is in its caller's transaction.
 */
public final class Journal {
    static final StoredFormat FORMAT = new StoredFormat("journal page", 1);

    private static final int PAGE_BYTES = 4096;

    /** Room for about twenty changes of each value. More would save few writes, and lengthen a restart. */
    private static final int VALUES_PER_PAGE = 2;

    /** More than one, so that the journal can shrink, and few, so that no call takes long. */
    private static final int RETIRED_PER_PAGE = 2;

    // The kinds of entry in a page. They are stored, so their numbers must never change.
    private static final int WHOLE = 0;
    private static final int PATCH = 1;
    private static final int DELETED = 2;

    /** A value that is newer than the store's. {@code firstPage} has it whole. */
    private static final class Held {
        final long firstPage;
        byte[] value;

        Held(long firstPage, byte[] value) {
            this.firstPage = firstPage;
            this.value = value;
        }
    }

    /**
     * A key as a map's key. {@link Arrays#hashCode} would give the keys of 100,000 series only some thousand values.
     */
    private record Key(byte[] bytes) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Key key && Arrays.equals(bytes, key.bytes);
        }

        @Override
        public int hashCode() {
            int hash = 0;
            for (byte next : bytes) {
                hash = (hash + next) * 0x9e3779b1;
            }
            return hash;
        }
    }

    private final ByteStore store;
    private final byte pagePrefix;

    /** In the order of their first pages. */
    private final Map<Key, Held> held = new LinkedHashMap<>();

    private long oldestPage;
    private long openPage;
    private ByteWriter entries = FORMAT.writer(2 * PAGE_BYTES);
    private boolean deferring;
    private boolean unsaved;

    /** Reads the pages that the store has, under keys that start with {@code pagePrefix}. */
    public Journal(ByteStore store, byte pagePrefix) {
        this.store = store;
        this.pagePrefix = pagePrefix;
        store.scan(pageKey(0), pageKey(Long.MAX_VALUE), page -> {
            long number = ByteBuffer.wrap(page.key()).getLong(1);
            oldestPage = openPage == 0 ? number : oldestPage;
            openPage = number + 1;
            replay(number, FORMAT.reader(page.value()));
        });
    }

    public byte @Nullable [] get(byte[] key) {
        Held newer = held.get(new Key(key));
        return newer == null ? store.get(key) : newer.value;
    }

    /** The value under a key, given what the store itself has there. */
    public byte @Nullable [] newest(byte[] key, byte @Nullable [] stored) {
        Held newer = held.get(new Key(key));
        return newer == null ? stored : newer.value;
    }

    /** Visits the values that the store lacks, or has an older form of. */
    public void forEachHeld(BiConsumer<byte[], byte[]> action) {
        held.forEach((key, newer) -> action.accept(key.bytes(), newer.value));
    }

    /** Keeps the array, which must not change afterwards. */
    public void put(byte[] key, byte[] value) {
        Held before = held.get(new Key(key));
        entries.putBytes(key);
        if (before == null) {
            held.put(new Key(key), new Held(openPage, value));
            entries.putInt(WHOLE).putBytes(value);
        } else {
            ByteDiff.write(before.value, value, entries.putInt(PATCH));
            before.value = value;
        }
        savePage();
    }

    public void delete(byte[] key) {
        store.put(key, null);
        if (held.remove(new Key(key)) != null) {
            entries.putBytes(key).putInt(DELETED);
            savePage();
        }
    }

    /** Does some work, and stores a page that it leaves part full only at its end, and not after each change. */
    public void together(Runnable work) {
        deferring = true;
        try {
            work.run();
        } finally {
            deferring = false;
        }
        if (unsaved) {
            savePage();
        }
    }

    private void replay(long page, ByteReader in) {
        while (in.hasMore()) {
            Key key = new Key(in.getBytes());
            switch (in.getInt()) {
                case WHOLE -> held.put(key, new Held(page, in.getBytes()));
                case DELETED -> held.remove(key);
                default -> {
                    // If its first page is gone, the store has the value with this patch already in it.
                    Held before = held.getOrDefault(key, new Held(page, new byte[0]));
                    before.value = ByteDiff.apply(before.value, in);
                }
            }
        }
    }

    private void savePage() {
        unsaved = deferring && entries.size() < PAGE_BYTES && !held.isEmpty();
        if (unsaved) {
            return;
        }
        byte[] page = entries.toBytes();
        store.put(pageKey(openPage), page);
        if (page.length >= PAGE_BYTES || held.isEmpty()) {
            openPage++;
            entries = FORMAT.writer(2 * PAGE_BYTES);
            for (int retired = 0; openPage - oldestPage > held.size() / VALUES_PER_PAGE; retired++) {
                if (retired == RETIRED_PER_PAGE && !held.isEmpty()) {
                    break;
                }
                retireOldestPage();
            }
        }
    }

    private void retireOldestPage() {
        for (Iterator<Map.Entry<Key, Held>> all = held.entrySet().iterator(); all.hasNext(); ) {
            Map.Entry<Key, Held> next = all.next();
            if (next.getValue().firstPage > oldestPage) {
                break;
            }
            store.put(next.getKey().bytes(), next.getValue().value);
            all.remove();
        }
        store.put(pageKey(oldestPage++), null);
    }

    private byte[] pageKey(long number) {
        return ByteBuffer.allocate(1 + Long.BYTES)
                .put(pagePrefix)
                .putLong(number)
                .array();
    }
}
