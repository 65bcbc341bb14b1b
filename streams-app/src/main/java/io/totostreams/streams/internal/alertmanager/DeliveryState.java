package io.totostreams.streams.internal.alertmanager;

import io.totostreams.pipeline.internal.incident.AlertKey;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** What one Alertmanager has been told of each alert, and what it is still owed. */
final class DeliveryState {
    /** As in Prometheus, an alert outlives this many missed resends. */
    static final int RESENDS_OUTLIVED = 4;

    /** Alertmanager's API asks that a resolve be repeated, in case the first met a restart. */
    static final Duration REPEAT_RESOLVES = Duration.ofMinutes(5);

    /**
     * One alert of a request. It is resolved if it ends before it is sent.
     *
     * @param end the record that resolved it, if this post does
     */
    record Post(
            AlertRecord alert,
            Instant startsAt,
            Instant endsAt,
            @Nullable AlertRecord end) {}

    /** What an alert's labels follow from. To Alertmanager, a notice that rises to a page is another alert. */
    private record Identity(
            AlertKey key,
            @Nullable String severity,
            @Nullable String incident) {
        static Identity of(AlertRecord alert) {
            return new Identity(AlertKey.of(alert), alert.severity(), alert.incident());
        }
    }

    private static final class Entry {
        final AlertRecord alert;
        final Instant startsAt;
        final long offset;

        @Nullable
        Instant firstSent;

        Instant lastSent = Instant.EPOCH;

        /** The record that ended it, and that one's offset. */
        @Nullable
        AlertRecord end;

        long endOffset;

        /** When Alertmanager was first told of the end. */
        @Nullable
        Instant endsAt;

        Entry(AlertRecord alert, Instant startsAt, long offset) {
            this.alert = alert;
            this.startsAt = startsAt;
            this.offset = offset;
        }
    }

    private final Duration resend;
    private final boolean notices;

    /** One that is sent goes last, so that each has its turn even if a pass takes longer than {@code resend}. */
    private final Map<Identity, Entry> entries = new LinkedHashMap<>();

    private final Map<AlertKey, Identity> open = new HashMap<>();

    DeliveryState(Duration resend, boolean notices) {
        this.resend = resend;
        this.notices = notices;
    }

    /** Takes the records of the alerts topic in order. {@code delivered} is true for those that an earlier run sent. */
    void add(AlertRecord alert, long offset, Instant written, boolean delivered) {
        if (alert.replayed() || !(alert.pages() || notices)) {
            return;
        }
        Identity identity = Identity.of(alert);
        Identity before = alert.firing() ? open.put(identity.key(), identity) : open.remove(identity.key());
        Entry ended = alert.firing() && identity.equals(before) ? null : entries.get(before);
        if (ended != null && delivered) {
            entries.remove(before);
        } else if (ended != null) {
            ended.end = alert;
            ended.endOffset = offset;
        }
        if (alert.firing()) {
            Entry known = entries.get(identity);
            Entry entry = new Entry(alert, written, known != null && known.firstSent == null ? known.offset : offset);
            entry.firstSent = delivered ? written : null;
            entries.put(identity, entry);
        }
    }

    /**
     * Makes these the open alerts, whatever the topic has said up to an offset. Retention may have deleted an alert's
     * record, and a lost changelog may have left one with no end.
     */
    void correct(List<AlertRecord> truly, long offset, Instant now) {
        Set<AlertKey> keys = truly.stream().map(AlertKey::of).collect(Collectors.toSet());
        for (Identity identity : List.copyOf(open.values())) {
            if (!keys.contains(identity.key())) {
                add(Objects.requireNonNull(entries.get(identity)).alert.expiredAt(now), offset, now, false);
            }
        }
        truly.stream()
                .filter(alert -> !open.containsKey(AlertKey.of(alert)))
                .forEach(alert -> add(alert, offset, alert.startedAt(), true));
    }

    /**
     * Alertmanager notifies nobody of an alert that is resolved before its group has waited. So an alert fires there
     * for a resend period at least, even if it was all over while Alertmanager was down.
     */
    List<Post> due(Instant now, int limit) {
        // Alertmanager's clock may be a little behind ours.
        Instant past = now.minusSeconds(1);
        List<Post> posts = new ArrayList<>();
        for (Entry entry : entries.values()) {
            Instant startsAt = entry.startsAt.isBefore(past) ? entry.startsAt : past;
            boolean isTurn = !entry.lastSent.plus(resend).isAfter(now);
            if (entry.end != null
                    && entry.firstSent != null
                    && !entry.firstSent.plus(resend).isAfter(now)) {
                if (entry.endsAt == null || isTurn) {
                    posts.add(
                            new Post(entry.alert, startsAt, Objects.requireNonNullElse(entry.endsAt, past), entry.end));
                }
            } else if (isTurn) {
                posts.add(new Post(entry.alert, startsAt, now.plus(resend.multipliedBy(RESENDS_OUTLIVED)), null));
            }
            if (posts.size() == limit) {
                break;
            }
        }
        return posts;
    }

    void sent(List<Post> posts, Instant now) {
        for (Post post : posts) {
            Identity identity = Identity.of(post.alert());
            Entry entry = entries.remove(identity);
            if (entry != null && post.endsAt().plus(REPEAT_RESOLVES).isAfter(now)) {
                entry.firstSent = Objects.requireNonNullElse(entry.firstSent, now);
                entry.lastSent = now;
                entry.endsAt = post.end() == null ? null : post.endsAt();
                entries.put(identity, entry);
            }
        }
    }

    /** The offsets of the records that Alertmanager has yet to hear of. */
    LongStream owed() {
        return entries.values().stream().mapMultiToLong((entry, offsets) -> {
            if (entry.firstSent == null) {
                offsets.accept(entry.offset);
            } else if (entry.end != null && entry.endsAt == null) {
                offsets.accept(entry.endOffset);
            }
        });
    }
}
