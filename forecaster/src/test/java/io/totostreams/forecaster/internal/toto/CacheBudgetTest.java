package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.cache.KvCache;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CacheBudgetTest {
    private static final int GROUPS = 200;

    private final Network network = Fixtures.network("toto2/interleaved");
    private final Cadence cadence = new Cadence(8, 512, 8, 8);
    private final double[] values = new Random(1).doubles(4000).toArray();

    @Test
    void halfTheMemoryStillServesAboutHalfOfGroupsThatComeInTurn() {
        CachingEngine ample = new CachingEngine(network, 1 << 30);
        double fullShare = hitShare(ample.newForecaster(), "g", 0, 40);
        long needed = ample.cache().usedBytes();

        double halfShare = hitShare(new CachingEngine(network, needed / 2).newForecaster(), "g", 0, 40);

        assertThat(fullShare).isGreaterThan(0.95);
        assertThat(halfShare).isBetween(0.4, 0.6);
        assertThat(KvCache.seriesThatFit(needed, network.cacheShape().bytesPerToken(), 1, 48))
                .isBetween(190L, 210L);
    }

    @Test
    void groupsThatWentAwayGiveUpTheirMemory() {
        Forecaster forecaster = new CachingEngine(network, 2 << 20).newForecaster();
        double before = hitShare(forecaster, "old", 0, 8);

        hitShare(forecaster, "new", 8, 20);

        assertThat(hitShare(forecaster, "new", 28, 8)).isGreaterThan(0.8 * before);
        assertThat(before).isLessThan(0.9);
    }

    @Test
    void aSmallerBudgetKeepsWhatStillFitsAndNoMore() {
        CachingEngine engine = new CachingEngine(network, 1 << 30);
        Forecaster forecaster = engine.newForecaster();
        hitShare(forecaster, "g", 0, 2);
        long used = engine.cacheBytes();

        engine.setBudget(1 << 29);
        assertThat(engine.cacheBytes()).isEqualTo(used);

        engine.setBudget(used / 2);
        assertThat(hitShare(forecaster, "g", 2, 4)).isBetween(0.3, 0.6);
        assertThat(engine.cacheBytes()).isLessThanOrEqualTo(used / 2);
    }

    /** The share of hits after the first round. */
    private double hitShare(Forecaster forecaster, String prefix, int firstRound, int rounds) {
        long hits = 0;
        for (int round = 0; round < rounds; round++) {
            long step = 600 + 8L * (firstRound + round);
            List<ForecastRequest> requests = IntStream.range(0, GROUPS)
                    .mapToObj(group -> new Schedule(prefix + group, cadence, GrowingContext.INSTANCE))
                    .map(schedule -> schedule.request(schedule.originFrom(step, 0), 0, Fixtures.members(values)))
                    .toList();
            for (int from = 0; from < GROUPS; from += 10) {
                List<GroupForecast> forecasts = forecaster.forecast(requests.subList(from, from + 10));
                hits += round == 0
                        ? 0
                        : forecasts.stream().filter(GroupForecast::isFromCache).count();
            }
        }
        return hits / (GROUPS * (rounds - 1.0));
    }
}
