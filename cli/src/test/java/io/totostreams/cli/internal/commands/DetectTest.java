package io.totostreams.cli.internal.commands;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The alert rules on the starter's own forecasts. */
class DetectTest {
    private static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

    private final Random random = new Random(11);

    @TempDir
    Path folder;

    @Test
    void aMonthOfSteadySeasonalNoiseFiresAtMostTwice() throws IOException {
        assertThat(detect(30 * 288, this::seasonal, "")).hasSizeLessThanOrEqualTo(2);
    }

    @Test
    void aLevelShiftIsOneAlertAndThenTheNewNormal() throws IOException {
        List<String[]> rows =
                detect(2200, step -> seasonal(step) + (step >= 1200 ? 40 : 0) + (step == 1900 ? 100 : 0), "");

        assertThat(rows).extracting(row -> step(row[0])).containsExactly(1201L, 1900L);
        assertThat(step(rows.get(0)[7])).isBetween(1260L, 1200L + 288);
        assertThat(rows.get(0)[1]).isEqualTo("'=load");
    }

    @Test
    void aFillingDiskIsWarnedOfHoursAhead() throws IOException {
        List<String[]> rows = detect(
                1100,
                step -> 40 + step / 20.0 + 0.05 * random.nextGaussian(),
                " --set jobs.0.alerts.anomalies=false --set jobs.0.alerts.breach.above=90");

        assertThat(rows).singleElement().satisfies(row -> {
            assertThat(1000 - step(row[0])).isBetween(24L, 56L);
            assertThat(row[9]).matches(".?will pass 90 in about [234] hours.*");
        });
    }

    @ParameterizedTest
    @CsvSource({
        "used_percent, 30, 0.2, 0, 100, above=100, will reach 100%",
        "free_bytes, 700, -2, 0, 1e9, below=0, will reach 0",
        "queue, 300, 2, 0, 1000, above=1000 --max 1000, will reach 1",
        "cores_percent, 40, 0.2, 0, 1e9, above=110, will pass 110%",
        "balance, 600, -2, -1e9, 1e9, below=-100, will fall below -100"
    })
    void aBoundHidesNoBreach(
            String name, double start, double slope, double least, double most, String rule, String summary)
            throws IOException {
        Stream<String> rows = IntStream.range(0, 400)
                .mapToObj(hour -> START.plusSeconds(3600L * hour) + ","
                        + Math.max(least, Math.min(most, start + slope * (hour + 0.3 * random.nextGaussian()))));
        Path file = Files.write(
                folder.resolve("disk.csv"),
                Stream.concat(Stream.of("time," + name), rows).toList());

        List<String> alerts = Outcome.run("detect " + file + " --set jobs.0.alerts.anomalies=false"
                        + " --set jobs.0.alerts.breach.within=7d --set jobs.0.alerts.breach." + rule)
                .out();

        // Each series gets to its threshold after 350 hours.
        assertThat(alerts).hasSize(2).last().asString().contains(summary).containsPattern("in about [67] days");
    }

    @Test
    void spaceThatRunsOutNoisilyIsOneAlertAndSoIsASuddenLossOfIt() throws IOException {
        String rule = " --set jobs.0.alerts.anomalies=false --set jobs.0.alerts.breach.below=0";

        assertThat(detect(500, step -> Math.max(0, 20 - step / 20.0 + 0.7 * random.nextGaussian()), rule))
                .singleElement()
                .satisfies(row -> assertThat(row[9]).contains("will reach 0"));
        assertThat(detect(250, step -> step < 200 ? 50 + random.nextGaussian() : 0, rule))
                .extracting(row -> step(row[0]) + " " + row[9])
                .containsExactly("201 has reached 0");
    }

    @ParameterizedTest
    @CsvSource({"0, above=0", "100, below=100", "90, above=90"})
    void aSeriesThatRestsOnAThresholdThatIsNoBoundIsNoBreach(double level, String rule) throws IOException {
        assertThat(detect(200, step -> level, " --set jobs.0.alerts.breach." + rule))
                .isEmpty();
    }

    @Test
    void beforeThereAreLikeDaysEachSpikeAlertsAndAnOutageStaysOpenUntilItsQuietRecovery() throws IOException {
        List<String[]> rows = detect(
                1500,
                step -> step >= 400 && step < 1200
                        ? 0
                        : step == 200 || step == 215 ? 300 : 100 + 3 * random.nextGaussian(),
                "");

        assertThat(rows)
                .extracting(row -> step(row[0]) + " to " + step(row[7]) + " " + row[10] + " " + row[14])
                .containsExactly(
                        "200 to 210 page recovered", "215 to 225 page recovered", "400 to 1211 page recovered");
        assertThat(rows)
                .allMatch(row -> Double.parseDouble(row[3]) < Double.parseDouble(row[11])
                        || Double.parseDouble(row[3]) > Double.parseDouble(row[12]));
    }

    @Test
    void aSeriesWithTooLittleHistoryDoesNotPage() throws IOException {
        assertThat(detect(
                        300,
                        step -> step == 200 ? 300 : 100 + 3 * random.nextGaussian(),
                        " --set jobs.0.alerts.pageAfter=1d"))
                .extracting(row -> row[10])
                .containsExactly("notice");
    }

    @Test
    void aPeakThatHasComeOnEachFirstOfTheMonthIsExpected() throws IOException {
        Stream<String> rows = IntStream.range(0, 250)
                .mapToObj(day -> LocalDate.of(2026, 1, 5).plusDays(day))
                .map(date -> date + ","
                        + ((date.getDayOfMonth() == 1 || date.getDayOfYear() == 230 ? 4000 : 1000)
                                + 30 * random.nextGaussian()));
        Path file = Files.write(
                folder.resolve("bills.csv"),
                Stream.concat(Stream.of("day,bill"), rows).toList());

        assertThat(Outcome.run("detect " + file + " --set jobs.0.covariates=first_of_month")
                        .out())
                .hasSize(2)
                .last()
                .asString()
                .startsWith("2026-08-18");
    }

    @Test
    void aCalendarMutes() throws IOException {
        Path calendar = Files.writeString(
                folder.resolve("work.ics"),
                "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART;VALUE=DATE:20260104\nEND:VEVENT\nEND:VCALENDAR\n");

        assertThat(detect(
                        1000,
                        step -> seasonal(step) + (step == 800 || step == 900 ? step / 4 : 0),
                        " --set jobs.0.alerts.muteDuring=work --calendar " + calendar))
                .extracting(row -> step(row[0]))
                .containsExactly(800L);
    }

    @Test
    void aSeriesThatStopsHasNoDataAndOneThatResumesIsNoAnomaly() throws IOException {
        Stream<String> rows = IntStream.range(0, 900).mapToObj(step -> {
            double value = 50 + 10 * Math.sin(step / 10.0);
            return START.plusSeconds(300L * step) + "," + (step >= 600 && step < 640 ? "" : value) + ","
                    + (step < 700 ? value : "");
        });
        Path file = Files.write(
                folder.resolve("gaps.csv"),
                Stream.concat(Stream.of("time,gap,dead"), rows).toList());

        assertThat(Outcome.run("detect " + file + " --set jobs.0.alerts.noData=1h").out().stream()
                        .skip(1)
                        .map(row -> row.split(",")))
                .extracting(row -> step(row[0]) + " " + row[1] + " " + row[2])
                .containsExactly("612 gap no_data", "712 dead no_data");
    }

    private double seasonal(int step) {
        return 100 + 30 * Math.sin(2 * Math.PI * step / 288) + 3 * random.nextGaussian();
    }

    private Path write(int steps, IntToDoubleFunction value) throws IOException {
        Stream<String> rows = IntStream.range(0, steps)
                .mapToObj(step -> START.plusSeconds(300L * step) + "," + value.applyAsDouble(step));
        return Files.write(
                folder.resolve("data.csv"),
                Stream.concat(Stream.of("time,=load"), rows).toList());
    }

    private List<String[]> detect(int steps, IntToDoubleFunction value, String options) throws IOException {
        Outcome outcome = Outcome.run("detect " + write(steps, value) + options);
        assertThat(outcome.exit()).as(outcome.err().toString()).isZero();
        assertThat(outcome.out().get(0))
                .isEqualTo(
                        "timestamp,series,kind,value,low,median,high,resolved,job,summary,severity,normalLow,normalHigh,worst,resolution,incident");
        return outcome.out().stream()
                .skip(1)
                .map(row -> row.split(",(?=([^\"]*\"[^\"]*\")*[^\"]*$)", -1))
                .toList();
    }

    private static long step(String time) {
        return Duration.between(START, Instant.parse(time)).toMinutes() / 5;
    }
}
