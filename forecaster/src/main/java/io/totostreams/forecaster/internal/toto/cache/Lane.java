package io.totostreams.forecaster.internal.toto.cache;

import io.totostreams.forecaster.internal.runtime.CacheTensors;
import io.totostreams.forecaster.internal.scaling.CausalScaler;
import io.totostreams.forecaster.internal.scaling.Moments;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The cached start of one context of one group: a token for each patch of each series. Between {@link KvCache#borrow}
 * and {@link KvCache#giveBack} it belongs to one thread.
 */
public final class Lane {
    /**
     * Origins that differ by whole patches cut history at the same places, and so share a lane.
     *
     * @param owner who made the lane, so that it can drop all of its own
     * @param phase the origin modulo the patch size
     */
    public record Key(Object owner, String group, int phase) {}

    /**
     * What must stay the same for cached tokens to be of use.
     *
     * @param contents compared by value
     */
    public record Layout(int rows, Object contents) {}

    private final Key key;
    private final long contextStart;
    private final Layout layout;
    private final boolean established;

    /** The first page of every series, then the second of every series, and so on. */
    private final List<Page> pages = new ArrayList<>();

    private int tokens;
    private @Nullable Object basis;

    Lane(Key key, long contextStart, Layout layout, boolean established) {
        this.key = key;
        this.contextStart = contextStart;
        this.layout = layout;
        this.established = established;
    }

    public int tokens() {
        return tokens;
    }

    /** Whatever the lane's user last said that its tokens were made with. */
    public @Nullable Object basis() {
        return basis;
    }

    public void setBasis(Object basis) {
        this.basis = basis;
    }

    /** The scaler's state after the last cached token. */
    public Moments moments(int row) {
        return tokens == 0 ? Moments.NONE : moments(row, tokens - 1);
    }

    public Moments moments(int row, int token) {
        return page(row, token).moments(token % Page.TOKENS);
    }

    /** How many values the series has had up to the end of a token. */
    public long observations(int row, int token) {
        return page(row, token).observations(token % Page.TOKENS);
    }

    /** Copies one series to the start of a row of a batch, a tensor at a time, which the processor can prefetch. */
    public void copyTo(int row, CacheTensors past, int batchRow) {
        for (int tensor = 0; tensor < past.shape().tensors(); tensor++) {
            for (int token = 0; token < tokens; token += Page.TOKENS) {
                page(row, token).read(tensor, Math.min(Page.TOKENS, tokens - token), past, batchRow, token);
            }
        }
    }

    /**
     * Adds tokens, for which {@link KvCache#reserve} has made room.
     *
     * @param moments for each series, the scaler's state after each new token
     */
    public void append(int count, List<Moments[]> moments, CacheTensors present, int firstRow, int firstToken) {
        for (int row = 0; row < layout.rows(); row++) {
            for (int i = 0; i < count; i++) {
                int slot = (tokens + i) % Page.TOKENS;
                page(row, tokens + i).write(slot, moments.get(row)[i], present, firstRow + row, firstToken + i);
            }
        }
        tokens += count;
    }

    Key key() {
        return key;
    }

    long contextStart() {
        return contextStart;
    }

    /** Whether the group had a lane when it asked for this one. */
    boolean isEstablished() {
        return established || tokens > 0;
    }

    boolean continues(long start, Layout wanted) {
        return contextStart == start && layout.equals(wanted);
    }

    /** How many more pages a length of {@code total} tokens needs. */
    int pagesShortOf(int total) {
        return Math.floorDiv(total + Page.TOKENS - 1, Page.TOKENS) * layout.rows() - pages.size();
    }

    boolean isOwnedBy(PagePool pool) {
        return pages.stream().allMatch(pool::owns);
    }

    void addPage(Page page) {
        pages.add(page);
    }

    /** Keeps at most {@code limit} tokens, and fewer if those borrowed their scale from the ones that go. */
    void truncate(long limit, PagePool pool) {
        tokens = (int) Math.max(0, Math.min(tokens, limit));
        while (!isSettled()) {
            tokens--;
        }
        while (pagesShortOf(tokens) < 0) {
            pool.give(pages.remove(pages.size() - 1));
        }
    }

    private boolean isSettled() {
        for (int row = 0; row < layout.rows(); row++) {
            if (!CausalScaler.isSettled(moments(row))) {
                return false;
            }
        }
        return true;
    }

    private Page page(int row, int token) {
        return pages.get(token / Page.TOKENS * layout.rows() + row);
    }
}
