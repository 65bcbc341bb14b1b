package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.schemas.internal.records.Forecast;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RevisionsTest {
    private static final Map<String, String> CART = Map.of("service", "cart");

    private final Rig rig = new Rig(
            "jobs=[{groupBy: [service], interval: 1m, context: 256, horizon: 12, refresh: 8, covariates: [promo]}]");
    private Forecast latest;
    private int origin;

    @BeforeEach
    void streamAShopWithPromotions() {
        Random random = new Random(1);
        for (int minute = 0; minute < 300; minute++) {
            boolean promo = minute < 270 && random.nextInt(5) == 0;
            if (promo) {
                rig.plan("past" + minute, "promo", CART, minute, minute + 1, 1);
            }
            rig.send("m{service=\"cart\"}", minute, Math.sin(minute) + (promo ? 10 : 0));
            rig.send("m{service=\"search\"}", minute, Math.sin(minute));
        }
        rig.waitQuietly(5000);
        latest = rig.forecasts.stream()
                .filter(forecast -> forecast.subject().tags().equals(CART))
                .reduce((a, b) -> b)
                .orElseThrow();
        origin = (int) Rig.minute(latest.origin());
    }

    @Test
    void forecastsSayWhatTheyUsedAndAMissingCovariateStopsNone() {
        assertThat(latest.covariates()).isEqualTo(Map.of("promo", "regression"));
        assertThat(rig.forecasts)
                .filteredOn(forecast -> !forecast.subject().tags().equals(CART))
                .hasSizeGreaterThan(30)
                .allMatch(forecast -> forecast.covariates().equals(Map.of("promo", "missing")));
        assertThat(rig.forecasts).allMatch(forecast -> forecast.revision() == 0);
    }

    @Test
    void anEventInTheHorizonRevisesItsGroupAloneAndCancellingItRevisesItBack() {
        rig.plan("sale", "promo", CART, origin + 10, origin + 11, 1);
        Forecast raised = onlyNewForecast();
        assertThat(raised.origin()).isEqualTo(latest.origin());
        assertThat(raised.contextStart()).isEqualTo(latest.contextStart());
        assertThat(raised.revision()).isEqualTo(1);
        assertThat(raised.quantiles()[4][10] - latest.quantiles()[4][10]).isCloseTo(10, within(1.0));

        rig.calendar.put("sale", null);
        Forecast restored = onlyNewForecast();
        assertThat(restored.revision()).isEqualTo(2);
        assertThat(restored.quantiles()[4]).containsExactly(latest.quantiles()[4], within(1e-3));
    }

    @Test
    void changesThatTheForecastDidNotReadReviseNothingEvenAfterARestart() {
        rig.plan("later", "promo", CART, origin + 12, origin + 20, 1);
        rig.plan("other", "outage", CART, origin, origin + 20, 1);
        assertThat(newForecasts()).isEmpty();

        rig.restart();
        assertThat(newForecasts()).isEmpty();
    }

    @Test
    void aChangeWhileTheTaskWasDownIsCaughtUpOnOnce() {
        rig.plan("sale", "promo", CART, origin + 10, origin + 11, 1);
        rig.restart();
        assertThat(onlyNewForecast().revision()).isEqualTo(1);

        rig.restart();
        assertThat(newForecasts()).isEmpty();
    }

    private Forecast onlyNewForecast() {
        List<Forecast> made = newForecasts();
        assertThat(made).hasSize(1);
        return made.get(0);
    }

    private List<Forecast> newForecasts() {
        rig.forecasts.clear();
        rig.waitQuietly(500);
        return rig.forecasts;
    }
}
