package io.totostreams.pipeline.internal.detect;

import io.totostreams.core.internal.series.History;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a series did at the earlier steps that had the same covariates as one to come. A forecast is slow to believe
 * a few occurrences of an event, and a peak that has come each time must not alert meanwhile.
 */
final class Precedents {
    private final ForecastRequest request;
    private final History history;

    /** Like days know the hour and the weekday as well as any forecast does, so those are left out. */
    private final List<Covariate> covariates;

    private double @Nullable [] context;

    Precedents(ForecastRequest request, String series) {
        this.request = request;
        this.history = request.histories().get(request.series().indexOf(series));
        this.covariates = request.covariates().stream()
                .filter(covariate ->
                        covariate.categories() == 0 && !covariate.name().equals(BuiltIn.WEEKEND.label()))
                .toList();
    }

    /** From a forecast's [nine deciles, steps of the horizon], unless two or more precedents agree. */
    Expectation expectation(double[][] quantiles, int ahead) {
        Band forecast = Band.of(quantiles, ahead);
        double band = forecast.high() - forecast.low();
        int index = request.contextSteps() + ahead;
        long step = request.origin() + ahead;
        if (!isSteered(index)) {
            return new Expectation(step, forecast.median(), band, false);
        }
        DoubleSummaryStatistics jumps = IntStream.range(0, request.contextSteps())
                .filter(earlier -> covariates.stream()
                        .allMatch(covariate ->
                                covariate.values()[earlier] == covariate.values()[index]))
                .mapToDouble(earlier -> valueAt(earlier, quantiles) - valueAt(plainBefore(earlier), quantiles))
                .filter(Double::isFinite)
                .summaryStatistics();
        double spread = jumps.getMax() - jumps.getMin();
        if (jumps.getCount() >= 2 && spread < Math.abs(jumps.getAverage()) / 2) {
            double expected = valueAt(plainBefore(index), quantiles) + jumps.getAverage();
            if (Double.isFinite(expected)) {
                return new Expectation(step, expected, band + spread, true);
            }
        }
        return new Expectation(step, forecast.median(), band, true);
    }

    /** Here and below, an index counts from the start of the context. */
    private boolean isSteered(int index) {
        return !covariates.isEmpty()
                && covariates.stream().anyMatch(covariate -> Math.abs(covariate.values()[index]) > 0);
    }

    /** The last step before an event, or -1 if it is over a horizon away, and so says little of the level. */
    private int plainBefore(int index) {
        return IntStream.iterate(
                        index - 1, earlier -> earlier >= Math.max(0, index - request.horizon()), earlier -> earlier - 1)
                .filter(earlier -> !isSteered(earlier))
                .findFirst()
                .orElse(-1);
    }

    private double valueAt(int index, double[][] quantiles) {
        if (index < 0 || index >= request.contextSteps()) {
            return index < 0
                    ? Double.NaN
                    : Band.of(quantiles, index - request.contextSteps()).median();
        }
        context = context == null ? history.read(request.contextStart(), request.origin()) : context;
        return context[index];
    }
}
