package io.totostreams.streams.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.group.InputWatermark;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Two input partitions and one of groups, with offsets that the test moves. */
class WatermarksTest {
    private static final TopicPartition CALM = new TopicPartition("a", 0);
    private static final TopicPartition BUSY = new TopicPartition("b", 0);
    private static final TopicPartition GROUPS = new TopicPartition("by-group", 0);

    private final Watermarks watermarks = new Watermarks();
    private final Map<TopicPartition, Long> ends = new HashMap<>(Map.of(CALM, 0L, BUSY, 0L));
    private final Map<TopicPartition, Long> committed = new HashMap<>();
    private long rekeyedEnd;
    private InputWatermark settled = InputWatermark.at(0);

    @Test
    void nothingIsSettledUntilBothStagesHaveCommittedIt() {
        ends.put(CALM, 5L);
        look(10);
        look(20);
        assertThat(settled.all()).isZero();

        committed.put(CALM, 5L);
        rekeyedEnd = 5;
        look(30);
        assertThat(settled.all()).isZero();

        committed.put(GROUPS, 5L);
        look(40);
        assertThat(settled.all()).isEqualTo(40);
    }

    @Test
    void aFloodHoldsUpOnlyItsOwnPartitionAndKeepsItsOldestCheckpoints() {
        look(1);
        for (long now = 2; now <= 1000; now++) {
            ends.put(BUSY, now);
            look(now);
        }
        committed.put(BUSY, 3L);
        look(1001);

        assertThat(settled)
                .isEqualTo(new InputWatermark(
                        Map.of(new InputWatermark.Input("a", 0), 1001L, new InputWatermark.Input("b", 0), 3L), 1001));
        assertThat(watermarks.inputBehind(500)).contains(BUSY);
    }

    @Test
    void aTopicThatIsDeletedWithRecordsUnreadHoldsNothingUp() {
        look(10);
        ends.put(BUSY, 99L);
        look(20);
        ends.remove(BUSY);
        look(30);

        assertThat(settled.all()).isEqualTo(30);
    }

    @Test
    void aTopicThatIsMadeAgainHoldsEveryGroupUpUntilItHasBeenRead() {
        look(10);
        watermarks.forget("b");
        ends.put(BUSY, 7L);
        look(20);
        look(30);
        assertThat(settled.limit()).isEqualTo(10);

        committed.put(BUSY, 7L);
        look(40);
        assertThat(settled.all()).isEqualTo(40);
    }

    private void look(long now) {
        Watermarks.Progress progress = (partition, end) -> committed.getOrDefault(partition, 0L) >= end;
        if (watermarks.noteInputs(now, ends, progress)) {
            watermarks.noteRekeyed(Map.of(GROUPS, rekeyedEnd));
        }
        watermarks.settle(progress, (partition, reached) -> settled = reached);
    }
}
