package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Model;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which series to forecast, and how. {@code docs/settings.md} explains each part. */
public record Job(
        String name,
        Selection selection,
        Steps steps,
        Forecasts forecasts,
        Seasons seasons,
        @Nullable TotalsRule totals,
        AlertRules alerts) {
    /**
     * Which series the job takes, and which of them are forecast together.
     *
     * @param groupBy null makes every series a group of its own
     * @param derivations those whose name it matches
     */
    public record Selection(Selector match, @Nullable List<String> groupBy, List<Derivation> derivations) {
        public Optional<Derivation> derivation(String name) {
            return derivations.stream()
                    .filter(derivation -> derivation.name().equals(name))
                    .findAny();
        }
    }

    /**
     * How points become steps.
     *
     * @param interval null lets each group infer it
     * @param grace how long a step stays open after its end; null takes the default for the interval
     * @param emptyAsZero whether a step of a delta that has no point counts as 0
     * @param restated whether a further point for a step replaces its value
     */
    public record Steps(
            @Nullable Interval interval,
            ZoneId timeZone,
            Aggregation aggregation,
            Kinds kinds,
            @Nullable Duration grace,
            boolean emptyAsZero,
            boolean restated) {
        private static final long DEFAULT_GRACE_MILLIS = 10_000;

        public long graceMillis(Interval step) {
            return grace == null ? Math.min(DEFAULT_GRACE_MILLIS, step.meanMillis() / 2) : grace.toMillis();
        }
    }

    /**
     * What is forecast, and how often. The numbers count steps.
     *
     * @param model null takes the service's
     * @param context null takes the model's
     * @param refresh null takes the default for the interval
     */
    public record Forecasts(
            @Nullable String model,
            @Nullable Integer context,
            int horizon,
            @Nullable Integer refresh,
            Bounds bounds,
            List<String> covariates) {
        public static final int USUAL_REFRESH = 8;
        private static final Duration LONG_STEP = Duration.ofHours(6);

        /** Eight long steps would leave a forecast days old, so those are forecast at every one. */
        public int refreshAt(@Nullable Interval interval) {
            return refresh != null
                    ? refresh
                    : interval != null && interval.meanMillis() >= LONG_STEP.toMillis() ? 1 : USUAL_REFRESH;
        }

        /**
         * Those of the covariates that a calendar may have. That includes holidays, since a calendar of their name
         * outranks the built-in ones.
         */
        public List<String> calendarNames() {
            return covariates.stream()
                    .filter(name -> BuiltIn.named(name).isEmpty())
                    .toList();
        }
    }

    /**
     * What is remembered beyond the context, and what is made of it.
     *
     * @param history how far back the seasonal history reaches; null turns it off
     * @param outlook how far ahead the outlook reaches; null for none
     * @param exclude the names of the calendar events whose steps teach nothing
     */
    public record Seasons(
            @Nullable Duration history, @Nullable Duration outlook, List<String> exclude) {
        public static final Seasons OFF = new Seasons(null, null, List.of());
    }

    /** The names of all the calendar events and samples that it reads. */
    public List<String> calendarNames() {
        return Stream.of(forecasts.calendarNames(), alerts.muteDuring(), seasons.exclude())
                .flatMap(List::stream)
                .distinct()
                .toList();
    }

    /** How far ahead an outlook is wanted: as set, or as far as a breach looks beyond the horizon. Null for none. */
    public @Nullable Duration outlookAt(Interval interval) {
        Duration within = breachBeyondHorizon(interval);
        return within == null || (seasons.outlook() != null && seasons.outlook().compareTo(within) > 0)
                ? seasons.outlook()
                : within;
    }

    /** How far ahead a breach looks, if only an outlook reaches that far. */
    public @Nullable Duration breachBeyondHorizon(Interval interval) {
        Duration within = alerts.breach().within();
        return within != null && within.toMillis() > forecasts.horizon() * interval.meanMillis() ? within : null;
    }

    public boolean matches(SeriesId series) {
        return selection.match().matches(series);
    }

    /** The key of the series' group: the job's name, a slash, and what the group's series have in common. */
    public String groupOf(SeriesId series) {
        List<String> groupBy = selection.groupBy();
        if (groupBy == null) {
            return name + "/" + series.key();
        }
        SortedMap<String, String> shared = new TreeMap<>(series.tags());
        shared.keySet().retainAll(groupBy);
        return name + "/" + SeriesId.braces(shared);
    }

    /**
     * The zone of a calendar's all-day events, which should fall on the jobs' own days: theirs if they agree, and
     * otherwise UTC.
     */
    public static ZoneId commonZone(List<Job> jobs) {
        List<ZoneId> zones =
                jobs.stream().map(job -> job.steps().timeZone()).distinct().toList();
        return zones.size() == 1 ? zones.get(0) : ZoneOffset.UTC;
    }

    /** The grid of a record's step. {@code job} is null once it has left the settings. */
    public static Grid gridOf(@Nullable Job job, long startMillis, long lengthMillis) {
        Interval interval =
                Objects.requireNonNullElse(job == null ? null : job.steps().interval(), Interval.near(lengthMillis));
        return new Grid(interval, job == null ? ZoneOffset.UTC : job.steps().timeZone()).alignedTo(startMillis);
    }

    public static String nameIn(String group) {
        return group.substring(0, group.indexOf('/'));
    }

    /** For a backtest, which has no use for verdicts. The breach stays, since it may ask for an outlook. */
    public Job withoutAnomalies() {
        return new Job(
                name,
                selection,
                steps,
                forecasts,
                seasons,
                totals,
                new AlertRules(null, alerts.breach(), null, List.of(), alerts.routing()));
    }

    /** For steps that have closed once already: they are rates, sums and results, and must not be made so again. */
    public Job forClosedSteps() {
        Kinds allGauges = new Kinds(List.of("*"), List.of(), List.of());
        return new Job(
                name,
                new Selection(selection.match(), selection.groupBy(), List.of()),
                new Steps(
                        steps.interval(),
                        steps.timeZone(),
                        steps.aggregation(),
                        allGauges,
                        steps.grace(),
                        false,
                        false),
                forecasts,
                seasons,
                totals,
                alerts);
    }

    /** For a file, whose interval and zone are worked out from its times. */
    public Job onGrid(Grid grid) {
        Steps placed = new Steps(
                grid.interval(),
                grid.zone(),
                steps.aggregation(),
                steps.kinds(),
                steps.grace(),
                steps.emptyAsZero(),
                steps.restated());
        return new Job(name, selection, placed, forecasts, seasons, totals, alerts);
    }

    public Cadence cadence(Model model) {
        return cadence(model, steps.interval());
    }

    /** For a group that has inferred its interval. */
    public Cadence cadence(Model model, @Nullable Interval interval) {

        int context = Objects.requireNonNullElse(forecasts.context(), model.contextLength());
        return new Cadence(model.patchSize(), context, forecasts.horizon(), forecasts.refreshAt(interval));
    }
}
