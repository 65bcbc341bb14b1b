package io.totostreams.streams.internal.clients;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RecordedHistoryTest {
    @Test
    void aStepThatLacksPartOfItsCountIsNotReplayed() {
        Subject subject = new Subject("web", "m", "m", Map.of());

        assertThat(Stream.of(Verdict.NONE, Verdict.RESET, Verdict.LEARNING, Verdict.UNFINISHED, Verdict.MUTED)
                        .map(verdict -> new ClosedStep(subject, Instant.EPOCH, 1000, 1, false, null, 0, null, verdict))
                        .filter(RecordedHistory::isWhole))
                .map(ClosedStep::verdict)
                .containsExactly(Verdict.NONE, Verdict.LEARNING, Verdict.MUTED);
    }
}
