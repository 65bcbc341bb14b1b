package io.totostreams.files.internal.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import java.io.IOException;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What other programs write. */
class ExportsTest extends ReadsTables {
    private static final String TWO_BY_TWO = "01T00:00 1.0, 02T00:00 2.0 / 01T00:00 3.0, 02T00:00 4.0";

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        Service,a,b~Service total,3,7~2026-01-01,1,3~2026-01-02,2,4 | a b
        date,a,b~2026-01-01,1,3~Week 1 total,1,3~// so far~2026-01-02,2,4~Grand Total,3,7 | a b
        day,a,b~,kW,%~2026-01-01,1,3~2026-01-02,2,4 | a b
        ,web,,db,~time,cpu,x,cpu,x~2026-01-01,1,,3,~2026-01-02,2,,4, | web/cpu db/cpu
        Price,Close,High~Ticker,X,X~Date,,~2026-01-01,1,3~2026-01-02,2,4 | Close/X High/X
        date,200,404~2026-01-01,1,3~2026-01-02,2,4 | 200 404
        Service,2026-01-01,2026-01-02,2026-01-03,Total~a,1,2,,3~b,3,4,,7 | a b
        Date;a;b~46023;1;3~46024;2;4 | a b
        date,account,cost~2026-01-01,77,1~2026-01-01,88,3~2026-01-02,77,2~2026-01-02,88,4 | 77 88
        t,team,env,unit,v~2026-01-01,x,p,USD,1~2026-01-01,x,q,USD,3~2026-01-02,x,p,USD,2~2026-01-02,x,q,USD,4 | p q
        t,class,v~2026-01-01,2xx,1~2026-01-01,5xx,3~2026-01-02,2xx,2~2026-01-02,5xx,4 | 2xx 5xx
        t,a,b~2026-01-01,USD 1.00,R$3~2026-01-02,USD 2.00,R$4 | a b
        Team,Service,2026-01-01,2026-01-02,2026-01-03~x,a,1,2,~,b,3,4, | x/a x/b
        Date,Service,Cost~2026-01-01,a,1~,b,3~2026-01-02,a,2~,b,4 | a b
        """)
    void tablesGiveTheCleanResult(String lines, String names) throws IOException {
        FileContent content = read(lines);

        assertThat(content.series()).map(RawSeries::name).containsExactly(names.split(" "));
        assertThat(points(content)).isEqualTo(TWO_BY_TWO);
    }

    @Test
    void databasesAnswersGiveSeriesTheNamesThatTheyHaveOnAStream() throws IOException {
        for (String answer : List.of("""
                {"status": "success", "data": {"resultType": "matrix", "result": [
                  {"metric": {"__name__": "cpu_idle", "host": "a"}, "values": [[1767225600, "1"], [1767312000.000, "2"]]},
                  {"metric": {"__name__": "mem"}, "values": [[1767225600, "3"], [1767312000, "4"], [1767398400, "NaN"]]}]}}""", """
                {"results": [{"series": [
                  {"name": "cpu", "tags": {"host": "a"}, "columns": ["time", "idle"], "values": [["2026-01-01T00:00:00Z", 1], ["2026-01-02T00:00:00Z", 2]]},
                  {"name": "mem", "columns": ["time", "value"], "values": [[1767225600000, 3], [1767312000000, 4.0]]}]}]}""", """
                #datatype,string,long,dateTime:RFC3339,double,string,string,string
                ,result,table,_time,_value,_field,_measurement,host
                ,,0,2026-01-01T00:00:00Z,1,idle,cpu,a
                ,,0,2026-01-02T00:00:00Z,2,idle,cpu,a

                #datatype,string,long,dateTime:RFC3339,string,double
                ,result,table,_time,_measurement,value
                ,,1,2026-01-01T00:00:00Z,mem,3
                ,,1,2026-01-02T00:00:00Z,mem,4""")) {
            FileContent content = read(answer);

            assertThat(content.series()).map(RawSeries::name).containsExactly("cpu_idle{host=\"a\"}", "mem");
            assertThat(points(content)).isEqualTo(TWO_BY_TWO);
        }
    }

    @Test
    void soDoAmazonsAnswersAndPlainObjects() throws IOException {
        String costs = """
                {"TimePeriod": {"Start": "2026-01-0%d"}, "Total": {}, "Groups": [
                  {"Keys": ["a"], "Metrics": {"Cost": {"Amount": "%d"}}}, {"Keys": ["b"], "Metrics": {"Cost": {"Amount": "%d"}}}]}""";
        for (String answer : List.of(
                "{\"ResultsByTime\": [" + costs.formatted(1, 1, 3) + "," + costs.formatted(2, 2, 4) + "]}",
                """
                {"MetricDataResults": [{"Label": "a", "Timestamps": ["2026-01-02", "2026-01-01"], "Values": [2, 1]}]}
                {"MetricDataResults": [{"Label": "b", "Timestamps": ["2026-01-02", "2026-01-01"], "Values": [4, 3]}]}""",
                "[{\"t\": \"2026-01-01\", \"a\": 1, \"b\": 3}, {\"t\": \"2026-01-02\", \"a\": 2, \"b\": 4}]")) {
            assertThat(points(read(answer))).isEqualTo(TWO_BY_TWO);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "512 MiB, 1.5 GiB, 536870912, 1610612736",
        "250 ms, 1.5 min, 0.25, 90",
        "950, 1.2K, 950, 1200",
        "2.5 Mil req/s, 40 req/s, 2500000, 40",
        "21.5 °C, -3 °C, 21.5, -3",
        "0, 3 kWh, 0, 3",
        "250m, 2, 0.25, 2"
    })
    void aColumnsUnitsComeOntoOneScale(String first, String second, double one, double other) throws IOException {
        assertThat(read("t,v~2026-01-01," + first + "~2026-01-02," + second)
                        .series()
                        .get(0)
                        .values())
                .containsExactly(new double[] {one, other}, within(1e-9));
    }

    @Test
    void hostsThatTakeTurnsAreSeriesButTheNamesOfWeekdaysAreNot() throws IOException {
        Instant start = Instant.parse("2026-01-05T00:00:00Z");
        FileContent hosts =
                read(rows("t,box,v", 40, i -> start.plusSeconds(30L * i) + (i % 2 == 0 ? ",web," : ",db,") + i));
        assertThat(hosts.series()).map(RawSeries::name).containsExactly("web", "db");
        assertThat(hosts.interval(null)).contains(Interval.parse("1m"));

        FileContent days = read(
                rows("t,name,v", 40, i -> start.plusSeconds(86_400L * i) + "," + DayOfWeek.MONDAY.plus(i) + "," + i));
        assertThat(days.series()).map(RawSeries::name).containsExactly("v");
        assertThat(log).contains("are left out: name");
    }

    /** Each case is a header, and the keys of the series with the second of the minute at which each reports. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        cluster,node | blue,n1@2 blue,n2@19 green,n1@41
        zone,disk    | a,x@0 a,y@20 b,x@40
        zone,disk    | a,x@0 a,y@15 b,x@30 b,y@45
        zone,host    | a,h1@1 a,h2@2 a,h3@3 a,h4@4 a,h5@5 b,h1@24
        dc,rack,slot | a,r,x@3 a,r,y@11 a,s,x@29 b,r,x@47
        """)
    void seriesThatTakeTurnsAreToldApartByAllTheirKeys(String keys, String series) throws IOException {
        List<String[]> turns =
                Stream.of(series.split(" ")).map(one -> one.split("@")).toList();
        Random random = new Random(3);

        FileContent content = read(rows("t,mood," + keys + ",v", 50 * turns.size(), i -> {
            String[] turn = turns.get(i % turns.size());
            return Instant.parse("2026-01-05T00:00:00Z").plusSeconds(i / turns.size() * 60L + Long.parseLong(turn[1]))
                    + (random.nextBoolean() ? ",calm," : ",busy,") + turn[0] + ",1.5";
        }));

        assertThat(content.series())
                .map(RawSeries::name)
                .containsExactlyElementsOf(
                        turns.stream().map(turn -> turn[0].replace(',', '/')).toList());
        assertThat(content.interval(null)).contains(Interval.parse("1m"));
    }

    @Test
    void aColumnOfIdsIsNoFigureThoughMostAreNumbers() throws IOException {
        assertThat(read(rows(
                                "t,TenantId,v",
                                9,
                                i -> LocalDate.ofEpochDay(i / 3)
                                        + List.of(",11,", ",22,", ",/t/x,").get(i % 3)
                                        + i))
                        .series())
                .map(RawSeries::name)
                .containsExactly("11", "22", "/t/x");
    }

    @Test
    void aKeyWithFewRowsIsASeriesOfItsOwn() throws IOException {
        assertThat(read(rows("t,which,v", 43, i -> LocalDate.ofEpochDay(i % 40) + (i < 40 ? ",long," : ",short,") + i))
                        .series())
                .map(RawSeries::name)
                .containsExactly("long", "short");
    }

    @Test
    void daysThatSkipEveryWeekendAreBusinessDays() throws IOException {
        LocalDate monday = LocalDate.parse("2026-01-05");
        Interval interval = read(rows("t,v", 15, i -> monday.plusDays(i / 5 * 7L + i % 5) + ",1"))
                .interval(null)
                .orElseThrow();
        Grid grid = new Grid(interval, ZoneOffset.UTC);
        long friday = grid.step(Instant.parse("2026-01-23T00:00:00Z").toEpochMilli());

        assertThat(List.of(grid.date(friday), grid.date(friday + 1)))
                .map(LocalDate::toString)
                .containsExactly("2026-01-23", "2026-01-26");
        assertThat(interval.season()).isEqualTo(5);
    }

    @Test
    void anHourThatComesTwiceIsTwoHoursWhicheverWayTheFileRuns() throws IOException {
        zone = ZoneId.of("Europe/Paris");
        List<String> lines = new ArrayList<>(List.of(
                "2026-10-25 01:30,1",
                "2026-10-25 02:00,2",
                "2026-10-25 02:30,3",
                "2026-10-25 02:00,4",
                "2026-10-25 02:30,5",
                "2026-10-25 03:00,6"));
        String expected = "24T23:30 1.0, 25T00:00 2.0, 25T00:30 3.0, 25T01:00 4.0, 25T01:30 5.0, 25T02:00 6.0";

        assertThat(points(read("t,v~" + String.join("~", lines)))).isEqualTo(expected);
        Collections.reverse(lines);
        assertThat(points(read("t,v~" + String.join("~", lines)))).isEqualTo(expected);
    }

    @Test
    void aColumnOfTotalsShowsThatBlanksAreZerosAndIsNotAddedAgain() throws IOException {
        FileContent content = read("day,EC2,Tax,Total costs~2026-01-01,1,9,10~2026-01-02,2,,2");
        RawSeries sum = SumOfSeries.of("all", content.series(), new Grid(Interval.parse("1d"), zone), Aggregation.MEAN);

        assertThat(content.series().get(1).values()).containsExactly(9, 0);
        assertThat(sum.values()).containsExactly(10, 2);
    }

    @Test
    void everySeriesGetsANameOfItsOwn() throws IOException {
        assertThat(read("t,cpu,cpu~2026-01-01,1,3~2026-01-02,2,4").series())
                .map(RawSeries::name)
                .containsExactly("cpu", "cpu (2)");
        assertThat(log).contains("several columns named 'cpu'");
        assertThat(read("t,service,v~2026-01-01,a,1~2026-01-01,,3~2026-01-02,a,2~2026-01-02,,4")
                        .series())
                .map(RawSeries::name)
                .containsExactly("a", "(no service)");
        assertThat(read(rows(
                                "t,team,store,v",
                                24,
                                i -> "2026-01-0" + (1 + i / 4)
                                        + List.of(",a,1,", ",a,2,", ",b,1,", ",c,1,")
                                                .get(i % 4) + i + ".5"))
                        .series())
                .map(RawSeries::name)
                .containsExactly("a/1", "a/2", "b/1", "c/1");
    }

    @Test
    void aSumBridgesAPartsMissingStepAndSaysSo() throws IOException {
        FileContent content = read(
                rows("day,a,b", 6, day -> "2026-01-0" + (day + 1) + (day == 3 ? ",," : ",10,") + (day < 5 ? "1" : "")));
        List<RawSeries> sums = new ArrayList<>();

        assertThat(logged(() -> sums.add(SumOfSeries.of(
                        "all", content.series(), new Grid(Interval.parse("1d"), zone), Aggregation.MEAN))))
                .contains("repeat the step before: 1", "such steps: 1");
        assertThat(sums.get(0).values()).containsExactly(11, 11, 11, 11, 11, 10);
    }

    @Test
    void aCountThatOutgrowsItsUnitStaysOnOneScale() throws IOException {
        assertThat(points(read("t,v~2026-01-01,990 req/s~2026-01-02,1.5K req/s")))
                .isEqualTo("01T00:00 990.0, 02T00:00 1500.0");
    }

    @Test
    void quartersWeeksAndDayNumbersWithATimeAreTimes() throws IOException {
        assertThat(read("t,v~2026-Q2,1~Q3 2026,2~2027-W01,3").rowTimes())
                .containsExactly(Stream.of("2026-04-01", "2026-07-01", "2027-01-04")
                        .mapToLong(day -> Instant.parse(day + "T00:00:00Z").toEpochMilli())
                        .toArray());
        assertThat(points(read("t,v~46023.0035,1~46023.0069,2"))).isEqualTo("01T00:05 1.0, 01T00:10 2.0");
    }
}
