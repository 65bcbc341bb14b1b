package io.totostreams.forecaster.internal.inference;

import io.totostreams.forecaster.internal.grid.History;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * One forecast of one group, from the steps {@code contextStart} up to but not including {@code origin}.
 *
 * @param series the members that have a value in the context, which must be whole patches
 */
public record ForecastRequest(
        String group, long contextStart, long origin, int horizon, List<String> series, List<History> histories) {

    /** Leaves out the members that have no value in the context, as the model could learn nothing from them. */
    public static ForecastRequest of(
            String group, long contextStart, long origin, int horizon, Map<String, ? extends History> members) {
        List<String> series = new ArrayList<>();
        List<History> histories = new ArrayList<>();
        members.forEach((name, history) -> {
            if (history.lastObserved(contextStart, origin).isPresent()) {
                series.add(name);
                histories.add(history);
            }
        });
        return new ForecastRequest(group, contextStart, origin, horizon, List.copyOf(series), histories);
    }
}
