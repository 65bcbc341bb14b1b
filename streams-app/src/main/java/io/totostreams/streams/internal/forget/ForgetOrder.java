package io.totostreams.streams.internal.forget;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.promql.ExpressionParser;
import org.jspecify.annotations.Nullable;

/**
 * Tells every partition to delete some series. It is a record of the layout topic, which every instance
 * follows, and each partition answers there with a {@link Receipt} in the transaction that finishes the work.
 *
 * @param match a selector, or null for the whole job
 */
public record ForgetOrder(String id, String job, @Nullable String match) {
    /** The topic's other keys are jobs' names, which have no slash. */
    static final String KEY_PREFIX = "forget/";

    static final ObjectMapper JSON = new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    /**
     * One partition has carried an order out.
     *
     * @param series how many it has deleted
     * @param jobRuns whether the job is still in its instance's settings
     */
    public record Receipt(String order, int partition, long series, boolean jobRuns) {
        public String key() {
            return KEY_PREFIX + order + "/" + partition;
        }

        public byte[] toBytes() {
            return json(this);
        }
    }

    JobSelection selection() {
        return new JobSelection(job, match == null ? null : ExpressionParser.parseSelector(match));
    }

    String key() {
        return KEY_PREFIX + id;
    }

    byte[] toBytes() {
        return json(this);
    }

    private static byte[] json(Object value) {
        return JSON.valueToTree(value).toString().getBytes(UTF_8);
    }
}
