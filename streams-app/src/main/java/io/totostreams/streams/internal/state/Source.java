package io.totostreams.streams.internal.state;

/** The input record that a point came in, kept so that a later stage can still reject it. */
public record Source(String topic, int partition, long offset, byte[] bytes) {
    public boolean sharesPartitionWith(String otherTopic, int otherPartition) {
        return partition == otherPartition && topic.equals(otherTopic);
    }
}
