package io.totostreams.cli.internal.commands;

import static io.totostreams.cli.internal.commands.Outcome.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileCommandsTest {
    private static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

    @TempDir
    Path folder;

    private Path file;

    @BeforeEach
    void writeFile() throws IOException {
        file = csv("data.csv", 300);
    }

    @Test
    void forecastPrintsEveryStepOfEverySeriesAndKeepsNamesAsText() {
        Outcome outcome = run("forecast " + file + " --horizon 40");

        assertThat(outcome.exit()).isZero();
        assertThat(outcome.out()).hasSize(1 + 2 * 40);
        assertThat(outcome.out().get(0))
                .isEqualTo("origin,timestamp,series,q0.1,q0.2,q0.3,q0.4,q0.5,q0.6,q0.7,q0.8,q0.9");
        assertThat(outcome.out().get(1)).startsWith("2026-01-13T12:00:00Z,2026-01-13T12:00:00Z,load,");
        assertThat(outcome.out().get(80))
                .isEqualTo("2026-01-13T12:00:00Z,2026-01-15T03:00:00Z,'=SUM(A1)" + ",1000000000000000".repeat(9));
    }

    @Test
    void forecastChecksABacktestOnTheSameContext() throws IOException {
        Path forecasts = folder.resolve("out/forecasts.csv");

        Outcome backtest =
                run("backtest " + file + " --from 2026-01-05T04:00:00Z --stride 32 --forecasts " + forecasts);
        Outcome single = run("forecast " + csv("cut.csv", 164) + " --context 160");

        assertThat(backtest.out()).contains("forecasts made: 14", "served from the cache: 85.7%");
        List<String> third = Files.readAllLines(forecasts).subList(1 + 2 * 96, 1 + 2 * 96 + 48);
        for (int step = 0; step < 48; step++) {
            String expected = single.out().get(1 + step);
            assertThat(third.get(step)).startsWith(expected.substring(0, expected.indexOf("load")));
            double[] quantiles = quantiles(expected);
            assertThat(quantiles(third.get(step)))
                    .containsExactly(quantiles, within(1e-3 * (quantiles[8] - quantiles[0])));
        }
    }

    @Test
    void aHistoryShorterThanAPatchGetsAPlainForecast() {
        List<String> rows = run("forecast " + file + " --interval 1d --targets load --horizon 2")
                .out();

        assertThat(rows).hasSize(3);
        assertThat(quantiles(rows.get(1))[4]).isBetween(10.0, 15.0);
    }

    @Test
    void compareScoresEachModelOnTheSameOriginsAndRecommendsOne() {
        Outcome outcome = run("compare " + file + " --targets load --models recent,linear --horizon 12 --origins 8");

        assertThat(outcome.out().get(0)).isEqualTo("1 series, from 5 origins in all");
        assertThat(outcome.out())
                .anyMatch(line -> line.startsWith("recent "))
                .anyMatch(line -> line.startsWith("linear "));
        assertThat(outcome.out()).last().asString().startsWith("Use linear: its loss is");
    }

    @Test
    void aJobsOwnModelOutranksTheServicesAndTheOptionOutranksBoth() {
        String backtest = "backtest " + file + " --targets load --set jobs.0.horizon=8 ";
        List<String> recent = run(backtest + "--set model=recent").out();

        assertThat(run(backtest + "--set model=linear").out()).isNotEqualTo(recent);
        assertThat(run(backtest + "--set model=linear --set jobs.0.model=recent")
                        .out())
                .isEqualTo(recent);
        assertThat(run(backtest + "--set jobs.0.model=linear --model recent").out())
                .isEqualTo(recent);
    }

    @Test
    void plotsHaveAPanelForEachSeries() throws IOException {
        Files.writeString(file, Files.readString(file).replace("load", "<a&b>"));
        run("forecast " + file + " --plot " + folder.resolve("next.svg"));
        run("backtest " + file + " --plot " + folder.resolve("past.PNG"));

        assertThat(folder.resolve("next.svg"))
                .content()
                .contains(">&lt;a&amp;b&gt;</text>", "height='500'", "<polygon fill='#d6d1f7'")
                .doesNotContain("NaN");
        assertThat(ImageIO.read(folder.resolve("past.PNG").toFile()).getRGB(0, 0, 2000, 500, null, 0, 2000))
                .contains(0xffd6d1f7);
    }

    @Test
    void exportWritesAGraphAndItsWeights() {
        assertThat(run("export starter --out " + folder.resolve("onnx")).exit()).isZero();

        assertThat(folder.resolve("onnx").toFile().list())
                .hasSize(2)
                .contains("model.onnx")
                .anyMatch(name -> name.matches("weights-\\p{XDigit}{8}\\.bin"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "forecast missing.csv | cannot read missing.csv: no such file",
                "forecast FILE --targets lod | has no column 'lod'; it has time, load",
                "forecast FILE --plot a.gif | must name an .svg or a .png file",
                "forecast FILE --horizon 0 | --horizon must be a whole number from 1 to 1000000, but is '0'",
                "forecast FILE --horizn 3 | did you mean --horizon?",
                "forecast FILE --context 8 | context must be at least 32 steps",
                "forecast FILE --interval 1y | spans 1 steps of 12mo, and a forecast needs at least 2",
                "forecast FILE --total month --interval 1w | steps of 1w do not fit into a month",
                "forecast FILE --budget 5 | --budget needs a period",
                "forecast FILE --covariates holidays_uk | holidays_gb (United Kingdom)",
                "forecast FILE --assume x=+5% | which is not a calendar",
                "forecast FILE --interval soon | 'soon' is not an interval",
                "forecast FILE --model nowhere | the model 'nowhere' is not a folder",
                "forecast FILE --model . | config.json: no such file",
                "backtest FILE --from 2026-01-01 | the earliest origin is 2026-01-02T08:00:00Z",
                "backtest FILE --from 2027-01-01 | leaves no origin from 2027-01-01 on",
                "backtest FILE --forecasts FILE | would overwrite the input",
                "backtest FILE --set jobs.0.match.metric=other | no job matches",
                "run --set memorybudget=1 | did you mean memoryBudget?",
                "run --set kafka.num.stream.threads=many | num.stream.threads",
                "forecast FILE --covariates promo | has no column 'promo'",
                "forecast FILE --targets load --covariates load | both a target and a covariate",
                "forecast FILE --calendar FILE | is not an iCalendar file",
                "train FILE | give --out",
                "train --out target/x | name the files to train on",
                "train FILE --out target/x --until 2026-01-05 | needs at least 256 steps with a value (128 to train on",
                "train FILE --out target/none --resume | there is nothing to resume",
                "train FILE --out target/x --learning-rate NaN | --learning-rate must be above 0",
                "train FILE --follow | take no files",
                "export starter --out FILE | a file is in the way"
            })
    void badInputGivesOneLineAndExitTwo(String command, String cause) {
        Outcome outcome = run(command.replace("FILE", file.toString()));

        assertThat(outcome.exit()).isEqualTo(2);
        assertThat(outcome.out()).isEmpty();
        assertThat(outcome.err()).singleElement().asString().contains(cause);
    }

    @Test
    void aGateSkipsWindowsWhereAMemberFailsAndRemembersTheOrderOfItsMembers() throws IOException {
        Path mix = folder.resolve("mix");
        String fragile = "../ensembles/src/test/resources/ensemble/fragile.onnx";

        Outcome trained =
                run("gate train " + file + " --horizon 8 --windows 200 --members recent," + fragile + " --out " + mix);

        assertThat(trained.out().get(0)).matches("\\d+ windows from 1 of 2 series;.* a member failed: [1-9]\\d*");
        assertThat(run("forecast " + file + " --model " + mix).exit()).isZero();
        Files.writeString(mix.resolve("models.json"), "[\"fragile.onnx\", \"recent\"]");
        assertThat(run("forecast " + file + " --model " + mix).err().toString())
                .contains("weighs [recent, fragile.onnx], but");
    }

    private Path csv(String name, int hours) throws IOException {
        return Files.writeString(
                folder.resolve(name),
                IntStream.range(0, hours)
                        .mapToObj(hour -> START.plusSeconds(3600L * hour) + "," + (hour % 24 + hour % 5) + ",1e15\n")
                        .collect(Collectors.joining("", "time,load,=SUM(A1)\n", "")));
    }

    private static double[] quantiles(String row) {
        return Arrays.stream(row.split(","))
                .skip(3)
                .mapToDouble(Double::parseDouble)
                .toArray();
    }
}
