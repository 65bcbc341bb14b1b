package io.totostreams.files.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.files.internal.read.Spelling.DateOrder;
import io.totostreams.files.internal.read.Spelling.DecimalMark;
import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeriesFileTest {
    private static final Spelling DETECT = new Spelling(null, null, null, null, null, ZoneOffset.UTC);
    private static final String CLEAN = "time,débit\n2026-03-13T09:00:00Z,1234.5\n2026-03-13T14:00:00Z,-2\n";
    private static final List<String> POINTS =
            List.of("débit 2026-03-13T09:00:00Z 1234.5", "débit 2026-03-13T14:00:00Z -2.0");

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "\uFEFFTIME , débit\r\n2026-03-13 09:00 , 1234.5\r\n\r\n2026-03-13 14:00:00.000,-2",
                "sep=;\nZeit;débit\n13.03.2026 09:00;1.234,5\n13.03.2026 14:00;−2\n",
                "Traffic report\n# exported 2026-03-14\n,\ndate\tdébit\n3/13/2026 9:00 AM\t1,234.50\n3/13/2026"
                        + " 2:00 PM\t(2)\n",
                "débit,when\n\"$1,234.50\",1773392400\n-2,1773410400000\nNA,1773414000\n",
                ",ds,débit,note\n0,2026-03-13T10:00+01:00,1.2345e3,ok\n1,2026-03-13T09:00:00-0500,-2,\n",
                "Date,Time,débit\n13 Mar 2026,09:00,1234.5\n\"March 13, 2026\",14:00,-2\nTotal,,1232.5\n",
                "time,débit\n2026-03-13T09:00Z,１２３４．５\n2026-03-13T14:00Z,－２\n",
                "time,débit,\n20260313T090000Z,1234.5,\ntime,débit,\n20260313140000,-2,\n"
            })
    void eachWayOfSavingGivesTheCleanResult(String text) throws IOException {
        assertThat(points(write(text, UTF_8), DETECT)).isEqualTo(POINTS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "windows-1252"})
    void eachEncodingGivesTheCleanResult(Charset encoding) throws IOException {
        assertThat(points(write(CLEAN, encoding), DETECT)).isEqualTo(POINTS);
    }

    @Test
    void gzipIsFoundWhateverTheName() throws IOException {
        Path file = folder.resolve("data.csv");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
            out.write(CLEAN.getBytes(UTF_8));
        }

        assertThat(points(file, DETECT)).isEqualTo(POINTS);
    }

    @Test
    void longFormatGivesASeriesForEachName() throws IOException {
        Path file = write("t,host,v\n2026-01-01,a,1\n2026-01-01,b,2\n2026-01-02,a,3\n2026-01-02,b,4\n", UTF_8);

        assertThat(points(file, DETECT, "b"))
                .containsExactly("b 2026-01-01T00:00:00Z 2.0", "b 2026-01-02T00:00:00Z 4.0");
    }

    @Test
    void theCellsOfFailedCalculationsAreMissingWithOneWarning() throws IOException {
        Path file = write("t,cpu\n2026-01-01,1\n2026-01-02,#REF!\n2026-01-03,inf\n2026-01-04,NA\n", UTF_8);

        assertThat(points(file, DETECT)).containsExactly("cpu 2026-01-01T00:00:00Z 1.0");
        assertThat(warnings(file))
                .hasLineCount(1)
                .contains("line 3: '#REF!' in column 'cpu' is read as missing; such cells in all: 2");
    }

    @Test
    void warnsOfEachNamedColumnThatHasNoValues() throws IOException {
        Path file = write("t,cpu,disk,net,\n2026-01-01,1,,NA,\n2026-01-02,2,,NA,\n", UTF_8);

        assertThat(warnings(file))
                .hasLineCount(2)
                .contains("'disk' has no values in " + file, "'net' has no values in " + file);
    }

    @ParameterizedTest
    @ValueSource(strings = {"WEB1", "web1.", "web 1", "ｗｅｂ１"})
    void warnsOfANameThatIsSpelledInTwoWays(String other) throws IOException {
        Path file = write(
                "t,host,v\n2026-01-01,web1,1\n2026-01-01,web2,2\n2026-01-02," + other + ",3\n2026-01-02,web2,4\n",
                UTF_8);

        assertThat(warnings(file))
                .hasLineCount(1)
                .contains("line 4: '" + other + "' is read as another series than 'web1'");
    }

    @Test
    void optionsSettleWhatIsAmbiguous() throws IOException {
        Spelling told = new Spelling(null, null, null, DateOrder.MDY, DecimalMark.COMMA, ZoneId.of("Asia/Tokyo"));

        assertThat(points(write("t;v\n01/02/2026;1,250\n", UTF_8), told))
                .containsExactly("v 2026-01-01T15:00:00Z 1.25");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "`` | is empty",
                "t,v | has no row with both a time",
                "t,v~2026-01-01,1 kg~2026-01-02,2 s~2026-01-03,3 s | the units of 'v' cannot be put on one scale: kg, s",
                "{\"data\":{\"resultType\":\"vector\"}} | /api/v1/query_range",
                "{\"a\":1} | is JSON, but neither",
                "t,v~01/02/2026,1 | line 2: '01/02/2026' may have the day or the month first; give --date-order",
                "t;v~2026-01-01;1,250 | line 2: '1,250' may have a decimal mark or a thousands separator; give"
                        + " --decimal",
                "t,v~2026-01-01,1~2026-01-02,1O~2026-01-03,3 | line 3: '1O' in column 'v' is not a number",
                "t,v~2026-01-01,1~2026-02-30,2~2026-03-01,3 | line 3: '2026-02-30' is not a time",
                "t,v~2026-01-01,1,5 | line 2: it has 3 cells, but the header has 2",
                "t,v (2),v,v~2026-01-01,1,2,3 | has two columns named 'v (2)'"
            })
    void namesTheCauseAndTheLine(String lines, String cause) throws IOException {
        Path file = write(lines.replace('~', '\n'), UTF_8);

        assertThatThrownBy(() -> points(file, DETECT))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(file.toString(), cause);
    }

    private Path write(String text, Charset encoding) throws IOException {
        return Files.writeString(folder.resolve("data.csv"), text, encoding);
    }

    private static String warnings(Path file) {
        return ReadsTables.logged(() -> points(file, DETECT));
    }

    private static List<String> points(Path file, Spelling spelling, String... targets) {
        return SeriesFile.read(file, spelling, new SeriesFile.Wanted(List.of(targets), List.of(), List.of(), false))
                .series()
                .stream()
                .flatMap(series -> IntStream.range(0, series.values().length).mapToObj(i -> point(series, i)))
                .toList();
    }

    private static String point(RawSeries series, int i) {
        return series.name() + " " + Instant.ofEpochMilli(series.epochMillis()[i]) + " " + series.values()[i];
    }
}
