package io.totostreams.forecaster.internal.covariates;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.SeriesId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A group's covariates, and where each comes from: a file's column, or else a {@link BuiltIn}, or else the calendar, or
 * else {@link Holidays}.
 *
 * @param columns on the same grid
 */
public record Covariates(List<String> names, Grid grid, Map<String, ? extends History> columns, Calendar calendar) {
    public static Covariates none(Grid grid) {
        return new Covariates(List.of(), grid, Map.of(), new Calendar());
    }

    /** The same on a coarser grid. A file's columns are on this one only, and are left out. */
    public Covariates on(Grid coarser) {
        return new Covariates(
                names.stream().filter(name -> !columns.containsKey(name)).toList(), coarser, Map.of(), calendar);
    }

    /** The tags that all these series have, which are what calendar entries are aimed at. */
    public static Map<String, String> sharedTags(List<String> series) {
        Map<String, String> shared = new HashMap<>();
        for (int i = 0; i < series.size(); i++) {
            Map<String, String> tags = SeriesId.parse(series.get(i)).tags();
            if (i == 0) {
                shared.putAll(tags);
            }
            shared.entrySet().retainAll(tags.entrySet());
        }
        return shared;
    }

    /** A copy of their values for a group of these series, which later changes to the calendar do not touch. */
    public List<Covariate> read(List<String> series, long from, long to) {
        Map<String, String> tags = names.isEmpty() ? Map.of() : sharedTags(series);
        return names.stream().map(name -> read(name, tags, from, to)).toList();
    }

    private Covariate read(String name, Map<String, String> tags, long from, long to) {
        History column = columns.get(name);
        if (column != null) {
            return new Covariate(name, column.read(from, to), 0);
        }
        return BuiltIn.named(name)
                .map(builtIn -> builtIn.read(grid, from, to))
                // A calendar that someone keeps under the name of built-in holidays outranks them.
                .or(() -> calendar.has(name)
                        ? Optional.empty()
                        : Holidays.named(name).map(days -> days.read(grid, from, to)))
                .orElseGet(() -> calendar.read(name, tags, grid, from, to));
    }
}
