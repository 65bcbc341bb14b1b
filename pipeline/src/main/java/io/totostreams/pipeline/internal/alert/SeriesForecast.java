package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.series.Grid;
import org.jspecify.annotations.Nullable;

/**
 * One forecast of a series, placed in time.
 *
 * @param quantiles [the nine deciles, the steps of the horizon]
 * @param outlook the one that came with it, if any
 */
public record SeriesForecast(
        Grid grid,
        long origin,
        double[][] quantiles,
        @Nullable SeriesForecast outlook) {
    public SeriesForecast(Grid grid, long origin, double[][] quantiles) {
        this(grid, origin, quantiles, null);
    }

    public int horizon() {
        return quantiles[0].length;
    }

    public long millisAt(int ahead) {
        return grid.startMillis(origin + ahead);
    }

    /** Between the deciles it is interpolated; the level is from 0.1 to 0.9. */
    double quantile(double level, int ahead) {
        double place = Math.max(0, Math.min(quantiles.length - 1, level * (quantiles.length + 1) - 1));
        double below = quantiles[(int) place][ahead];
        return below + place % 1 * (quantiles[(int) Math.ceil(place)][ahead] - below);
    }
}
