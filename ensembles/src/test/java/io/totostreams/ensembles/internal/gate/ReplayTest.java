package io.totostreams.ensembles.internal.gate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReplayTest {
    private static final Path FIXTURES = Path.of("src/test/resources/ensemble");

    @TempDir
    Path folder;

    private Path bundle;

    @BeforeEach
    void copyTheBundle() throws IOException {
        bundle = folder.resolve("bundle");
        try (Stream<Path> files = Files.walk(FIXTURES.resolve("bundle"))) {
            for (Path file : files.toList()) {
                Files.copy(file, folder.resolve(FIXTURES.relativize(file)));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"power_H_short", "unseen_H_short", "shop_W_short", "unseen_W-FRI_short"})
    void equalsPythonWithMissingFeaturesCategoriesAndMembers(String dataset) throws IOException {
        Replay.Result result = replay(dataset);

        Path expected = FIXTURES.resolve("expected/" + dataset + ".npz");
        assertThat(read(folder.resolve("out.npz"), "weights", 25 * 4))
                .containsExactly(read(expected, "weights", 25 * 4), within(1e-5));
        assertThat(read(folder.resolve("out.npz"), "predictions", 25 * 9 * 6))
                .containsExactly(read(expected, "predictions", 25 * 9 * 6), within(1e-5));
        assertThat(result.losses().get("ensemble").wql()).isCloseTo(read(expected, "wql", 1)[0], within(1e-5));
    }

    @Test
    void anUnknownBucketGivesEqualWeights() throws IOException {
        edit(Manifest.FILE, "\"H|short\"", "\"D|short\"");
        assertThat(replay("unseen_H_short").weights().values())
                .hasSize(3)
                .allSatisfy(weight -> assertThat(weight).isCloseTo(1 / 3.0, within(1e-12)));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "models.json; , \"fourth\"; ; weighs 4 members, but models.json names 3",
                "models.json; fourth; first; must be a list of names, each once",
                "feature_columns.json; , \"hurst\"; ; feature_types.json disagrees",
                "feature_columns.json; hurst; other; names other features",
                "categories.json; domain; realm; domain must be a list",
                "booster_manifest.json; : \"e; : \"!; is not base64",
                "booster_manifest.json; : \"e; : \"A; XGBoost cannot use the booster",
                "booster_manifest.json; \"}; ; is not valid JSON"
            })
    void filesThatDisagreeAreRefusedWithTheCause(String file, String from, String to, String cause) throws IOException {
        edit(file, from, to == null ? "" : to);
        assertThatThrownBy(() -> replay("power_H_short"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    @Timeout(60)
    void aMangledArrayIsReadOrRefused() throws IOException {
        Path file = bundle.resolve("test_predictions/first/power_H_short/test_predictions.npz");
        byte[] original;
        try (ZipFile zip = new ZipFile(file.toFile())) {
            original = zip.getInputStream(zip.getEntry("predictions.npy")).readAllBytes();
        }
        Random random = new Random(4);
        int refused = 0;
        for (int i = 0; i < 150; i++) {
            byte[] bytes =
                    Arrays.copyOf(original, i % 10 == 0 ? random.nextInt(100, original.length) : original.length);
            bytes[random.nextInt(80)] = i % 2 == 0 ? (byte) random.nextInt() : (byte) ('0' + random.nextInt(10));
            try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
                zip.putNextEntry(new ZipEntry("predictions.npy"));
                zip.write(bytes);
            }
            try {
                assertThat(replay("power_H_short").windows()).isEqualTo(25);
            } catch (BadInputException e) {
                assertThat(e).hasMessageContaining("test_predictions.npz");
                refused++;
            }
        }
        assertThat(refused).isBetween(50, 149);
    }

    @ParameterizedTest
    @CsvSource({
        "10s,60,10S|short,360",
        "300s,480,5T|medium,288",
        "1h,720,H|long,24",
        "7m,48,7T|short,1",
        "86400s,30,D|short,1",
        "1w,8,W|short,1",
        "3mo,8,Q|short,4"
    })
    void intervalsHaveGiftEvalsBuckets(String interval, int horizon, String bucket, int season) {
        assertThat(Frequency.of(Interval.parse(interval)))
                .returns(bucket, frequency -> frequency.bucket(horizon))
                .returns(season, Frequency::season);
    }

    private Replay.Result replay(String dataset) throws IOException {
        try (Gate gate = new Gate(bundle);
                OutputStream out = Files.newOutputStream(folder.resolve("out.npz"))) {
            return Replay.run(gate, bundle, dataset, FIXTURES.resolve("expected/" + dataset + ".npz"), out);
        }
    }

    private void edit(String file, String from, String to) throws IOException {
        Files.writeString(
                bundle.resolve(file), Files.readString(bundle.resolve(file)).replace(from, to));
    }

    private static double[] read(Path file, String name, int count) {
        try (NpzArray array = NpzArray.open(file, name)) {
            return array.numbers(count);
        }
    }
}
