package io.totostreams.forecaster.internal.chronos;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.runtime.CacheTensors;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.chronos.ChronosConfig;
import io.totostreams.model.internal.network.Dimensions;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Runs Chronos-2. A group's series and its covariates are rows that attend to each other, so it needs no regression.
 */
record ChronosForecaster(ChronosModel model, Network network) implements Forecaster {
    /** With more tokens in a call, matrix products are no faster for each token. */
    private static final int TOKENS_PER_CALL = 1024;

    /** A row this long gains more from skipping the attention across its group than from sharing a call. */
    private static final int TOKENS_TO_RUN_ALONE = 128;

    /**
     * Attention holds a number for each head and each pair of tokens. With 12 heads, this many take 400 MB.
     */
    private static final long MOST_PAIRS = 1 << 23;

    /**
     * Some of a request's series, with all of its covariates. A run fills in the series' {@code quantiles}.
     */
    private record Part(List<ChronosRow> rows, List<double[][]> quantiles, int tokens, int readout) {}

    @Override
    public List<GroupForecast> forecast(List<ForecastRequest> requests) {
        List<Part> parts = new ArrayList<>();
        List<GroupForecast> forecasts = new ArrayList<>();
        for (ForecastRequest request : requests) {

            double[][][] quantiles = new double[request.series().size()][Dimensions.DECILES][request.horizon()];
            parts.addAll(parts(request, Arrays.asList(quantiles)));
            forecasts.add(new GroupForecast(request, quantiles, request.covariateUses(Use.LEARNED), 0));
        }
        parts.sort(Comparator.comparingInt(Part::readout).thenComparingInt(Part::tokens));
        List<Part> batch = new ArrayList<>();
        for (Part part : parts) {
            if (!batch.isEmpty()
                    && (part.readout() != batch.get(0).readout()
                            || part.tokens() >= TOKENS_TO_RUN_ALONE
                            || (rows(batch) + part.rows().size()) * part.tokens() > TOKENS_PER_CALL)) {
                run(batch);
                batch.clear();
            }
            batch.add(part);
        }
        if (!batch.isEmpty()) {
            run(batch);
        }
        forecasts.forEach(forecast -> forecast.request().clip(forecast.quantiles()));
        return forecasts;
    }

    /** A request is one part, unless its group is so large that attention would not fit in memory. */
    private List<Part> parts(ForecastRequest request, List<double[][]> quantiles) {
        ChronosConfig config = model.weights().config();
        int origin =
                Math.min(request.contextSteps(), config.contextLength() - config.contextLength() % config.patchSize());
        int readout = (request.horizon() + config.patchSize() - 1) / config.patchSize();
        int length = origin + readout * config.patchSize();
        int skipped = request.contextSteps() - origin;
        List<ChronosRow> series = request.histories().stream()
                .map(history ->
                        ChronosRow.of(history.read(request.origin() - origin, request.origin()), origin, length))
                .toList();
        List<ChronosRow> covariates = request.usableCovariates().stream()
                .map(covariate -> Arrays.copyOfRange(
                        covariate.values(),
                        skipped,
                        Math.min(covariate.values().length, request.contextSteps() + request.horizon())))
                .map(values -> ChronosRow.of(values, origin, length))
                .toList();
        int tokens = series.get(0).tokens(config);
        long most = Math.max(
                1,
                Math.min(MOST_PAIRS / tokens / tokens, (long) Math.sqrt((double) MOST_PAIRS / tokens))
                        - covariates.size());
        int count = (int) ((series.size() + most - 1) / most);
        return IntStream.range(0, count)
                .mapToObj(part -> {
                    int from = part * series.size() / count;
                    int to = (part + 1) * series.size() / count;
                    return new Part(
                            Stream.concat(series.subList(from, to).stream(), covariates.stream())
                                    .toList(),
                            quantiles.subList(from, to),
                            tokens,
                            readout);
                })
                .toList();
    }

    private void run(List<Part> batch) {
        ChronosConfig config = model.weights().config();
        float[] predictions = network.run(input(batch, config), false).predictions();
        int[] places = config.placesOfDeciles();
        int firstRow = 0;
        for (Part part : batch) {
            for (int row = 0; row < part.quantiles().size(); row++) {
                ChronosRow read = part.rows().get(row);
                double[][] quantiles = part.quantiles().get(row);
                for (int step = 0; step < quantiles[0].length; step++) {
                    int start = ((firstRow + row) * part.readout() * config.patchSize() + step)
                            * config.levels().size();
                    double[] deciles = IntStream.of(places)
                            .mapToDouble(place -> read.unscale(predictions[start + place]))
                            .sorted()
                            .toArray();
                    Stats.setStep(quantiles, step, deciles);
                }
            }
            firstRow += part.rows().size();
        }
    }

    /** Shorter parts are padded on the left, so that every row ends in the tokens that are read. */
    private Network.Input input(List<Part> batch, ChronosConfig config) {
        int rows = rows(batch);
        int tokens = batch.get(batch.size() - 1).tokens();
        int features = network.dimensions().features();
        float[] inputs = new float[rows * tokens * features];
        long[] groups = new long[rows * tokens];
        long[] positions = new long[rows * tokens];
        Arrays.fill(groups, -1);
        int end = 0;
        for (int group = 0; group < batch.size(); group++) {
            Part part = batch.get(group);
            for (ChronosRow row : part.rows()) {
                end += tokens;
                for (int token = 0; token < part.tokens(); token++) {
                    int slot = end - part.tokens() + token;
                    positions[slot] = token;
                    groups[slot] = row.writeToken(token, config, inputs, slot * features) ? group : -1;
                }
            }
        }
        return new Network.Input(
                rows,
                tokens,
                batch.get(0).readout(),
                FloatBuffer.wrap(inputs),
                LongBuffer.wrap(groups),
                LongBuffer.wrap(positions),
                FloatBuffer.allocate(0),
                new CacheTensors(network.cacheShape(), 0, List.of()));
    }

    private static int rows(List<Part> batch) {
        return batch.stream().mapToInt(part -> part.rows().size()).sum();
    }
}
