package io.totostreams.ensembles.internal.mixing;

import io.totostreams.core.internal.series.History;
import io.totostreams.ensembles.internal.gate.Loss;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How well each member of a pool has just forecast a series. Features say what kind of series it is, but only a trial
 * shows that one member knows this series better than the rest.
 */
public final class TrackRecord {
    private static final int TRIALS = 2;
    private static final int LONGEST_TRIAL = 64;
    private static final int LEAST_CONTEXT = 64;

    /** Added to each loss as a share of the members' mean, so that one perfect trial does not settle all. */
    private static final double FLOOR = 0.02;

    /** Answers each request, with nothing for one that it fails on. */
    public interface Member {
        List<Optional<GroupForecast>> forecast(List<ForecastRequest> trials);
    }

    private TrackRecord() {}

    /**
     * [series, members]: the mean logarithm of a member's loss over the members' mean loss. It is 0 where nothing could
     * be tried. The trials end where the features do, and have no covariates, so they last as long as the features.
     */
    public static float[][] of(ForecastRequest request, int patchSize, List<Member> members) {
        float[][] record = new float[request.series().size()][members.size()];
        List<ForecastRequest> trials = trials(request, patchSize);
        if (trials.isEmpty()) {
            return record;
        }
        List<List<Optional<GroupForecast>>> answers =
                members.stream().map(member -> member.forecast(trials)).toList();
        for (int trial = 0; trial < trials.size(); trial++) {
            List<String> tried = trials.get(trial).series();
            for (int row = 0; row < tried.size(); row++) {
                double[] losses = new double[members.size()];
                for (int member = 0; member < losses.length; member++) {
                    losses[member] = loss(answers.get(member).get(trial).orElse(null), row);
                }
                add(losses, record[request.series().indexOf(tried.get(row))]);
            }
        }
        return record;
    }

    /** The group that a request's trials are in. Nothing tells it of corrections, so the caller must forget it. */
    public static String groupOf(ForecastRequest request) {
        return request.group() + " trial";
    }

    /** The gate's margins, less {@code trust} times a series' record. */
    public static float[] adjust(float[] margins, float[] record, double trust) {
        float[] adjusted = margins.clone();
        for (int member = 0; member < adjusted.length; member++) {
            adjusted[member] -= (float) (trust * record[member]);
        }
        return adjusted;
    }

    private static List<ForecastRequest> trials(ForecastRequest request, int patchSize) {
        int length = (Math.min(request.horizon(), LONGEST_TRIAL) + patchSize - 1) / patchSize * patchSize;
        int end = Pool.weighedSteps(request.contextSteps()) / patchSize * patchSize;
        Map<String, History> histories = new LinkedHashMap<>();
        IntStream.range(0, request.series().size())
                .forEach(row -> histories.put(
                        request.series().get(row), request.histories().get(row)));
        return IntStream.range(0, TRIALS)
                .map(trial -> end - (TRIALS - trial) * length)
                .filter(context -> context >= LEAST_CONTEXT)
                .mapToObj(context -> ForecastRequest.of(
                                groupOf(request),
                                request.contextStart(),
                                request.contextStart() + context,
                                length,
                                histories)
                        .every(request.interval()))
                .filter(trial -> !trial.series().isEmpty())
                .toList();
    }

    /** NaN for a member that failed. */
    private static double loss(@Nullable GroupForecast forecast, int row) {
        if (forecast == null || !forecast.isFinite(row)) {
            return Double.NaN;
        }
        ForecastRequest trial = forecast.request();
        double[] actuals = trial.histories().get(row).read(trial.origin(), trial.origin() + trial.horizon());
        double[] deciles = Arrays.stream(forecast.quantiles()[row])
                .flatMapToDouble(Arrays::stream)
                .toArray();
        return new Loss().add(deciles, actuals).total();
    }

    private static void add(double[] losses, float[] record) {
        double mean = Arrays.stream(losses).filter(Double::isFinite).average().orElse(0);
        for (int member = 0; member < losses.length && mean > 0; member++) {
            if (Double.isFinite(losses[member])) {
                record[member] += (float) (Math.log((losses[member] / mean + FLOOR) / (1 + FLOOR)) / TRIALS);
            }
        }
    }
}
