package io.totostreams.pipeline.internal.incident;

import io.totostreams.pipeline.internal.incident.Incident.Escalation;
import java.time.Duration;
import java.util.List;

/**
 * Decides which of an incident's alerts page. Among many series some are always a little odd, so the more a scope has,
 * the more must go wrong together.
 *
 * @param series how many the scope has
 */
record Paging(long series) {
    /** Alerts that open or rise within this time of each other have gone wrong together. */
    private static final Duration TOGETHER = Duration.ofMinutes(3);

    /** In a scope of fewer series, each is worth a page by itself. */
    private static final int CROWD = 8;

    /** Notes an escalation in an incident, and returns the alerts that page now. Some may have paged already. */
    List<AlertKey> add(Incident incident, Escalation escalation) {
        if (escalation.urgency() == Urgency.NEVER) {
            return List.of();
        }
        long sinceMillis = escalation.millis() - TOGETHER.toMillis();
        List<Escalation> escalations = incident.escalations;
        // One that was far out alone is kept for when its incident pages.
        escalations.removeIf(earlier -> earlier.alert().equals(escalation.alert())
                || (earlier.millis() < sinceMillis && (incident.pages || !isFar(earlier))));
        escalations.add(escalation);
        List<Escalation> together = escalations.stream()
                .filter(each -> each.millis() >= sinceMillis)
                .toList();
        long burst = 3 + series / 50;
        if (together.size() > burst) {
            // The others paged when they made a burst.
            escalations.remove(together.get(0));
            return List.of(escalation.alert());
        }
        boolean bursts = together.size() == burst;
        boolean farPage = bursts
                || incident.pages
                || series < CROWD
                || escalation.urgency() == Urgency.ALWAYS
                || together.stream().filter(Paging::isFar).count() >= 2 + series / 200;
        return escalations.stream()
                .filter(each -> isFar(each) ? farPage : bursts)
                .map(Escalation::alert)
                .toList();
    }

    private static boolean isFar(Escalation escalation) {
        return escalation.urgency().isAtLeast(Urgency.UNLESS_ALONE);
    }
}
