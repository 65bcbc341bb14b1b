package io.totostreams.files.internal.report;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.SeasonKeys;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.forecast.Totals;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Forecasts a whole file from one origin, as steps, as an outlook or as totals, whichever its job asks for. */
public final class FileForecast implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(FileForecast.class);

    /** As the service's {@code maxGroupSize} is by default. The model's memory grows with the square of it. */
    private static final int MOST_IN_A_GROUP = 256;

    private final SeasonalForecaster forecaster;
    private final JobGroup whole;
    private final @Nullable JobGroup plain;
    private final ForecastPrinter printer;
    private boolean explained;

    /** With a what-if, {@code whole} has its events and {@code plain} lacks them. Otherwise that is null. */
    public FileForecast(Model.Loaded loaded, JobGroup whole, @Nullable JobGroup plain, ForecastPrinter printer) {

        this.forecaster = new SeasonalForecaster(loaded.newEngine(0));
        this.whole = whole;
        this.plain = plain;
        this.printer = printer;
    }

    public void run(SeasonalRequest request) {
        int series = request.seasonal().size();
        int parts = (series + MOST_IN_A_GROUP - 1) / MOST_IN_A_GROUP;
        if (parts > 1) {
            LOG.info("{} series are too many to read together, and are forecast in {} groups", series, parts);
        }
        Job job = whole.job();
        for (int part = 0; part < parts; part++) {
            SeasonalRequest some = request.rows(part * series / parts, (part + 1) * series / parts);
            if (job.totals() != null) {
                totals(some, job.totals());
            } else if (job.seasons().outlook() != null) {
                outlook(some, job.seasons().outlook());
            } else {
                print(
                        whole.group(),
                        forecaster.forecast(List.of(some)).get(0),
                        other -> forecaster
                                .forecast(List.of(some.with(other.group().covariates())))
                                .get(0));
            }
        }
        if (!explained) {
            throw new BadInputException("an outlook needs " + SeasonalSeries.DAYS_NEEDED
                    + " days of history before the day of its origin, and no series has them");
        }
    }

    @Override
    public void close() {
        forecaster.close();
    }

    private void totals(SeasonalRequest request, TotalsRule rule) {
        Totals made = Totals.of(whole.totalsPlan(), request, false, forecaster);
        explain(request.plain(), made.uses(), whole.group().grid());
        Instant origin = whole.group().grid().start(request.plain().origin());
        if (plain == null) {
            printer.totals(origin, rule, made, null);
        } else {
            printer.totals(origin, rule, Totals.of(plain.totalsPlan(), request, false, forecaster), made);
        }
    }

    private void outlook(SeasonalRequest request, Duration reach) {
        SeasonKeys.outlookFault(whole.job(), whole.group().grid().interval()).ifPresent(fault -> {
            throw new BadInputException(fault);
        });
        Function<JobGroup, Optional<Outlook>> outlookOf =
                one -> Outlook.of(request, reach, one.group().covariates(), forecaster);
        outlookOf
                .apply(whole)
                .ifPresent(made -> print(
                        whole.group().rolledUp(made.grid()),
                        made.forecast(),
                        other -> outlookOf.apply(other).orElseThrow().forecast()));
    }

    private void print(FileGroup group, GroupForecast made, Function<JobGroup, GroupForecast> again) {
        explain(made.request(), made.covariates(), group.grid());
        ForecastNotes.tellOfCycles(made);
        if (plain == null) {
            printer.steps(group, made, null);
        } else {
            printer.steps(group, again.apply(plain), made);
        }
    }

    /** Once, since all parts have the same covariates. */
    private void explain(ForecastRequest request, Map<String, Use> uses, Grid grid) {
        if (!explained) {
            ForecastNotes.explain(request, uses, grid);
        }
        explained = true;
    }
}
