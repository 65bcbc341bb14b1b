package io.totostreams.pipeline.internal.ingest;

/**
 * The input record that a point came in, kept so that a later stage can still reject it.
 *
 * @param bytes empty if the record is not worth carrying: it is large, or held other points too
 * @param keyHash of the record's key, or 0 if it has none
 */
public record Source(String topic, int partition, long offset, byte[] bytes, int keyHash) {
    public Source(String topic, int partition, long offset, byte[] bytes) {
        this(topic, partition, offset, bytes, 0);
    }

    public boolean sharesPartitionWith(String otherTopic, int otherPartition) {
        return partition == otherPartition && topic.equals(otherTopic);
    }

    public Source with(byte[] others) {
        return new Source(topic, partition, offset, others, keyHash);
    }

    public Source keyedBy(int hash) {
        return new Source(topic, partition, offset, bytes, hash);
    }
}
