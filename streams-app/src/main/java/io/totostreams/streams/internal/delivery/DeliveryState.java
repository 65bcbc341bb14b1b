package io.totostreams.streams.internal.delivery;

import io.totostreams.pipeline.internal.alerts.JobSeries;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** What one Alertmanager has been told of each incident, and what it is still owed. */
final class DeliveryState {
    /** As in Prometheus, an alert outlives this many missed resends. */
    private static final int RESENDS_OUTLIVED = 4;

    /** One alert of a request. It is resolved if it ends before it is sent. */
    record Post(AlertRecord alert, Instant startsAt, Instant endsAt) {}

    private record Key(JobSeries series, String kind) {
        static Key of(AlertRecord alert) {
            return new Key(JobSeries.of(alert.subject()), alert.kind());
        }
    }

    private static final class Entry {
        final AlertRecord alert;
        final Instant startsAt;
        final long offset;

        @Nullable
        Instant firstSent;

        Instant lastSent = Instant.EPOCH;

        @Nullable
        Long resolvedOffset;

        Entry(AlertRecord alert, Instant startsAt, long offset) {
            this.alert = alert;
            this.startsAt = startsAt;
            this.offset = offset;
        }
    }

    private final Duration resend;

    /** One that is sent goes last, so that each has its turn even if a pass takes longer than {@code resend}. */
    private final Map<Key, Entry> entries = new LinkedHashMap<>();

    DeliveryState(Duration resend) {
        this.resend = resend;
    }

    /** Takes the records of the alerts topic in order. {@code delivered} is true for those that an earlier run sent. */
    void add(AlertRecord alert, long offset, Instant written, boolean delivered) {
        if (alert.replayed()) {
            return;
        }
        Key key = Key.of(alert);
        Entry known = entries.get(key);
        if (alert.firing()) {
            Entry entry = new Entry(alert, written, known != null && known.firstSent == null ? known.offset : offset);
            entry.firstSent = delivered ? written : null;
            entries.put(key, entry);
        } else if (delivered) {
            entries.remove(key);
        } else if (known != null) {
            known.resolvedOffset = offset;
        }
    }

    /**
     * Alertmanager notifies nobody of an alert that is resolved before its group has waited. So an incident fires there
     * for a resend period at least, even if it was all over while Alertmanager was down.
     */
    List<Post> due(Instant now, int limit) {
        List<Post> posts = new ArrayList<>();
        for (Entry entry : entries.values()) {
            // Its clock may be a little behind ours.
            Instant past = now.minusSeconds(1);
            Instant startsAt = entry.startsAt.isBefore(past) ? entry.startsAt : past;
            if (entry.resolvedOffset != null
                    && entry.firstSent != null
                    && !entry.firstSent.plus(resend).isAfter(now)) {
                posts.add(new Post(entry.alert, startsAt, past));
            } else if (!entry.lastSent.plus(resend).isAfter(now)) {
                posts.add(new Post(entry.alert, startsAt, now.plus(resend.multipliedBy(RESENDS_OUTLIVED))));
            }
            if (posts.size() == limit) {
                break;
            }
        }
        return posts;
    }

    void sent(List<Post> posts, Instant now) {
        for (Post post : posts) {
            Key key = Key.of(post.alert());
            Entry entry = entries.remove(key);
            if (entry != null && post.endsAt().isAfter(now)) {
                entry.firstSent = Objects.requireNonNullElse(entry.firstSent, now);
                entry.lastSent = now;
                entries.put(key, entry);
            }
        }
    }

    /** The offsets of the records that Alertmanager has yet to hear of. */
    LongStream owed() {
        return entries.values().stream().mapMultiToLong((entry, offsets) -> {
            if (entry.firstSent == null) {
                offsets.accept(entry.offset);
            } else if (entry.resolvedOffset != null) {
                offsets.accept(entry.resolvedOffset);
            }
        });
    }
}
