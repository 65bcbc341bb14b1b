package io.totostreams.pipeline.internal.incident;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.schemas.internal.records.IncidentRecord.Member;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** The alerts of one scope that came close together. It is plain data, changed in place. */
final class Incident {
    /** A record lists this many series at most. */
    static final int MOST_MEMBERS = 100;

    /** However long their names are, a record must fit into Kafka's limit. */
    private static final int MOST_MEMBER_CHARS = 100_000;

    private static final DateTimeFormatter MINUTE =
            DateTimeFormatter.ofPattern("uuuuMMdd-HHmm", Locale.ROOT).withZone(ZoneOffset.UTC);

    private static final Comparator<Member> FIRST_AND_FURTHEST = Comparator.comparing(Member::startedAt)
            .thenComparingDouble(member -> member.score() == null ? 0 : -member.score())
            .thenComparing(Member::series)
            .thenComparing(Member::job)
            .thenComparing(Member::kind);

    /** An alert that has just opened or become more urgent. */
    record Escalation(AlertKey alert, long millis, Urgency urgency) {}

    final String id;
    final String scope;
    final long startedMillis;

    /** When an alert last joined it. */
    long joinedMillis;

    long changedMillis;
    long alerts;
    long openAlerts;
    boolean pages;
    boolean replayed = true;

    /** In their rank. */
    final List<Member> members = new ArrayList<>();

    /** Those that may yet page, oldest first. */
    final List<Escalation> escalations = new ArrayList<>();

    Incident(String id, String scope, long startedMillis) {
        this.id = id;
        this.scope = scope;
        this.startedMillis = startedMillis;
    }

    /** Its id follows from its scope and its start alone, so a file gives the same. */
    static Incident start(String scope, long millis) {
        String hash = UUID.nameUUIDFromBytes((scope + "@" + millis).getBytes(UTF_8))
                .toString()
                .replace("-", "");
        return new Incident(MINUTE.format(Instant.ofEpochMilli(millis)) + "-" + hash.substring(0, 12), scope, millis);
    }

    /** Lists the alert's series, or raises its score. */
    void rank(AlertRecord alert) {
        AlertKey key = AlertKey.of(alert);
        Optional<Member> known = members.stream()
                .filter(member -> key.equals(new AlertKey(member.job(), member.series(), member.kind())))
                .findAny();
        if (known.isEmpty() && !alert.firing()) {
            return;
        }
        Member first = known.orElseGet(
                () -> new Member(key.job(), key.series(), key.kind(), alert.startedAt(), null, alert.summary()));
        Double score = Stream.concat(
                        Stream.ofNullable(first.score()),
                        Stream.ofNullable(alert.extent().score()))
                .max(Double::compare)
                .orElse(null);
        known.ifPresent(members::remove);
        members.add(new Member(first.job(), first.series(), first.kind(), first.startedAt(), score, first.summary()));
        members.sort(FIRST_AND_FURTHEST);
        while (members.size() > MOST_MEMBERS
                || members.stream().mapToInt(member -> member.series().length()).sum() > MOST_MEMBER_CHARS) {
            members.remove(members.size() - 1);
        }
    }

    IncidentRecord record() {
        return new IncidentRecord(
                id,
                scope,
                openAlerts > 0,
                pages ? AlertRecord.PAGE : AlertRecord.NOTICE,
                Instant.ofEpochMilli(changedMillis),
                Instant.ofEpochMilli(startedMillis),
                alerts,
                openAlerts,
                List.copyOf(members),
                replayed);
    }
}
