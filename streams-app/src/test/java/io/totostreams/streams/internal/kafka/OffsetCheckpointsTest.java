package io.totostreams.streams.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.streams.internal.kafka.OffsetCheckpoints.Checkpoint;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class OffsetCheckpointsTest {
    private final OffsetCheckpoints checkpoints = new OffsetCheckpoints();

    @Test
    void aBacklogKeepsItsOldestCheckpointsAndItsNewest() {
        LongStream.rangeClosed(1, 1000).forEach(time -> checkpoints.add(new Checkpoint(time, Map.of())));

        assertThat(crossUpTo(0)).isEmpty();
        assertThat(crossUpTo(3)).contains(3L);
        assertThat(crossUpTo(999)).contains(OffsetCheckpoints.MOST - 1L);
        assertThat(crossUpTo(1000)).contains(1000L);
        assertThat(crossUpTo(1000)).isEmpty();
    }

    private Optional<Long> crossUpTo(long time) {
        return checkpoints
                .takeReached(checkpoint -> checkpoint.atMillis() <= time)
                .map(Checkpoint::atMillis);
    }
}
