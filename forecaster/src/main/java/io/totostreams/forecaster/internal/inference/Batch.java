package io.totostreams.forecaster.internal.inference;

import io.totostreams.forecaster.internal.cache.Lane;
import io.totostreams.forecaster.internal.runtime.CacheShape;
import io.totostreams.forecaster.internal.runtime.CacheTensors;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.scaling.Scaled;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * The feeds that share one call of the network. Shorter ones are padded on the left, so that every row ends in the
 * tokens that are read; group ids keep the groups apart.
 */
final class Batch {
    /** Matrix products gain little beyond this, and variate attention grows with the square of the rows. */
    private static final int MAX_ROWS = 64;

    private static final int MAX_TOKENS = 512;
    private static final long MAX_PAST_BYTES = 96 << 20;
    private static final int EMPTY = -1;

    private final List<Feed> feeds = new ArrayList<>();
    private int rows;
    private int tokens;
    private int past;

    /** Puts feeds of like length together: a rebuild among cached steps would pad them all to its own length. */
    static List<Batch> pack(List<Feed> feeds, CacheShape shape) {
        List<Feed> sorted = new ArrayList<>(feeds);
        sorted.sort(Comparator.comparingInt(Feed::readout)
                .thenComparingInt(Feed::tokens)
                .thenComparingInt(feed -> feed.lane().tokens()));
        List<Batch> batches = new ArrayList<>();
        for (Feed feed : sorted) {
            if (batches.isEmpty() || !batches.get(batches.size() - 1).hasRoomFor(feed, shape)) {
                batches.add(new Batch());
            }
            batches.get(batches.size() - 1).add(feed);
        }
        return batches;
    }

    private boolean hasRoomFor(Feed feed, CacheShape shape) {
        Feed shortest = feeds.get(0);
        long allRows = (long) rows + feed.rows().size();
        long pastBytes = allRows * Math.max(past, feed.lane().tokens()) * shape.floatsPerToken() * Float.BYTES;
        return feed.readout() == shortest.readout()
                && feed.tokens() <= shortest.tokens() + shortest.tokens() / 8 + (rows < 8 ? 1 : 0)
                && allRows <= MAX_ROWS
                && allRows * feed.tokens() <= MAX_TOKENS
                && pastBytes <= MAX_PAST_BYTES;
    }

    private void add(Feed feed) {
        feeds.add(feed);
        rows += feed.rows().size();
        tokens = Math.max(tokens, feed.tokens());
        past = Math.max(past, feed.lane().tokens());
    }

    List<Feed> feeds() {
        return feeds;
    }

    /** Where a feed's first token sits in its rows. */
    int padding(Feed feed) {
        return tokens - feed.tokens();
    }

    Network.Input input(Network network, boolean maskEmpty, Scratch scratch) {
        int features = network.dimensions().features();
        CacheShape shape = network.cacheShape();
        float[] patches = new float[rows * tokens * features];
        long[] groups = new long[rows * tokens];
        long[] positions = new long[rows * tokens];
        Arrays.fill(groups, EMPTY);
        FloatBuffer visible = FloatBuffer.allocate(rows * past);
        CacheTensors cached =
                CacheTensors.over(scratch.floats((long) rows * past * shape.floatsPerToken()), shape, rows, past);
        int batchRow = 0;
        for (int group = 0; group < feeds.size(); group++) {
            Feed feed = feeds.get(group);
            Lane lane = feed.lane();
            for (int row = 0; row < feed.rows().size(); row++, batchRow++) {
                lane.copyTo(row, cached, batchRow);
                for (int token = 0; token < lane.tokens(); token++) {
                    visible.put(batchRow * past + token, maskEmpty && lane.isEmptyPatch(row, token) ? 0 : 1);
                }
                Scaled scaled = feed.rows().get(row);
                int first = batchRow * tokens + padding(feed);
                System.arraycopy(scaled.features(), 0, patches, first * features, scaled.features().length);
                long observed = lane.moments(row).count();
                for (int token = 0; token < feed.tokens(); token++) {
                    int slot = first + token;
                    positions[slot] = lane.tokens() + (long) token;
                    if (token >= feed.patches()) {
                        // A placeholder: no values, and every flag says missing.
                        Arrays.fill(patches, slot * features + network.patchSize(), (slot + 1) * features, 1);
                        groups[slot] = group;
                    } else if (!maskEmpty || scaled.moments()[token].count() > observed) {
                        observed = scaled.moments()[token].count();
                        groups[slot] = group;
                    }
                }
            }
        }
        return new Network.Input(
                rows,
                tokens,
                feeds.get(0).readout(),
                FloatBuffer.wrap(patches),
                LongBuffer.wrap(groups),
                LongBuffer.wrap(positions),
                visible,
                cached);
    }
}
