package io.totostreams.pipeline.internal.group;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Says which group works next. Closing steps is cheap and may page, so it comes before any forecast. A group's later
 * steps wait for its forecast, but a live group's not for long: under overload that forecast is skipped.
 */
final class WorkQueue {
    /** Long enough for an ordinary catch-up to keep its forecasts, and short enough to page within a minute. */
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    /** Once forecasts are being skipped, waiting would only delay pages. */
    private static final Duration PATIENCE_UNDER_OVERLOAD = Duration.ofSeconds(5);

    private static final Duration OVERLOAD_LASTS = Duration.ofMinutes(2);

    private final Set<Group> closing = new LinkedHashSet<>();

    /** The longest without a forecast goes first, so that an overload does not always cost the same groups. */
    private final NavigableSet<Group> forecasting =
            new TreeSet<>(Comparator.comparingLong(Group::lastTurn).thenComparing(Group::key));

    /** Groups whose model failed on them. They try again when an assignment changes, and at each sweep. */
    private final Set<Group> awaitingFallback = new LinkedHashSet<>();

    /** Since when each live group has had steps to close, by the wall clock, the earliest first. */
    private final Map<Group, Long> behind = new LinkedHashMap<>();

    private long turns;
    private long skippedMillis = Long.MIN_VALUE / 2;

    /** To be called whenever a group may have gained work, or done some. */
    void place(Group group, long nowMillis) {
        boolean hasSteps = group.hasStepsToClose();
        if (!hasSteps) {
            behind.remove(group);
        } else if (group.running().orElseThrow().isLive()
                && isOverdue(behind.computeIfAbsent(group, late -> nowMillis), nowMillis)) {
            group.dueOrigin().ifPresent(origin -> skip(group, origin, nowMillis));
        }
        if (!group.wantsForecast() && hasSteps) {
            closing.add(group);
        } else if (group.wantsForecast() && !awaitingFallback.contains(group)) {
            forecasting.add(group);
        }
    }

    /** Frees the groups that have waited too long for a forecast. */
    void skipOverdue(long nowMillis) {
        behind.entrySet().stream()
                .takeWhile(late -> isOverdue(late.getValue(), nowMillis))
                .map(Map.Entry::getKey)
                .toList()
                .forEach(group -> place(group, nowMillis));
    }

    /** Null if no group can close a step now. The caller must place it again. */
    @Nullable
    Group nextToClose() {
        Group next = closing.isEmpty() ? null : closing.iterator().next();
        closing.remove(next);
        return next;
    }

    /** Up to so many groups that want a forecast. The caller must say when each has {@link #tried}. */
    List<Group> nextToForecast(int most) {
        List<Group> next = new ArrayList<>();
        while (next.size() < most && !forecasting.isEmpty()) {
            Group group = Objects.requireNonNull(forecasting.pollFirst());
            if (group.wantsForecast()) {
                group.takeTurn(++turns);
                next.add(group);
            }
        }
        return next;
    }

    void tried(Group group, long nowMillis) {
        if (group.dueOrigin().isPresent()) {
            awaitingFallback.add(group);
        }
        place(group, nowMillis);
    }

    void retryFailed(long nowMillis) {
        List<Group> waiting = List.copyOf(awaitingFallback);
        awaitingFallback.clear();
        waiting.forEach(group -> place(group, nowMillis));
    }

    /** The wall-clock time since which some live step has waited to be judged, or the largest long. */
    long behindSinceMillis() {
        return behind.isEmpty() ? Long.MAX_VALUE : behind.values().iterator().next();
    }

    boolean isOverloaded(long nowMillis) {
        return nowMillis - skippedMillis < OVERLOAD_LASTS.toMillis();
    }

    boolean canWork() {
        return !closing.isEmpty() || !forecasting.isEmpty();
    }

    boolean isEmpty() {
        return !canWork() && awaitingFallback.isEmpty();
    }

    void remove(Group group) {
        closing.remove(group);
        forecasting.remove(group);
        awaitingFallback.remove(group);
        behind.remove(group);
    }

    private boolean isOverdue(long sinceMillis, long nowMillis) {
        return nowMillis - sinceMillis > (isOverloaded(nowMillis) ? PATIENCE_UNDER_OVERLOAD : PATIENCE).toMillis();
    }

    private void skip(Group group, long origin, long nowMillis) {
        group.running().orElseThrow().issuer().skip(origin);
        awaitingFallback.remove(group);

        skippedMillis = nowMillis;
    }
}
