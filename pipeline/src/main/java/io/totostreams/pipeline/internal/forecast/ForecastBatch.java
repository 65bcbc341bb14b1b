package io.totostreams.pipeline.internal.forecast;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.series.PipelineOutput;
import io.totostreams.pipeline.internal.store.NewerFormatException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Forecasts that are due, made in one call of each model. A group on which its model fails costs the others nothing:
 * the job's earlier model stands in for that one forecast, and failing that it is reported as lost.
 */
public final class ForecastBatch {
    private final PartitionModels models;
    private final PipelineOutput output;
    private final Map<ForecastIssuer, Long> due = new LinkedHashMap<>();

    public ForecastBatch(PartitionModels models, PipelineOutput output) {
        this.models = models;
        this.output = output;
    }

    /** Adds the group's due forecast, or else one that is in arrears. A batch holds each group at most once. */
    public void add(ForecastIssuer issuer) {
        OptionalLong origin = issuer.dueOrigin().isPresent() ? issuer.dueOrigin() : issuer.takeArrears();
        origin.ifPresent(step -> due.put(issuer, step));
    }

    public int size() {
        return due.size();
    }

    public void run() {
        Map<SeasonalForecaster, Map<ForecastIssuer, SeasonalRequest>> calls = new LinkedHashMap<>();
        due.forEach((issuer, origin) -> {
            JobModel model = models.of(issuer.job());
            issuer.request(origin, issuer.schedule(model))
                    .ifPresentOrElse(
                            request -> calls.computeIfAbsent(model.forecaster(), key -> new LinkedHashMap<>())
                                    .put(issuer, request),
                            () -> issuer.setDue(null));
        });
        calls.forEach(this::call);
    }

    private void call(SeasonalForecaster forecaster, Map<ForecastIssuer, SeasonalRequest> requests) {
        Iterator<GroupForecast> forecasts;
        try {
            forecasts = forecaster.forecast(List.copyOf(requests.values())).iterator();
        } catch (BadInputException e) {
            String cause = causeOf(e);
            // Only a call with one group tells which group is at fault.
            requests.forEach((issuer, request) -> {
                if (requests.size() > 1) {
                    call(forecaster, Map.of(issuer, request));
                } else {
                    fallBack(issuer, request.plain().origin(), cause);
                }
            });
            return;
        }
        requests.forEach((issuer, request) -> {
            issuer.publish(request, forecasts.next(), models.of(issuer.job()).id(), outlookAndTotals(issuer, request));
            models.assignments().succeeded(issuer.job().name(), issuer.group());
        });
    }

    /** An outlook or a total that fails does not cost the forecast that it came with. */
    private OutlookAndTotals outlookAndTotals(ForecastIssuer issuer, SeasonalRequest request) {
        try {
            return issuer.outlookAndTotals(request);
        } catch (BadInputException e) {
            output.forecastFailed(issuer.group(), causeOf(e), false);
            return OutlookAndTotals.NONE;
        }
    }

    private void fallBack(ForecastIssuer issuer, long origin, String cause) {
        Assignment assignment = models.of(issuer.job()).assignment();
        models.assignments().failed(issuer.job().name(), issuer.group(), assignment.engine(), cause);
        Engine fallback = assignment.fallback();
        if (fallback == null && assignment.hasFallback()) {
            issuer.setDue(origin);
        } else {
            boolean stoodIn = fallback != null && standIn(fallback, issuer, origin);
            output.forecastFailed(issuer.group(), cause, stoodIn);
            issuer.goWithout(origin);
        }
    }

    /** Returns whether the fallback made the forecast. Its forecaster is not kept, as it hears of no correction. */
    private static boolean standIn(Engine fallback, ForecastIssuer issuer, long origin) {
        try (SeasonalForecaster forecaster = new SeasonalForecaster(fallback)) {
            JobModel model = JobModel.of(issuer.job(), Assignment.withoutFallback(fallback), forecaster);
            Optional<SeasonalRequest> request = issuer.request(origin, issuer.schedule(model));
            request.ifPresent(made ->
                    issuer.publish(made, forecaster.forecast(List.of(made)).get(0), model.id(), OutlookAndTotals.NONE));
            return request.isPresent();
        } catch (NewerFormatException e) {
            throw e;
        } catch (BadInputException e) {
            return false;
        }
    }

    /**
     * History is read during the call, and bytes of a later release are the fault of neither the group nor the model.
     */
    private static String causeOf(BadInputException failure) {
        if (failure instanceof NewerFormatException) {
            throw failure;
        }
        return String.valueOf(failure.getMessage());
    }
}
