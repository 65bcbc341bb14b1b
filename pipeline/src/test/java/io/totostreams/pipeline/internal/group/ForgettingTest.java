package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.schemas.internal.records.AlertRecord;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Deleting series. */
class ForgettingTest {
    private static final String A = "m{host=\"a\"}";
    private static final String B = "m{host=\"b\"}";

    @Test
    void aWholeJobLeavesNothingInTheStore() {
        Rig rig = new Rig("jobs.0.interval=1m", "jobs.0.context=64", "jobs.0.alerts.breach.above=-5");
        rig.sendMinutes(A, 0, 400);
        rig.sendMinutes(B, 0, 400);
        rig.work();
        assertThat(rig.alerts)
                .filteredOn(alert -> alert.kind().equals("breach"))
                .extracting(AlertRecord::firing)
                .containsExactly(true, true);

        assertThat(rig.forget("default", null)).isEqualTo(2);

        assertThat(rig.alerts)
                .filteredOn(alert -> alert.kind().equals("breach"))
                .extracting(AlertRecord::firing)
                .containsExactly(true, true, false, false);
        assertThat(rig.store.size()).isZero();
        assertThat(rig.counts.series()).isZero();
    }

    @Test
    void theRestOfAGroupIsForecastAsIfTheSeriesHadNeverBeenInIt() {
        String[] keys = {"jobs.0.interval=1m", "jobs.0.context=64", "jobs.0.groupBy=[]"};
        Rig alone = new Rig(keys);
        Rig rig = new Rig(keys);
        rig.sendMinutes(B, 0, 200);
        for (Rig each : List.of(rig, alone)) {
            each.sendMinutes(A, 0, 200);
            each.work();
            each.forecasts.clear();
        }

        assertThat(rig.forget("default", "{host=\"b\"}")).isEqualTo(1);
        for (Rig each : List.of(rig, alone)) {
            each.sendMinutes(A, 200, 240);
            each.work();
        }

        assertThat(rig.forecasts)
                .isNotEmpty()
                .usingRecursiveComparison()
                .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-3, Double.class)
                .isEqualTo(alone.forecasts);
        rig.restart();
        assertThat(rig.counts.series()).isOne();
    }

    @Test
    void pointsThatWaitForAnIntervalGoToo() {
        Rig rig = new Rig("jobs.0.groupBy=[]");
        rig.sendMinutes(A, 0, 3);
        rig.sendMinutes(B, 0, 3);

        assertThat(rig.forget("default", B)).isEqualTo(1);
        rig.restart();
        rig.sendMinutes(A, 3, 20);
        rig.work();

        assertThat(rig.history).extracting(step -> step.subject().series()).containsOnly(A);
        assertThat(rig.closedMinutes()).startsWith(0L, 1L, 2L, 3L);
    }

    @Test
    void aDerivedSeriesGoesWithItsInputs() {
        Rig rig = new Rig("derived=[{name: all, expr: sum(m)}]", "jobs.0.match.metric=[all, other]");
        rig.sendMinutes(A, 0, 30);
        rig.work();

        assertThat(rig.forget("default", "all")).isEqualTo(1);

        assertThat(rig.store.size()).isZero();
    }

    @Test
    void aRemovedJobCanBeForgottenInPartsAndOtherJobsStay() {
        Rig rig = new Rig("jobs=[{name: old, interval: 1m}, {name: kept, interval: 1m}]");
        rig.sendMinutes(A, 0, 30);
        rig.sendMinutes(B, 0, 30);
        rig.work();
        rig.start("jobs=[{name: kept, interval: 1m}]");

        assertThat(rig.forget("old", A)).isEqualTo(1);
        assertThat(rig.forget("old", null)).isEqualTo(1);
        assertThat(rig.forget("kept", null)).isEqualTo(2);
        assertThat(rig.store.size()).isZero();
    }

    @Test
    void theLongViewHasArchivedDaysAndAWeekAhead() {
        Rig rig = new Rig("jobs.0.interval=30m", "jobs.0.context=64", "jobs.0.refresh=64");
        IntStream.rangeClosed(0, 6 * 48).forEach(step -> rig.send(A, 30 * step, step % 48));
        rig.waitQuietly(100_000);

        LongView view = rig.longView("default/" + A, A);

        assertThat(view.past())
                .hasSize(6 * 48 + 1)
                .element(50)
                .isEqualTo(new LongView.Past(Rig.START + 50 * 1_800_000L, 2, 2, 2));
        assertThat(view.outlook().times()).hasSize(168).startsWith(Rig.START + 6 * 86_400_000L);
    }
}
