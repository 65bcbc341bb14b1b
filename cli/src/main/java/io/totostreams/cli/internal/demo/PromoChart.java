package io.totostreams.cli.internal.demo;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.schemas.internal.records.Forecast;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Shows a forecast that was made before one of the shop's promotions, beside what then happened. */
final class PromoChart {
    private static final int STEPS_PER_ROW = 3;
    private static final int BAR_WIDTH = 40;

    private final RawSeries actuals;
    private @Nullable Forecast chosen;

    PromoChart(List<RawSeries> past) {
        actuals = past.stream()
                .filter(one -> one.name().equals(ShopFeed.PROMOTED.key()))
                .findFirst()
                .orElseThrow();
    }

    static boolean isPromoted(Forecast forecast, int ahead) {
        return forecast.covariates().containsKey(ShopFeed.PROMO)
                && forecast.subject().series().equals(ShopFeed.PROMOTED.key())
                && ShopFeed.isPromo(forecast.origin().toEpochMilli() / forecast.intervalMs() + ahead);
    }

    /** Keeps the newest forecast whose horizon is over, and has a promotion in the middle but not at its start. */
    void offer(Forecast forecast) {
        int horizon = forecast.quantiles()[0].length;
        if (!isPromoted(forecast, horizon / 4)
                && isPromoted(forecast, horizon / 2)
                && indexOf(forecast, horizon - 1) >= 0) {
            chosen = forecast;
        }
    }

    void print(PrintWriter out) {
        Forecast forecast = chosen;
        if (forecast == null) {
            return;
        }
        double[] medians = forecast.quantiles()[forecast.quantiles().length / 2];
        double top = Arrays.stream(medians).max().orElseThrow();
        out.println();
        out.println(
                "The calendar tells of promotions. " + forecast.subject().series() + ", as forecast before one began:");
        out.println();
        out.println("steps ahead  median  actual");
        for (int ahead = 0; ahead < medians.length; ahead += STEPS_PER_ROW) {
            out.printf(
                    Locale.ROOT,
                    "%11d  %6.0f  %6.0f  %s%s%n",
                    ahead + 1,
                    medians[ahead],
                    actuals.values()[indexOf(forecast, ahead)],
                    "#".repeat((int) Math.max(0, Math.round(BAR_WIDTH * medians[ahead] / top))),
                    isPromoted(forecast, ahead) ? " promotion" : "");
        }
    }

    private int indexOf(Forecast forecast, int ahead) {
        return Arrays.binarySearch(
                actuals.epochMillis(), forecast.origin().toEpochMilli() + ahead * forecast.intervalMs());
    }
}
