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
    private static final Duration TOGETHER = Duration.ofMinutes(5);

    /** In a scope of fewer series, each is worth a page by itself. */
    private static final int CROWD = 8;

    /** Notes a stir of an incident, and returns the alerts that page now. Some of them may have paged already. */
    List<AlertKey> add(Incident incident, Stir stir) {
        if (stir.urgency() == Urgency.NEVER) {
            return List.of();
        }
        List<Stir> stirs = incident.stirs;
        stirs.removeIf(earlier ->
                earlier.alert().equals(stir.alert()) || earlier.millis() < stir.millis() - TOGETHER.toMillis());
        stirs.add(stir);
        long burst = 4 + series / 50;
        if (stirs.size() > burst) {
            // The others paged when they made a burst.
            stirs.remove(0);
            return List.of(stir.alert());
        }
        List<Stir> far = stirs.stream()
                .filter(each -> each.urgency().isAtLeast(Urgency.UNLESS_ALONE))
                .toList();
        boolean farPage =
                incident.pages || series < CROWD || far.size() >= 2 + series / 200 || stir.urgency() == Urgency.ALWAYS;
        return (stirs.size() == burst ? stirs : farPage ? far : List.<Stir>of())
                .stream().map(Stir::alert).toList();
    }
}
