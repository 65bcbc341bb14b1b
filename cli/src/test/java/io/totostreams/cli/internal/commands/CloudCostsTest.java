package io.totostreams.cli.internal.commands;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Daily costs that double on the first of each month, which no fixed season can foretell. */
class CloudCostsTest {
    private static final LocalDate START = LocalDate.parse("2023-01-01");
    private static final LocalDate ORIGIN = LocalDate.parse("2026-02-10");
    private static final double SPIKE = 1000;

    @TempDir
    Path folder;

    @Test
    void thePlainModelMissesTheSpikeAndTheMonthsShapeHasIt() throws IOException {
        assertThat(spikes("forecast " + costs(ORIGIN, false) + " --seasonal-history off"))
                .allSatisfy(spike -> assertThat(spike).isLessThan(0.3 * SPIKE));
        assertThat(spikes("forecast " + costs(ORIGIN, false)))
                .allSatisfy(spike -> assertThat(spike).isCloseTo(SPIKE, within(0.2 * SPIKE)));
    }

    @Test
    void regressionForecastsItFromABuiltInAColumnOrACalendar() throws IOException {
        Path calendar = Files.writeString(folder.resolve("billing.ics"), """
                BEGIN:VCALENDAR
                BEGIN:VEVENT
                DTSTART;VALUE=DATE:20230101
                RRULE:FREQ=MONTHLY
                END:VEVENT
                END:VCALENDAR
                """);
        List<Double> builtIn = spikes("forecast " + costs(ORIGIN, false) + " --covariates first_of_month");

        assertThat(builtIn).allSatisfy(spike -> assertThat(spike).isCloseTo(SPIKE, within(0.2 * SPIKE)));
        assertThat(spikes("forecast " + costs(ORIGIN, false) + " --calendar " + calendar))
                .isEqualTo(builtIn);
        assertThat(spikes("forecast " + costs(ORIGIN.plusDays(60), true) + " --covariates invoiced"))
                .isEqualTo(builtIn);
    }

    @Test
    void aMonthsTotalCountsWhatHasHappenedAndKnowsTheNextFirst() throws IOException {
        Path launch = Files.writeString(
                folder.resolve("launch.ics"),
                "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART;VALUE=DATE:20260309\nDURATION:P5D\nEND:VEVENT\nEND:VCALENDAR\n");

        List<String> rows = Outcome.run("forecast " + costs(ORIGIN, false)
                        + " --model linear --sum all --targets all --total month --horizon 60 --what-if " + launch
                        + " --assume launch=+50%")
                .out();

        assertThat(rows).hasSize(5).first().asString().endsWith("q0.9,soFar,missingSteps");
        assertThat(rows.get(4)).startsWith("2026-02-10T00:00:00Z,2026-03-01T00:00:00Z,all (what-if),");
        double[] medians = rows.stream()
                .skip(1)
                .mapToDouble(row -> Double.parseDouble(row.split(",")[7]))
                .toArray();
        double march = month("2026-03-01");
        assertThat(medians)
                .containsExactly(
                        new double[] {month("2026-02-01"), march, month("2026-02-01"), march + 2.5 * usual(ORIGIN)},
                        within(0.02 * march));
    }

    @Test
    void aBacktestOfTotalsBeatsTheRunRateAndABudgetAlerts() throws IOException {
        String file = costs(ORIGIN, false) + " --model linear --context 512 --total month";

        String[] scores = Outcome.run("backtest " + file + " --stride 9").out().stream()
                .filter(line -> line.startsWith("cost "))
                .findFirst()
                .orElseThrow()
                .split("%? +");
        assertThat(Double.parseDouble(scores[2])).isLessThan(Double.parseDouble(scores[3]) / 2);

        Files.write(
                folder.resolve("costs.csv"),
                Files.readAllLines(folder.resolve("costs.csv")).subList(0, 150));
        assertThat(Outcome.run("detect " + file + " --budget 25000").out())
                .filteredOn(row -> row.contains(",budget,"))
                .hasSize(3);
    }

    @ParameterizedTest
    @CsvSource({"'', 48", "' --interval 1h', 2", "' --set jobs.0.interval=6h', 12"})
    void anItemisedBillIsAddedUpByTheDayUnlessAnotherStepIsAskedFor(String options, double cost) throws IOException {
        Stream<String> rows = IntStream.range(0, 2 * 24 * 70)
                .mapToObj(i -> i + "," + START.atStartOfDay().plusHours(i / 2) + ",vm,1,7");
        Path bill = Files.write(
                folder.resolve("focus.csv"),
                Stream.concat(Stream.of("Id,ChargePeriodStart,ServiceName,BilledCost,ListCost"), rows)
                        .toList());
        Path forecasts = folder.resolve("forecasts.csv");

        Outcome outcome = Outcome.run(
                "backtest " + bill + " --model recent --horizon 1 --stride 64 --forecasts " + forecasts + options);

        assertThat(outcome.exit()).as(outcome.err().toString()).isZero();
        assertThat(Files.readAllLines(forecasts).get(1).split(","))
                .satisfies(row -> assertThat(row[2]).isEqualTo("vm"))
                .satisfies(row -> assertThat(Double.parseDouble(row[7])).isCloseTo(cost, within(0.01)));
    }

    private static double month(String first) {
        LocalDate start = LocalDate.parse(first);
        return SPIKE
                + start.datesUntil(start.plusMonths(1))
                        .mapToDouble(CloudCostsTest::usual)
                        .sum();
    }

    @Test
    void aTunedModelLearnsIt() throws IOException {
        String data = costs(ORIGIN, false) + " --covariates first_of_month --context 512";
        Path model = folder.resolve("tuned");
        Outcome training = Outcome.run("train " + data + " --steps 225 --time-limit 1h --out " + model);

        assertThat(training.out())
                .anyMatch(line -> line.matches("on held-back data +MAE +MSE +MASE +WQL +monthly MAPE .*"))
                .anyMatch(line -> line.startsWith("tuned with covariates"));
        assertThat(Outcome.run("backtest " + data + " --model " + model).out())
                .contains("covariate first_of_month: learned");
        assertThat(spikes("forecast " + data + " --model " + model))
                .allSatisfy(spike -> assertThat(spike).isCloseTo(SPIKE, within(0.3 * SPIKE)));
    }

    @Test
    void aRunThatGainsNothingSaysSo() throws IOException {
        Outcome training = Outcome.run("train " + costs(ORIGIN, false)
                + " --context 256 --steps 2 --learning-rate 1000 --out " + folder.resolve("bad"));

        assertThat(training.out())
                .anyMatch(line -> line.startsWith("WARNING: the tuned model is no better than its base"));
    }

    /** By how much the medians of 1 March and 1 April exceed the usual cost. */
    private static List<Double> spikes(String command) {
        Outcome outcome = Outcome.run(command + " --horizon 60");
        List<Double> spikes = outcome.out().stream()
                .map(row -> row.split(","))
                .filter(cells -> cells[1].contains("-01T"))
                .map(cells -> Double.parseDouble(cells[7]) - usual(LocalDate.parse(cells[1].substring(0, 10))))
                .toList();
        assertThat(spikes).as(outcome.err().toString()).hasSize(2);
        return spikes;
    }

    private Path costs(LocalDate end, boolean withColumn) throws IOException {
        Random random = new Random(7);
        Stream<String> rows = START.datesUntil(end).map(day -> {
            boolean first = day.getDayOfMonth() == 1;
            double cost = usual(day) + (first ? SPIKE : 0) + 30 * random.nextGaussian();
            return day + "," + (day.isBefore(ORIGIN) ? cost : "") + (withColumn ? "," + first : "");
        });
        return Files.write(
                folder.resolve("costs.csv"),
                Stream.concat(Stream.of("day,cost" + (withColumn ? ",invoiced" : "")), rows)
                        .toList());
    }

    private static double usual(LocalDate day) {
        return 1000
                + 0.2 * (day.toEpochDay() - START.toEpochDay())
                - (day.getDayOfWeek().getValue() > 5 ? 200 : 0);
    }
}
