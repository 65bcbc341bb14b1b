package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.group.InputWatermark;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.apache.kafka.common.TopicPartition;

/**
 * Works out the {@link InputWatermark} of each partition of groups, from offsets alone. It notes the time and the
 * end of
 * each input partition. Once the application has committed that far, those points are in the re-keyed topic, whose ends
 * it notes in turn. Once a partition of that has been committed as far too, it is settled up to the noted time. For one
 * thread.
 */
final class Watermarks {
    /** Says whether every record of a partition before an offset has been processed and committed. */
    interface Progress {
        boolean hasReached(TopicPartition partition, long end);
    }

    private static final class Routing {
        final OffsetCheckpoints<Long> checkpoints = new OffsetCheckpoints<>();

        /** All that the partition held before this time has been routed. */
        long routedMillis;

        /** Until the application has caught up with it once, any group may have points in it. */
        boolean isNew = true;
    }

    private final Map<TopicPartition, Routing> inputs = new HashMap<>();
    private final Map<TopicPartition, OffsetCheckpoints<InputWatermark>> rekeyed = new HashMap<>();
    private long lookedMillis;
    private InputWatermark routed = InputWatermark.at(0);

    /** Takes the ends of all the input partitions that exist. Returns whether more has been routed. */
    boolean noteInputs(long nowMillis, Map<TopicPartition, Long> ends, Progress progress) {
        inputs.keySet().retainAll(ends.keySet());
        Map<InputWatermark.Input, Long> times = new HashMap<>();
        long limit = nowMillis;
        for (Map.Entry<TopicPartition, Long> end : ends.entrySet()) {
            TopicPartition partition = end.getKey();
            Routing routing = inputs.computeIfAbsent(partition, key -> new Routing());
            routing.checkpoints.add(end.getValue(), nowMillis);
            Optional<Long> reached = routing.checkpoints.takeReached(offset -> progress.hasReached(partition, offset));
            // At the last look, it did not exist yet.
            routing.routedMillis = reached.orElse(routing.routedMillis == 0 ? lookedMillis : routing.routedMillis);
            routing.isNew &= reached.isEmpty();
            times.put(new InputWatermark.Input(partition.topic(), partition.partition()), routing.routedMillis);
            limit = routing.isNew ? Math.min(limit, routing.routedMillis) : limit;
        }
        lookedMillis = limit == 0 ? 0 : nowMillis;
        InputWatermark before = routed;
        routed = new InputWatermark(
                times,
                Math.min(limit, times.values().stream().max(Long::compare).orElse(limit)));
        return !routed.equals(before);
    }

    /** For a topic that has been deleted and made again, whose offsets start afresh. */
    void forget(String topic) {
        inputs.keySet().removeIf(partition -> partition.topic().equals(topic));
        rekeyed.keySet().removeIf(partition -> partition.topic().equals(topic));
    }

    /** Takes the ends of the re-keyed topic, which must have been read after the inputs were last noted. */
    void noteRekeyed(Map<TopicPartition, Long> ends) {
        ends.forEach((partition, end) -> rekeyed.computeIfAbsent(partition, key -> new OffsetCheckpoints<>())
                .add(end, routed));
    }

    /** Tells of each partition of groups that has got further. Each goes at its own pace. */
    void settle(Progress progress, BiConsumer<Integer, InputWatermark> onSettled) {
        rekeyed.forEach((partition, checkpoints) -> checkpoints
                .takeReached(end -> progress.hasReached(partition, end))
                .ifPresent(settled -> onSettled.accept(partition.partition(), settled)));
    }

    /** The input partition that has been waited for longest, if that is since before a time. */
    Optional<TopicPartition> inputBehind(long sinceMillis) {
        return inputs.entrySet().stream()
                .filter(input -> input.getValue().routedMillis < sinceMillis)
                .min(Comparator.comparingLong(input -> input.getValue().routedMillis))
                .map(Map.Entry::getKey);
    }
}
