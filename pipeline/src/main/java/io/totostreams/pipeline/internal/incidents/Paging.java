package io.totostreams.pipeline.internal.incidents;

import io.totostreams.pipeline.internal.incidents.Incident.Stir;
import io.totostreams.pipeline.internal.rules.Urgency;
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

    /** Notes a stir of an incident, and returns the alerts that page now. Some of them may have paged already. */
    List<AlertKey> add(Incident incident, Stir stir) {
        if (stir.urgency() == Urgency.NEVER) {
            return List.of();
        }
        long sinceMillis = stir.millis() - TOGETHER.toMillis();
        List<Stir> stirs = incident.stirs;
        // One that was far out alone is kept for when its incident pages.
        stirs.removeIf(earlier -> earlier.alert().equals(stir.alert())
                || (earlier.millis() < sinceMillis && (incident.pages || !isFar(earlier))));
        stirs.add(stir);
        List<Stir> together =
                stirs.stream().filter(each -> each.millis() >= sinceMillis).toList();
        long burst = 3 + series / 50;
        if (together.size() > burst) {
            // The others paged when they made a burst.
            stirs.remove(together.get(0));
            return List.of(stir.alert());
        }
        boolean bursts = together.size() == burst;
        boolean farPage = bursts
                || incident.pages
                || series < CROWD
                || stir.urgency() == Urgency.ALWAYS
                || together.stream().filter(Paging::isFar).count() >= 2 + series / 200;
        return stirs.stream()
                .filter(each -> isFar(each) ? farPage : bursts)
                .map(Stir::alert)
                .toList();
    }

    private static boolean isFar(Stir stir) {
        return stir.urgency().isAtLeast(Urgency.UNLESS_ALONE);
    }
}
