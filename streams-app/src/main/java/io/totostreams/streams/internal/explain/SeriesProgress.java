package io.totostreams.streams.internal.explain;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.IntervalWatcher;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.units.Phrases;
import io.totostreams.core.internal.units.Quantities;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import io.totostreams.pipeline.internal.view.SeriesStatus;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How far a series has got under one job, from its first step to a page, and what it still waits for. */
record SeriesProgress(Settings settings, Job job, SeriesId series, SeriesTrace trace, Instant now) {
    private static final Map<String, String> WHY_SKIPPED = Map.of(
            "learning",
                    "it waits for " + AlertRules.Anomaly.LEARNING_STEPS
                            + " steps in all, before which no anomaly alerts",
            "muted", "its last step was not judged: a calendar event mutes or excludes it",
            "unfinished", "its last step was not judged: it had fewer points than usual",
            "reset", "its last step was not judged: its counter restarted",
            "no_forecast", "its last step was not judged: no forecast covered it");

    /** Such as {@code 2026-03-01T12:00:00Z (5 minutes ago)}. */
    static String when(Instant time, Instant now) {
        long ago = Duration.between(time, now).toMillis();
        return time.truncatedTo(ChronoUnit.SECONDS) + " (" + Phrases.span(Math.abs(ago))
                + (ago < 0 ? " from now)" : " ago)");
    }

    List<String> sentences() {
        ClosedStep step = trace.lastSteps.get(job.name());
        if (step == null) {
            return List.of(beforeFirstStep());
        }
        return Stream.of(steps(step), forecasts(step), anomalies(step), alerts())
                .flatMap(some -> some)
                .toList();
    }

    private String beforeFirstStep() {
        int points = trace.pointMillis.size();
        boolean infers = job.steps().interval() == null
                && job.selection().derivation(series.metric()).isEmpty();
        if (points == 0) {
            return "it waits for its first " + (trace.backfilled ? "live point" : "point");
        }
        if (infers && points < IntervalWatcher.POINTS_NEEDED && !trace.backfilled) {
            return "it waits for " + (IntervalWatcher.POINTS_NEEDED - points)
                    + " more points, to tell their interval; or set the job's interval";
        }
        return "it waits for its first step to close, which takes the end of that step and the job's grace"
                + (trace.rejected.isEmpty() ? "" : "; rejected points do not count")
                + ". Points that were read before this job matched them are not read again";
    }

    private Stream<String> steps(ClosedStep step) {
        Instant end = step.timestamp().plusMillis(step.intervalMs());
        boolean silent = Duration.between(end, now).toMillis() > SeriesStatus.silenceMillis(step.intervalMs());
        boolean unread = !trace.pointMillis.isEmpty()
                && trace.pointMillis.last() - end.toEpochMilli() > SeriesStatus.silenceMillis(step.intervalMs());
        return Stream.of("its last step ended at " + when(end, now) + ", with the value "
                + new Quantities(Objects.toString(step.unit(), "")).exact(step.value())
                + (!silent
                        ? ""
                        : unread
                                ? "; its later points were rejected, or the service is behind or has no room for it"
                                : "; it is silent, and waits for more points, unless its sender's clock is behind"));
    }

    private Stream<String> forecasts(ClosedStep step) {
        Forecast forecast = trace.lastForecasts.get(job.name());
        if (step.warmUpSteps() > 0) {
            return Stream.of("it waits for " + step.warmUpSteps() + " more steps for its first forecast, or about "
                    + Phrases.span(step.warmUpSteps() * step.intervalMs()) + "; backfill spares that wait");
        }
        if (forecast == null) {
            return Stream.of("no forecast of it was found; the next is due within "
                    + job.forecasts().refreshAt(Interval.near(step.intervalMs()))
                    + " steps, and the log says if one fails");
        }
        List<String> said = new ArrayList<>(
                List.of("its last forecast starts at " + when(forecast.origin(), now) + ", by " + forecast.model()));
        if (forecast.cycle() != null) {
            said.add("it repeats every " + forecast.cycle() + ", and is forecast so");
        }
        Instant since = forecast.seasonalHistoryStart();
        if (since != null) {
            LocalDate ready = since.atZone(job.steps().timeZone()).toLocalDate().plusDays(SeasonalSeries.DAYS_NEEDED);
            if (ready.isAfter(forecast.origin().atZone(job.steps().timeZone()).toLocalDate())) {
                said.add("it waits until " + ready + " to know its daily pattern");
            }
        }
        forecast.covariates().forEach((name, use) -> {
            if (use.equals(Use.MISSING.label())) {
                said.add("it waits for values of the covariate " + name);
            } else if (use.equals(Use.NO_PRECEDENT.label())) {
                said.add("the covariate " + name + " has no effect, since the series has never seen it happen");
            }
        });
        return said.stream();
    }

    private Stream<String> anomalies(ClosedStep step) {
        Verdict verdict = step.verdict();
        if (job.alerts().anomaly() == null) {
            return Stream.of("the job does not look for anomalies");
        }
        if (verdict.skipped() != null) {
            return Stream.of(
                    WHY_SKIPPED.getOrDefault(verdict.skipped(), "its last step was not judged: " + verdict.skipped()));
        }
        Quantities quantities = new Quantities(Objects.toString(step.unit(), ""));
        String limits = Stream.concat(
                        Stream.ofNullable(verdict.normalLow())
                                .map(low -> "below " + quantities.value(low, Math.abs(low - step.value()))),
                        Stream.ofNullable(verdict.normalHigh())
                                .map(high -> "above " + quantities.value(high, Math.abs(high - step.value()))))
                .collect(Collectors.joining(" or "));
        return limits.isEmpty() ? Stream.empty() : Stream.of("at that step, a value " + limits + " was an anomaly");
    }

    private Stream<String> alerts() {
        if (!settings.alerts().enabled()) {
            return Stream.of("alerts.enabled is false, so it raises no alert and is not on the page");
        }
        List<String> open = trace.lastAlerts.values().stream()
                .filter(alert -> alert.firing() && alert.subject().job().equals(job.name()))
                .map(alert -> "an alert (" + alert.kind() + ") has been open since " + when(alert.startedAt(), now)
                        + ": it " + alert.summary() + "; " + delivery(alert))
                .sorted()
                .toList();
        return open.isEmpty() ? Stream.of("it has no open alert") : open.stream();
    }

    private String delivery(AlertRecord alert) {
        if (alert.replayed()) {
            return "that came from data older than alerts.maxAge, and pages nobody";
        }
        if (settings.alerts().alertmanagers().isEmpty()) {
            return "nobody is told, since alerts.alertmanager.url is not set";
        }
        return alert.pages() || settings.alerts().notices()
                ? "it goes to Alertmanager"
                : "that is a notice, and only pages go to Alertmanager";
    }
}
