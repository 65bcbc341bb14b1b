package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.Toto;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.forecast.Assignment;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ModelSwapTest {
    private static final String JOB = "jobs=[{interval: 1m, context: 128, horizon: 8}]";

    @Test
    void aSwapToAnotherPatchSizeAndBackLosesAndRepeatsNoOrigin() {
        Rig undisturbed = new Rig(JOB);
        undisturbed.sendMinutes("m", 0, 300);
        undisturbed.work();
        Rig rig = new Rig(JOB);
        try (Network starter = new Network(Models.find("starter"), Compute.cpu(1))) {
            List<Network> models = List.of(Rig.TOTO2, starter, Rig.TOTO2);
            for (int part = 0; part < 3; part++) {
                int before = rig.forecasts.size();
                rig.serve(models.get(part));
                rig.sendMinutes("m", 100 * part, 100 * part + 100);
                rig.work();
                assertThat(rig.forecasts.subList(before, rig.forecasts.size()))
                        .extracting(Forecast::model)
                        .containsOnly(models.get(part).id());
                assertThat(rig.assignments.inUse()).containsExactly(rig.engine);
            }
        }
        assertThat(origins(rig)).isEqualTo(origins(undisturbed));
    }

    @Test
    void aSpellUnderAModelWithAShorterContextDeletesNoHistory() {
        try (Network starter = new Network(Models.find("starter"), Compute.cpu(1))) {
            assertThat(Rig.TOTO2.dimensions().contextLength())
                    .isEqualTo(2 * starter.dimensions().contextLength());
            Rig undisturbed = new Rig("jobs=[{interval: 1m, horizon: 8, refresh: 512}]");
            Rig rig = new Rig("jobs=[{interval: 1m, horizon: 8, refresh: 512}]");
            int[] ends = {0, 4200, 4300, 5400};
            for (int part = 0; part < 3; part++) {
                rig.serve(part == 1 ? starter : Rig.TOTO2);
                rig.restart();
                for (Rig each : List.of(undisturbed, rig)) {
                    each.forecasts.clear();
                    each.sendMinutes("m", ends[part], ends[part + 1]);
                    each.work();
                }
            }

            assertSame(rig.forecasts, undisturbed.forecasts);
        }
    }

    @Test
    void swappingOneJobsModelLeavesTheOthersTheirCacheAndItselfNoStaleOne() {
        String jobs =
                "jobs=[{name: a, interval: 1m, context: 128, horizon: 8}, {name: b, interval: 1m, context: 128, horizon: 8}]";
        Rig undisturbed = new Rig(jobs);
        Rig rig = new Rig(jobs);
        Assignment shared = Assignment.withoutFallback(rig.engine);
        List<Rig> both = List.of(undisturbed, rig);
        both.forEach(each -> each.sendMinutes("m", 0, 100));
        both.forEach(Rig::work);
        long cached = rig.engine.cacheBytes();

        rig.assignments.serve(
                Map.of("a", shared, "b", Assignment.withoutFallback(new Toto.Running(Rig.TOTO1).newEngine(0))));
        rig.work();
        assertThat(rig.engine.cacheBytes()).isPositive().isLessThan(cached);

        both.forEach(each -> each.send("m", 90, 50));
        rig.assign(shared);
        for (Rig each : both) {
            each.forecasts.clear();
            each.sendMinutes("m", 100, 120);
            each.work();
        }
        assertSame(rig.forecasts, undisturbed.forecasts);
    }

    @Test
    void aGroupThatItsModelFailsOnCostsTheOthersNothing() {
        Rig undisturbed = new Rig(JOB);
        sendOneLoudGroupOfThree(undisturbed);
        undisturbed.work();
        Rig rig = new Rig(JOB);
        rig.assign(Assignment.withoutFallback(new FragileEngine(rig.engine)));

        sendOneLoudGroupOfThree(rig);
        rig.work();

        assertSame(
                rig.forecasts,
                undisturbed.forecasts.stream()
                        .filter(forecast -> !forecast.subject().series().equals("loud"))
                        .toList());
        assertThat(rig.failures).containsOnly("default/loud lost");
        assertThat(rig.history).hasSameSizeAs(undisturbed.history);
        assertThat(rig.reported).isNotEmpty().noneMatch(ModelAssignments.Failure::widespread);
    }

    @Test
    void theFailedGroupWaitsForTheFallbackEvenAcrossARestartAndLosesNoForecast() {
        Rig undisturbed = new Rig(JOB);
        sendOneLoudGroupOfThree(undisturbed);
        undisturbed.work();
        Rig rig = new Rig(JOB);
        Engine fragile = new FragileEngine(rig.engine);
        rig.assign(new Assignment(fragile, true, null));

        sendOneLoudGroupOfThree(rig);
        while (rig.forecasts.size() < 2 * undisturbed.forecasts.size() / 3 - 1 || rig.reported.isEmpty()) {
            rig.waitInBacklog(1, rig.now + 1);
        }
        assertThat(rig.forecasts)
                .noneMatch(forecast -> forecast.subject().series().equals("loud"));
        rig.restart();
        rig.assign(new Assignment(fragile, true, rig.engine));
        rig.work();

        assertSame(rig.forecasts, undisturbed.forecasts);
        assertThat(rig.failures).containsOnly("default/loud fell back");
    }

    @Test
    void aModelThatFailsOnMostGroupsGivesWayWithoutCostingAForecast() {
        Rig undisturbed = new Rig(JOB);
        IntStream.range(0, 60).forEach(minute -> undisturbed.send("m", minute, 2000 + minute % 5));
        undisturbed.work();
        Rig rig = new Rig(JOB);

        rig.assign(new Assignment(new FragileEngine(rig.engine), true, null));
        IntStream.range(0, 60).forEach(minute -> rig.send("m", minute, 2000 + minute % 5));
        while (rig.reported.isEmpty()) {
            rig.waitInBacklog(1, rig.now + 1);
        }
        assertThat(rig.reported).allMatch(ModelAssignments.Failure::widespread);
        rig.serve(Rig.TOTO2);
        rig.work();

        assertSame(rig.forecasts, undisturbed.forecasts);
    }

    private static void sendOneLoudGroupOfThree(Rig rig) {
        for (int minute = 0; minute < 60; minute++) {
            rig.send("calm", minute, Math.sin(minute));
            rig.send("loud", minute, 2000 + Math.sin(minute));
            rig.send("still", minute, Math.cos(minute));
        }
    }

    private static void assertSame(List<Forecast> actual, List<Forecast> expected) {
        Comparator<Forecast> order =
                Comparator.comparing(forecast -> forecast.subject().toString() + forecast.origin());
        assertThat(actual.stream().sorted(order).toList())
                .isNotEmpty()
                .usingRecursiveComparison()
                .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-3, Double.class)
                .isEqualTo(expected.stream().sorted(order).toList());
    }

    private static List<Instant> origins(Rig rig) {
        return rig.forecasts.stream().map(Forecast::origin).toList();
    }
}
