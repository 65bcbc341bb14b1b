package io.totostreams.pipeline.internal.groups;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.store.StoreDump;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The bytes were written by the first release, and must never be written again. */
class StoredFormatTest {
    private static final String[] SETTINGS = {"jobs.0.counters=total", "jobs.0.deltas=amount"};
    private static final List<String> SERIES = List.of("level{host=\"é\"}", "total", "amount");

    @Test
    void theStateOfTheFirstReleaseCarriesOnAsIfNothingHappened() throws IOException {
        Rig undisturbed = new Rig(SETTINGS);
        send(undisturbed, 0, 40);
        // Too few for an interval, so these are stored as they were routed.
        undisturbed.sendMinutes("early", 0, 3);
        undisturbed.work();

        undisturbed.forecasts.clear();
        undisturbed.history.clear();
        Rig upgraded = new Rig(SETTINGS);
        StoreDump.load("groups.txt", upgraded.store);
        upgraded.restart();

        for (Rig rig : List.of(undisturbed, upgraded)) {
            rig.send("amount", 39, value(39));
            send(rig, 40, 60);
            rig.sendMinutes("early", 3, 30);
            rig.waitQuietly(10_000);
        }

        assertThat(upgraded.history).hasSize(3 * 22 + 30).containsExactlyInAnyOrderElementsOf(undisturbed.history);
        assertThat(upgraded.forecasts)
                .isNotEmpty()
                .usingRecursiveComparison()
                .ignoringCollectionOrder()
                .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-2, Double.class)
                .isEqualTo(undisturbed.forecasts);
    }

    private static void send(Rig rig, int from, int to) {
        IntStream.range(from, to).forEach(minute -> SERIES.forEach(series -> rig.send(series, minute, value(minute))));
    }

    private static double value(int minute) {
        return minute * 3 + minute % 3 - 2;
    }
}
