package io.totostreams.pipeline.internal.incident;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The incident stage's store, with a letter before each key:
 *
 * <pre>
 * S scope      how many series it has, and its latest incident
 * I id         an incident that is open, or the latest of its scope
 * A alert      the last record of an open alert
 * W sequence   a signal that waits its turn
 * </pre>
 */
public final class IncidentStore {
    private static final StoredFormat SCOPE = new StoredFormat("scope", 1);
    private static final StoredFormat ALERT = new StoredFormat("open alert", 1);

    /** {@code latest} is the id of an incident. */
    record ScopeState(long series, @Nullable String latest) {}

    private final ByteStore store;

    public IncidentStore(ByteStore store) {
        this.store = store;
    }

    ScopeState scope(String name) {
        byte[] bytes = store.get(key('S', name));
        if (bytes == null) {
            return new ScopeState(0, null);
        }
        ByteReader in = SCOPE.reader(bytes);
        return new ScopeState(in.getLong(), in.getOptional(in::getText));
    }

    /** Null deletes, here and below. */
    void putScope(String name, @Nullable ScopeState scope) {
        ByteWriter out = SCOPE.writer();
        store.put(
                key('S', name),
                scope == null
                        ? null
                        : out.putLong(scope.series())
                                .putOptional(scope.latest(), out::putText)
                                .toBytes());
    }

    @Nullable
    Incident incident(String id) {
        byte[] bytes = store.get(key('I', id));
        return bytes == null ? null : IncidentMapper.fromBytes(bytes);
    }

    /** Those that are open, and the latest of each scope. */
    public List<IncidentRecord> incidents() {
        List<IncidentRecord> all = new ArrayList<>();
        store.scan(
                key('I', ""),
                key('J', ""),
                entry -> all.add(IncidentMapper.fromBytes(entry.value()).record()));
        return all;
    }

    public Optional<IncidentRecord> find(String id) {
        return Optional.ofNullable(incident(id)).map(Incident::record);
    }

    public Optional<IncidentRecord> latestOf(String scope) {
        return Optional.ofNullable(scope(scope).latest()).flatMap(this::find);
    }

    void putIncident(String id, @Nullable Incident incident) {
        store.put(key('I', id), incident == null ? null : IncidentMapper.toBytes(incident));
    }

    @Nullable
    AlertRecord openAlert(AlertKey alert) {
        byte[] bytes = store.get(key('A', alert.text()));
        return bytes == null ? null : alertOf(bytes);
    }

    public List<AlertRecord> openAlerts() {
        List<AlertRecord> open = new ArrayList<>();
        store.scan(key('A', ""), key('B', ""), entry -> open.add(alertOf(entry.value())));
        return open;
    }

    public void putOpenAlert(AlertKey alert, @Nullable AlertRecord record) {
        store.put(
                key('A', alert.text()),
                record == null
                        ? null
                        : ALERT.writer().putBytes(JsonRecords.write(record)).toBytes());
    }

    void putWaiting(long sequence, Signal.@Nullable Scoped signal) {
        store.put(
                ByteBuffer.allocate(1 + Long.BYTES)
                        .put((byte) 'W')
                        .putLong(sequence)
                        .array(),
                signal == null ? null : SignalMapper.toBytes(signal));
    }

    void forEachWaiting(BiConsumer<Long, Signal.Scoped> action) {
        store.scan(
                key('W', ""),
                key('X', ""),
                entry -> action.accept(ByteBuffer.wrap(entry.key()).getLong(1), (Signal.Scoped)
                        SignalMapper.fromBytes(entry.value())));
    }

    private static AlertRecord alertOf(byte[] bytes) {
        return OutputParser.alert(ALERT.reader(bytes).getBytes());
    }

    private static byte[] key(char letter, String name) {
        return (letter + name).getBytes(UTF_8);
    }
}
