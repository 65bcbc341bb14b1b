package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.forecast.JobModel;
import io.totostreams.pipeline.internal.forecast.RequestFactory;
import io.totostreams.pipeline.internal.seasonal.CalendarCycles;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.OwnCycle;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import io.totostreams.pipeline.internal.series.Bucket;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.series.GroupClock;
import io.totostreams.pipeline.internal.series.GroupMember;
import io.totostreams.pipeline.internal.series.StoredSeries;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A series over weeks, for the page: all that its group remembers of it, and its outlook.
 *
 * @param past in time order, without the empty buckets
 * @param outlook null if the series is too young for one, or has no seasonal history
 * @param cycle the series' own, if it has one
 */
public record LongView(
        long bucketMs,
        List<Past> past,
        @Nullable Ahead outlook,
        @Nullable String cycle) {
    private static final Logger LOG = LoggerFactory.getLogger(LongView.class);
    private static final Duration USUAL_OUTLOOK = Duration.ofDays(7);

    /** The longest seasonal history, of 53 weeks, has fewer. */
    private static final int MOST_BUCKETS = 110_000;

    /** One bucket of the seasonal history or, where steps are too long for that, one step. */
    public record Past(long time, double mean, double lowest, double highest) {}

    /** {@code quantiles} is [the nine deciles, the steps]. */
    public record Ahead(long[] times, double[][] quantiles) {}

    static Optional<LongView> of(GroupClock clock, String series, ForecastContext context) {
        GroupMember member = clock.members().get(series);
        if (member == null || !clock.hasSteps()) {
            return Optional.empty();
        }
        Job job = clock.job();
        JobModel model = context.models().of(job);
        Covariates covariates = context.covariates().apply(job, clock.grid());
        long origin = clock.firstOpenStep();
        SeasonalRequest near = new RequestFactory(clock.key(), job.forecasts().bounds(), job.seasons(), covariates)
                .request(origin - model.cadence().context(), origin, 1, Map.of(series, member.history()));
        Interval interval = clock.grid().interval();
        String cycle = near.isEmpty() ? null : cycle(near).orElse(null);
        return Optional.of(BucketGrid.of(interval)
                .map(grid -> new LongView(
                        grid.bucketMillis(),
                        buckets(member.history(), grid, clock.firstOpenStep()),
                        outlook(near, job, covariates, model),
                        cycle))
                .orElseGet(() -> new LongView(interval.meanMillis(), steps(member.history(), clock), null, cycle)));
    }

    private static Optional<String> cycle(SeasonalRequest request) {
        ForecastRequest plain = request.plain();
        SeasonalSeries series = request.seasonal().get(0);
        double[] values = series.read(plain.contextStart(), plain.origin());
        return new OwnCycle(plain.series().get(0))
                .nameAt(series, plain.origin())
                .or(() -> CalendarCycles.of(values, series, plain.contextStart(), 0)
                        .map(CalendarCycles::name));
    }

    private static List<Past> buckets(StoredSeries history, BucketGrid grid, long endStep) {
        long end = grid.bucketOf(endStep);
        long first = Math.max(grid.bucketOf(Math.min(history.heldFrom(grid), endStep)), end - MOST_BUCKETS);
        long[] buckets = history.buckets(grid, first, end);
        return IntStream.range(0, buckets.length)
                .filter(i -> buckets[i] != Bucket.EMPTY)
                .mapToObj(i -> new Past(
                        (first + i) * grid.bucketMillis(),
                        Bucket.mean(buckets[i]),
                        Bucket.lowest(buckets[i]),
                        Bucket.lowest(buckets[i]) + Bucket.range(buckets[i])))
                .toList();
    }

    private static List<Past> steps(StoredSeries history, GroupClock clock) {
        long first = clock.firstOpenStep() - clock.state().retainedSteps();
        double[] values = history.read(first, clock.firstOpenStep());
        return IntStream.range(0, values.length)
                .filter(i -> !Double.isNaN(values[i]))
                .mapToObj(i -> new Past(clock.grid().startMillis(first + i), values[i], values[i], values[i]))
                .toList();
    }

    /** It is made now and for this series alone, so a job need not publish outlooks for the page to show one. */
    private static @Nullable Ahead outlook(SeasonalRequest near, Job job, Covariates covariates, JobModel model) {
        Duration ahead =
                Objects.requireNonNullElse(job.outlookAt(covariates.grid().interval()), USUAL_OUTLOOK);
        try {
            return Outlook.of(near, ahead, covariates, model.forecaster())
                    .map(LongView::placed)
                    .orElse(null);
        } catch (BadInputException e) {
            LOG.debug("no outlook for {}", near.plain().series(), e);
            return null;
        }
    }

    private static Ahead placed(Outlook outlook) {
        ForecastRequest request = outlook.forecast().request();
        return new Ahead(
                LongStream.range(request.origin(), request.origin() + request.horizon())
                        .map(outlook.grid()::startMillis)
                        .toArray(),
                Rounding.toSpread(outlook.forecast().quantiles()[0]));
    }
}
