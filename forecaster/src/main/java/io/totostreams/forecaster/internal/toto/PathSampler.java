package io.totostreams.forecaster.internal.toto;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.runtime.CacheShape;
import io.totostreams.forecaster.internal.runtime.CacheTensors;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.scaling.Moments;
import io.totostreams.forecaster.internal.scaling.Toto1Scaler;
import io.totostreams.model.internal.toto1.Toto1Config;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Toto 1.0 beyond its first patch: draws a patch, feeds it back, and so on, along many paths.
 *
 * <p>The paths of a call lie side by side on the <em>token</em> axis, each with a group id of its own. So they all read
 * one copy of the context's cache, where a row for each path would need a copy for each. Their own earlier tokens
 * follow the context in that cache, and a mask shows each path only its own.
 */
final class PathSampler {
    static final int PATHS = 256;

    private static final int MAX_TOKENS_PER_CALL = 256;

    /** Each path pays for attention over the masked tokens of the others, so long horizons take fewer at a time. */
    private static final int MAX_PATH_TOKENS = 512;

    private final Toto1Config config;
    private final Network network;
    private final TokenInput feed;
    private final List<NextPatch> first;
    private final int rows;
    private final int patches;
    private final int contextTokens;
    private final int pathsPerCall;
    private final CacheTensors past;

    /** [targets, paths, steps]. Covariates are known, and not drawn. */
    private final double[][][] paths;

    PathSampler(Toto1Config config, CachingEngine engine, Codec.Answer answer, List<NextPatch> first) {
        this.config = config;
        this.network = engine.network();
        this.feed = answer.feed();
        this.first = first;
        this.rows = first.size();
        this.patches = feed.variates().horizonPatches();
        this.contextTokens = feed.lane().tokens() + feed.patches();
        this.pathsPerCall =
                Integer.highestOneBit(Math.max(1, Math.min(MAX_TOKENS_PER_CALL / rows, MAX_PATH_TOKENS / patches)));
        this.paths = new double[feed.variates().targets()][PATHS][patches * config.patchSize()];

        CacheShape shape = network.cacheShape();
        int capacity = contextTokens + pathsPerCall * (patches - 2);
        past = CacheTensors.over(
                engine.scratch().bytes((long) rows * capacity * shape.bytesPerToken()), shape, rows, capacity);
        for (int row = 0; row < rows; row++) {
            answer.copyContext(row, past, row);
        }
    }

    /** Sets the deciles of every step after the first patch, as interpolated order statistics of the paths. */
    void fillLaterPatches(double[][][] quantiles) {
        for (int firstPath = 0; firstPath < PATHS; firstPath += pathsPerCall) {
            sample(firstPath);
        }
        for (int row = 0; row < quantiles.length; row++) {
            for (int step = config.patchSize(); step < feed.request().horizon(); step++) {
                int at = step;
                double[] deciles = Stats.deciles(
                        Arrays.stream(paths[row]).mapToDouble(path -> path[at]).toArray());
                Stats.setStep(quantiles[row], step, deciles);
            }
        }
    }

    /** A slot is one path of one row: {@code row · pathsPerCall + path}. */
    private void sample(int firstPath) {
        int slots = rows * pathsPerCall;
        int drawnSlots = paths.length * pathsPerCall;
        SplittableRandom[] random = new SplittableRandom[slots];
        double[][] values = new double[slots][];
        Toto1Scaler.Patch[] inputs = new Toto1Scaler.Patch[slots];
        for (int slot = 0; slot < slots; slot++) {
            int row = slot / pathsPerCall;
            inputs[slot] = first.get(row).input();
            if (slot < drawnSlots) {
                random[slot] = seeded(feed.request(), row, firstPath + slot % pathsPerCall);
                values[slot] = paths[row][firstPath + slot % pathsPerCall];
                first.get(row).draw(random[slot], values[slot], 0);
            } else {
                values[slot] = feed.variates().read(row, contextTokens, contextTokens + patches - 1);
            }
        }
        for (int drawn = 1; drawn < patches; drawn++) {
            for (int slot = 0; slot < slots; slot++) {
                Moments context = feed.rows().get(slot / pathsPerCall).last();
                inputs[slot] = new Toto1Scaler(config, context)
                        .scale(values[slot], (drawn - 1) * config.patchSize(), inputs[slot].after());
            }
            boolean more = drawn < patches - 1;
            Network.Output output = network.run(input(inputs, drawn - 1), more);
            for (int slot = 0; slot < drawnSlots; slot++) {
                NextPatch.of(config, inputs[slot], output.predictions(), slot)
                        .draw(random[slot], values[slot], drawn * config.patchSize());
            }
            for (int row = 0; more && row < rows; row++) {
                output.present().copy(row, 0, pathsPerCall, past, row, contextTokens + (drawn - 1) * pathsPerCall);
            }
        }
    }

    /** {@code earlier} is how many tokens of its own each path already has in the cache. */
    private Network.Input input(Toto1Scaler.Patch[] inputs, int earlier) {
        int width = network.dimensions().features();
        float[] features = new float[inputs.length * width];
        long[] groups = new long[inputs.length];
        long[] positions = new long[inputs.length];
        float[] visible = new float[inputs.length * past.tokens()];
        for (int slot = 0; slot < inputs.length; slot++) {
            int path = slot % pathsPerCall;
            System.arraycopy(inputs[slot].features(), 0, features, slot * width, config.patchSize());
            config.labels()
                    .mark(features, (slot + 1) * width, feed.variates().label(slot / pathsPerCall), contextTokens);
            groups[slot] = path;
            positions[slot] = (long) contextTokens + earlier;
            int start = slot * past.tokens();
            Arrays.fill(visible, start, start + contextTokens, 1);
            for (int token = 0; token < earlier; token++) {
                visible[start + contextTokens + token * pathsPerCall + path] = 1;
            }
        }
        return new Network.Input(
                rows,
                pathsPerCall,
                pathsPerCall,
                FloatBuffer.wrap(features),
                LongBuffer.wrap(groups),
                LongBuffer.wrap(positions),
                FloatBuffer.wrap(visible),
                past);
    }

    /** By series and origin alone, so that a replay, a restart and a file all draw the same paths. */
    static SplittableRandom seeded(ForecastRequest request, int row, int path) {
        long series = SeriesId.parse(request.series().get(row)).key().hashCode();
        long seed = new SplittableRandom(series).nextLong() + request.origin();
        return new SplittableRandom(new SplittableRandom(seed).nextLong() + path);
    }
}
