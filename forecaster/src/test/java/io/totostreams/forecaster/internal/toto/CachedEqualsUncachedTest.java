package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.toto1.Toto1Model;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.statistics.Statistics;

/** The second equality: every forecast equals a from-scratch run, alone, on the context that it names. */
class CachedEqualsUncachedTest {
    private static final int PATCHES = 36;

    private record Group(String name, Schedule schedule, double[][] series) {}

    @Property(tries = 12, seed = "21", shrinking = ShrinkingMode.OFF)
    void forToto1AndItsSampledHorizons(@ForAll long seed) {
        check(Fixtures.TOTO1_MODELS, new Random(seed));
    }

    @Property(tries = 30, seed = "20", shrinking = ShrinkingMode.OFF)
    void acrossReanchorsEvictionsLatePointsGapsAndMixedBatches(@ForAll long seed) {
        check(Fixtures.MODELS, new Random(seed));
    }

    @Property(tries = 14, seed = "22", shrinking = ShrinkingMode.OFF)
    void forTimesFmAndTheLinesThatBridgeItsGaps(@ForAll long seed) {
        check(List.of(Fixtures.TIMESFM), new Random(seed));
    }

    private static void check(List<String> models, Random random) {
        Network network = Fixtures.network(models.get(random.nextInt(models.size())));
        int exactSteps = network.model() instanceof Toto1Model ? network.patchSize() : Integer.MAX_VALUE;
        int patch = network.patchSize();
        int refresh = List.of(patch, patch / 2, 2 * patch, 3 * patch / 4).get(random.nextInt(4));
        List<Group> groups = new ArrayList<>();
        for (int size : new int[] {1, 3, 1, 2, 5}) {
            // Sampling 256 paths is slow, so only the first two groups get a horizon that needs it.
            int longest = groups.size() < 2 ? 3 * patch : Math.min(3 * patch, exactSteps);
            Cadence cadence = new Cadence(patch, random.nextInt(6, 14) * patch, random.nextInt(1, longest), refresh);
            groups.add(group("g" + groups.size(), cadence, size, random));
        }
        boolean tight = random.nextBoolean();
        long budget = tight ? 70L * network.cacheShape().bytesPerToken() : 1 << 24;
        CachingEngine engine = new CachingEngine(network, budget);

        Map<String, ForecastRequest> previous = new HashMap<>();
        try (Forecaster forecaster = engine.newForecaster()) {
            for (int now = 2 * patch; now < (PATCHES - 2) * patch; now += refresh) {
                List<ForecastRequest> requests = requests(groups, now);
                for (GroupForecast forecast : forecaster.forecast(requests)) {
                    ForecastRequest request = forecast.request();
                    Fixtures.assertSameForecast(
                            forecast.quantiles(),
                            Fixtures.fromScratch(network, request),
                            exactSteps,
                            request.toString());
                    ForecastRequest before = previous.put(request.group() + request.origin() % patch, request);
                    Statistics.collect(kind(before, forecast, patch, tight));
                }
                assertThat(engine.cache().usedBytes()).isLessThanOrEqualTo(budget);
                correctAPoint(groups.get(random.nextInt(groups.size())), now, forecaster, random);
            }
        }
        assertThat(engine.cache().usedBytes()).isZero();
        Statistics.coverage(seen -> List.of("hit", "partial hit", "re-anchor", "membership", "evicted")
                .forEach(kind -> seen.check(kind).count(count -> count > 20)));
    }

    private static List<ForecastRequest> requests(List<Group> groups, int now) {
        return groups.stream()
                .map(group -> group.schedule()
                        .request(group.schedule().originFrom(now, 0), 0, Fixtures.members(group.series())))
                .filter(request -> !request.series().isEmpty())
                .toList();
    }

    private static String kind(ForecastRequest before, GroupForecast forecast, long patchSize, boolean tight) {
        ForecastRequest request = forecast.request();
        if (before == null || before.contextStart() != request.contextStart()) {
            return before == null ? "first" : "re-anchor";
        }
        if (!before.series().equals(request.series())) {
            return "membership";
        }
        if (!forecast.isFromCache()) {
            return tight ? "evicted" : "invalidated";
        }
        return forecast.cachedPatches() * patchSize == before.origin() - before.contextStart() ? "hit" : "partial hit";
    }

    private static void correctAPoint(Group group, int now, Forecaster forecaster, Random random) {
        int step = random.nextInt(Math.max(0, now - group.schedule().cadence().context()), now);
        group.series()[random.nextInt(group.series().length)][step] = 40 * random.nextGaussian();
        forecaster.historyChanged(group.name(), step);
    }

    /** Series that are whole, lose points, are nearly empty, or have outages long enough to leave the group. */
    private static Group group(String name, Cadence cadence, int size, Random random) {
        int steps = PATCHES * cadence.patchSize();
        double[][] series = new double[size][steps];
        for (double[] values : series) {
            double lost = List.of(0.0, 0.0, 0.0, 0.0, 0.1, 0.9).get(random.nextInt(6));
            double period = random.nextDouble(3, 30);
            Arrays.setAll(
                    values,
                    t -> random.nextDouble() < lost ? Double.NaN : 5 * Math.sin(t / period) + random.nextGaussian());
            if (random.nextInt(3) == 0) {
                int start = random.nextBoolean() ? 0 : random.nextInt(steps);
                Arrays.fill(values, start, Math.min(steps, start + random.nextInt(steps / 2)), Double.NaN);
            }
        }
        return new Group(name, new Schedule(name, cadence, GrowingContext.INSTANCE), series);
    }
}
