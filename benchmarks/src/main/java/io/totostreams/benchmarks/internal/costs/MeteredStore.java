package io.totostreams.benchmarks.internal.costs;

import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.streams.internal.kafka.BoundedRocksDb;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompactionStyle;
import org.rocksdb.Filter;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteOptions;

/**
 * A temporary RocksDB, set up as the service's is, that tells what it writes and holds. Like the cache of a Kafka
 * Streams store, it merges the writes to one key within a commit. Kafka's own store cannot be told to compact.
 */
final class MeteredStore implements ByteStore, AutoCloseable {
    static {
        RocksDB.loadLibrary();
    }

    private final TempFolder folder = TempFolder.create();
    private final Filter filter = new BloomFilter();
    private final Options options = new Options()
            .setCreateIfMissing(true)
            .setCompactionStyle(CompactionStyle.UNIVERSAL)
            .setTableFormatConfig(new BlockBasedTableConfig().setFilterPolicy(filter));
    private final WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
    private final Map<byte[], byte @Nullable []> uncommitted = new TreeMap<>(Arrays::compareUnsigned);
    private final RocksDB db;
    private long writtenBytes;

    MeteredStore() throws RocksDBException {
        new BoundedRocksDb().setConfig("bench", options, Map.of());
        db = RocksDB.open(options, folder.path().toString());
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        try {
            return uncommitted.containsKey(key) ? uncommitted.get(key) : db.get(key);
        } catch (RocksDBException e) {
            throw new IllegalStateException("could not read the store in " + folder.path(), e);
        }
    }

    @Override
    public void put(byte[] key, byte @Nullable [] value) {
        uncommitted.put(key, value);
    }

    @Override
    public void scan(byte[] from, byte[] to, Consumer<Entry> action) {
        commit();
        try (RocksIterator entries = db.newIterator()) {
            for (entries.seek(from); isBetween(entries, from, to); entries.next()) {
                action.accept(new Entry(entries.key(), entries.value()));
            }
        }
    }

    @Override
    public @Nullable Entry first(byte[] from, byte[] to) {
        return find(entries -> entries.seek(from), from, to);
    }

    @Override
    public @Nullable Entry last(byte[] from, byte[] to) {
        return find(entries -> entries.seekForPrev(to), from, to);
    }

    void commit() {
        try {
            for (Map.Entry<byte[], byte @Nullable []> change : uncommitted.entrySet()) {
                byte[] value = change.getValue();
                if (value == null) {
                    db.delete(unlogged, change.getKey());
                } else {
                    db.put(unlogged, change.getKey(), value);
                }
                writtenBytes += change.getKey().length + (value == null ? 0 : value.length);
            }
        } catch (RocksDBException e) {
            throw new IllegalStateException("could not write to the store in " + folder.path(), e);
        }
        uncommitted.clear();
    }

    /** The keys and values of all commits so far, which a changelog would carry too. */
    long writtenBytes() {
        return writtenBytes;
    }

    /** The size of its tables, once all that was overwritten or deleted has left them. */
    long compactedBytes() throws RocksDBException {
        commit();
        db.compactRange();
        return db.getLongProperty("rocksdb.live-sst-files-size");
    }

    @Override
    public void close() {
        db.close();
        unlogged.close();
        options.close();
        filter.close();
        folder.close();
    }

    private @Nullable Entry find(Consumer<RocksIterator> seek, byte[] from, byte[] to) {
        commit();
        try (RocksIterator entries = db.newIterator()) {
            seek.accept(entries);
            return isBetween(entries, from, to) ? new Entry(entries.key(), entries.value()) : null;
        }
    }

    private static boolean isBetween(RocksIterator entries, byte[] from, byte[] to) {
        return entries.isValid()
                && Arrays.compareUnsigned(from, entries.key()) <= 0
                && Arrays.compareUnsigned(entries.key(), to) <= 0;
    }
}
