package io.totostreams.streams.internal.topology;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class TimeShareTest {
    private final TimeShare share = new TimeShare();

    @Test
    void busyTasksTakeTurnsAndFlowingInputGetsHalfTheTime() {
        assertThat(slices(true)).containsExactly("a0", "b500", "a1000", "b1500");
    }

    @Test
    void withNoInputWorkResumesAtTheNextTick() {
        assertThat(slices(false)).startsWith("a0", "b260", "a520", "b780");
    }

    private List<String> slices(boolean inputFlows) {
        List<String> slices = new ArrayList<>();
        for (long now = 0; now < 2000; now += 10) {
            if (inputFlows) {
                share.recordRead(now);
            }
            for (String task : List.of("a", "b")) {
                if (share.mayWork(task, now)) {
                    slices.add(task + now);
                    share.worked(now, 250);
                    now += 250;
                }
            }
        }
        return slices;
    }
}
