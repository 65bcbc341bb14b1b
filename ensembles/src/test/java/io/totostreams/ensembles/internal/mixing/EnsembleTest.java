package io.totostreams.ensembles.internal.mixing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.onnx.OnnxExport;
import io.totostreams.model.internal.source.Models;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EnsembleTest {
    private static final Path FIXTURES = Path.of("src/test/resources/ensemble").toAbsolutePath();
    private static final Grid HOURS = new Grid(Interval.parse("1h"), ZoneOffset.UTC);

    @TempDir
    Path folder;

    @Test
    void aForecastIsTheWeightedSumOfItsMembersAndOneThatFailsIsLeftOutOfThatOneAlone() throws IOException {
        Map<String, String> pool = Map.of(
                "first",
                "starter",
                "second",
                "linear",
                "fourth",
                FIXTURES.resolve("fragile.onnx").toString());
        List<ForecastRequest> requests =
                List.of(request("calm", 512, step -> wave(step)), request("loud", 512, step -> 2000 + wave(step)));

        List<GroupForecast> mixed = forecast(ensemble(pool), requests);

        assertThat(mixed.get(0).mix(0).weights()).containsOnlyKeys(pool.keySet());
        assertThat(mixed.get(1).mix(0).failed()).containsExactly("fourth");
        for (GroupForecast forecast : mixed) {
            Map<String, Double> weights = forecast.mix(0).weights();
            double sum = weights.keySet().stream()
                    .mapToDouble(member -> weights.get(member)
                            * forecast(pool.get(member), List.of(forecast.request()))
                                    .get(0)
                                    .quantiles()[0][2][5])
                    .sum();
            assertThat(weights.values()).doesNotHaveDuplicates();
            assertThat(weights.values().stream().mapToDouble(weight -> weight).sum())
                    .isCloseTo(1, within(1e-12));
            assertThat(forecast.quantiles()[0][2][5]).isCloseTo(sum, within(1e-4));
        }
    }

    @Test
    void weightsReadOnlyAStretchBeforeTheOriginThatGrowsInJumps() {
        IntToDoubleFunction calm = this::wave;
        IntToDoubleFunction wild = step -> wave(step) + (step >= 512 ? step * 7919 % 101 : 0);
        List<GroupForecast> forecasts = forecast(
                Models.STARTER_ENSEMBLE,
                List.of(request("a", 512, calm), request("b", 736, wild), request("b", 768, wild)));

        assertThat(forecasts.get(1).mix(0))
                .isEqualTo(forecasts.get(0).mix(0))
                .isNotEqualTo(forecasts.get(2).mix(0));
    }

    @Test
    void theMemberThatHasJustForecastASeriesBestGetsItsWeight() throws IOException {
        Map<String, String> pool = Map.of("first", "recent", "second", "profile");
        String model = ensemble(pool);
        JsonFiles.write(folder.resolve(Pool.FILE), Map.of("members", pool, "trust", 8));

        List<GroupForecast> mixed =
                forecast(model, List.of(request("wave", 512, this::wave), request("young", 64, this::wave)));

        assertThat(mixed.get(0).mix(0).weights().get("second")).isGreaterThan(0.999);
        assertThat(mixed.get(1).mix(0).weights().get("second")).isBetween(0.01, 0.99);
    }

    @Test
    void anOnnxModelGetsTheEndOfTheContextAndTheHorizon() {
        double[][] deciles = forecast(
                        FIXTURES.resolve("steady.onnx").toString(), List.of(request("g", 64, step -> step)))
                .get(0)
                .quantiles()[0];
        assertThat(deciles).hasDimensions(9, 12);
        assertThat(deciles[8]).containsOnly(59.5 + 4);
    }

    @ParameterizedTest
    @ValueSource(strings = {"linear", "profile"})
    void aClassicalModelContinuesADailyWaveThroughGaps(String model) {
        double[][] deciles = forecast(
                        model,
                        List.of(request("g", 512, step -> step % 50 == 0 || step / 10 == 30 ? Double.NaN : wave(step))))
                .get(0)
                .quantiles()[0];
        assertThat(deciles[4]).containsExactly(Stats.map(12, step -> wave(512 + step)), within(1.5));
    }

    @Test
    void aPoolThatNamesAStrangerIsRefused() {
        assertThatThrownBy(() -> AnyModel.find(ensemble(Map.of("fifth", "starter"))))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("but maps [fifth]");
    }

    @Test
    void aMemberThatFailsOnOneSeriesStaysForTheRestOfItsGroup() throws IOException {
        Map<String, History> both = new TreeMap<>(Map.of(
                "calm", request("", 512, this::wave).histories().get(0),
                "loud", request("", 512, step -> 2000 + wave(step)).histories().get(0)));
        String model = ensemble(Map.of(
                "first", "recent", "fourth", FIXTURES.resolve("fragile.onnx").toString()));

        GroupForecast forecast = forecast(
                        model, List.of(ForecastRequest.of("g", 0, 512, 12, both).every(HOURS.interval())))
                .get(0);

        assertThat(forecast.mix(0).failed()).isEmpty();
        assertThat(forecast.mix(1).failed()).containsExactly("fourth");
    }

    @ParameterizedTest
    @ValueSource(strings = {"members/tuned", "./tuned", "gone.onnx"})
    void aMissingLocalMemberIsNotLookedForElsewhere(String where) {
        assertThatThrownBy(() -> AnyModel.find(ensemble(Map.of("first", where))))
                .hasMessageContaining("lacks " + where);
    }

    @Test
    void aBundleThatSaysNothingOfItsMembersRunsThoseThatAreFoundByTheirNames() throws IOException {
        String bundle = ensemble(Map.of());
        Files.delete(folder.resolve(Pool.FILE));
        assertThatThrownBy(() -> AnyModel.find(bundle)).hasMessageContaining("no member of the bundle");

        Path members = Files.createDirectory(folder.resolve("members"));
        Files.createSymbolicLink(
                members.resolve("first"),
                Path.of("../forecaster/src/test/resources/friends/chronos")
                        .toAbsolutePath()
                        .normalize());
        Files.copy(FIXTURES.resolve("fragile.onnx"), members.resolve("fourth.onnx"));

        GroupForecast mixed =
                forecast(bundle, List.of(request("g", 512, this::wave))).get(0);
        assertThat(mixed.mix(0).weights()).containsOnlyKeys("first", "fourth");
    }

    @Test
    void anOnnxFileWithItsWeightsBesideItIsRefused() {
        Path graph = new OnnxExport(Models.find(Models.STARTER)).writeTo(folder);

        assertThatThrownBy(() -> AnyModel.find(graph.toString())).hasMessageContaining("weights in another file");
    }

    private double wave(int step) {
        return 50 + 20 * Math.sin(step * Math.PI / 12) + step * 7919 % 13 / 13.0;
    }

    private String ensemble(Map<String, String> members) throws IOException {
        try (Stream<Path> files = Files.list(FIXTURES.resolve("bundle"))) {
            for (Path file : files.toList()) {
                Files.copy(file, folder.resolve(file.getFileName()));
            }
        }
        JsonFiles.write(folder.resolve(Pool.FILE), Map.of("members", members));
        return folder.toString();
    }

    private static ForecastRequest request(String group, int origin, IntToDoubleFunction value) {
        int[] steps = IntStream.range(0, 900)
                .filter(step -> !Double.isNaN(value.applyAsDouble(step)))
                .toArray();
        RawSeries raw = new RawSeries(
                "s",
                IntStream.of(steps).mapToLong(HOURS::startMillis).toArray(),
                IntStream.of(steps).mapToDouble(value).toArray());
        return ForecastRequest.of(group, 0, origin, 12, Map.of("s", SteppedSeries.of(raw, HOURS, Aggregation.MEAN)))
                .every(HOURS.interval());
    }

    private static List<GroupForecast> forecast(String model, List<ForecastRequest> requests) {
        try (Model.Loaded loaded = AnyModel.find(model).load(Compute.cpu(1));
                Forecaster forecaster = loaded.newEngine(1 << 20).newForecaster()) {
            return forecaster.forecast(requests);
        }
    }
}
