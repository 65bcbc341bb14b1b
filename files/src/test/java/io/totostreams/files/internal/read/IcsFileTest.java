package io.totostreams.files.internal.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IcsFileTest {
    private static final String BERLIN = "TZID=Europe/Berlin:";

    @TempDir
    Path folder;

    @Test
    void aFaultInAPropertyThatIsNotReadCostsNothing() throws IOException {
        assertThat(spans("DTSTART:20260501T090000Z CREATED:00001231T000000Z ORGANIZER;CN=x:%%"))
                .containsExactly("05-01T09:00 0s");
    }

    @Test
    void datesAndFloatingTimesAreInTheGivenZoneAndEndsAreExclusive() throws IOException {
        assertThat(spans(
                        "DTSTART;VALUE=DATE:20261224 DTEND;VALUE=DATE:20261227",
                        "DTSTART;VALUE=DATE:20260308",
                        "DTSTART:20260501T090000 DURATION:PT90M",
                        "DTSTART:20260501T090000Z",
                        "DTSTART:20260502T090000Z STATUS:CANCELLED"))
                .containsExactly("12-24T05:00 72h", "03-08T05:00 23h", "05-01T13:00 1h30m", "05-01T09:00 0s");
    }

    @Test
    void theDaysOfADurationFollowTheClocksAndItsHoursDoNot() throws IOException {
        String start = "DTSTART;" + BERLIN + "20260328T090000 DURATION:";

        assertThat(spans("UID:a " + start + "P1DT2H30M", "UID:b " + start + "PT26H", "UID:c " + start + "P1D"))
                .containsExactly("03-28T08:00 25h30m", "03-28T08:00 26h", "03-28T08:00 23h");
    }

    @Test
    void aRuleKeepsTheWallClockPassesASkippedHourAndSkipsDatesThatDoNotExist() throws IOException {
        assertThat(spans("DTSTART;" + BERLIN + "20260328T090000 DURATION:PT1H RRULE:FREQ=DAILY;UNTIL=20260329T070000Z"))
                .containsExactly("03-28T08:00 1h", "03-29T07:00 1h");
        assertThat(spans("DTSTART;" + BERLIN + "20260328T023000 RRULE:FREQ=DAILY;COUNT=2"))
                .containsExactly("03-28T01:30 0s", "03-29T01:30 0s");
        assertThat(spans("DTSTART;VALUE=DATE:20260131 RRULE:FREQ=MONTHLY;UNTIL=20260531"))
                .containsExactly("01-31T05:00 24h", "03-31T04:00 24h", "05-31T04:00 24h");
        assertThat(spans("DTSTART:20260101T100000Z RRULE:FREQ=MONTHLY;BYDAY=-1FR;COUNT=3"))
                .containsExactly("01-01T10:00 0s", "01-30T10:00 0s", "02-27T10:00 0s");
    }

    /** The reader's zone is New York, and the writer's is not. */
    @ParameterizedTest
    @CsvSource({
        "';TZID=Europe/Berlin:20260511T000000', ';TZID=Europe/Berlin:20260518T000000', 20260524T220000Z",
        "':20260510T120000Z', ':20260517T120000Z', 20260524T120000Z",
        "':20260511T070000Z', ':20260518T070000Z', 20260526T065959Z",
        "':20260511T000000Z', ':20260518T000000Z', 20260531T235900Z"
    })
    void anAllDayEventsExceptionsAndEndMayBeGivenAsTimes(String deleted, String moved, String until)
            throws IOException {
        assertThat(spans(
                        "UID:1 DTSTART;VALUE=DATE:20260504 RRULE:FREQ=WEEKLY;UNTIL=" + until + " EXDATE" + deleted,
                        "UID:1 RECURRENCE-ID" + moved + " DTSTART;VALUE=DATE:20260520"))
                .containsExactly("05-04T04:00 24h", "05-20T04:00 24h", "05-25T04:00 24h");
    }

    @Test
    void anEventMayStateItsEffect() throws IOException {
        spans(
                "UID:1 DTSTART:20260501T090000Z X-TOTO-EFFECT:+30%",
                "UID:2 DTSTART:20260502T090000Z DESCRIPTION:Sale\\nToto-effect:-5.5%\\n",
                "UID:3 DTSTART:20260503T090000Z DESCRIPTION:50%");

        assertThat(read(folder.resolve("c.ics"))).map(IcsFile.Event::effect).containsExactly(0.3, -0.055, null);
    }

    @Test
    void weeksStartOnMondayAndASparseRuleGoesOn() throws IOException {
        assertThat(spans("DTSTART:20261205T100000Z RRULE:FREQ=WEEKLY;INTERVAL=2;COUNT=4;BYDAY=SA,SU"))
                .containsExactly("12-05T10:00 0s", "12-06T10:00 0s", "12-19T10:00 0s", "12-20T10:00 0s");
        assertThat(spans("DTSTART:20260101T090000Z RRULE:FREQ=HOURLY;BYMONTH=1,7;BYMONTHDAY=1;BYHOUR=9;COUNT=2"))
                .containsExactly("01-01T09:00 0s", "07-01T09:00 0s");
    }

    @Test
    void aPeriodHasItsOwnZoneAndMayBeExcepted() throws IOException {
        assertThat(spans("DTSTART;" + BERLIN + "20261001T090000 EXDATE:20261003T130000Z"
                        + " RDATE;VALUE=PERIOD;TZID=America/New_York:20261002T090000/PT2H,20261003T090000/PT2H"))
                .containsExactly("10-01T07:00 0s", "10-02T13:00 2h");
    }

    @Test
    void aCancelledSeriesTakesItsMovedOccurrencesWithIt() throws IOException {
        assertThat(spans(
                        "UID:a DTSTART:20260501T090000Z RRULE:FREQ=DAILY;COUNT=5 STATUS:CANCELLED",
                        "UID:a RECURRENCE-ID:20260502T090000Z DTSTART:20260520T120000Z"))
                .isEmpty();
    }

    @Test
    void exceptionsCountInAnyZoneAndAfterTheCount() throws IOException {
        assertThat(spans("DTSTART;" + BERLIN + "20260501T090000 RRULE:FREQ=DAILY;COUNT=5 EXDATE:20260502T070000Z"
                        + " EXDATE;" + BERLIN + "20260503T090000,20260504T090000 RDATE:20260601T000000Z"
                        + " RDATE;VALUE=PERIOD:20260701T000000Z/PT2H"))
                .containsExactly("05-01T07:00 0s", "05-05T07:00 0s", "06-01T00:00 0s", "07-01T00:00 2h");
    }

    @Test
    void anExceptionRuleCountsOnlyTheDaysThatFitIt() throws IOException {
        String daily = "DTSTART:20260501T090000Z RRULE:FREQ=DAILY;COUNT=4";

        assertThat(spans(daily + " EXRULE:FREQ=WEEKLY;BYDAY=SA,SU;COUNT=1"))
                .containsExactly("05-01T09:00 0s", "05-03T09:00 0s", "05-04T09:00 0s");
        assertThat(spans(daily + " EXRULE:FREQ=DAILY;INTERVAL=2")).containsExactly("05-02T09:00 0s", "05-04T09:00 0s");
    }

    @Test
    void aLineMayBeFoldedInsideACharacter() throws IOException {
        Path file = Files.writeString(
                folder.resolve("c.ics"),
                "BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\nSUMMARY:FÃ\r\n ªte\r\nDTSTART:20260501T090000Z\r\n"
                        + "END:VEVENT\r\nEND:VCALENDAR\r\n",
                StandardCharsets.ISO_8859_1);

        assertThat(read(file).get(0).summaries()).containsExactly("Fête");
    }

    @Test
    void anOverrideMovesOrCancelsOneOccurrenceOrAllThatFollow() throws IOException {
        assertThat(spans(
                        "UID:a RECURRENCE-ID:20260502T090000Z DTSTART:20260520T120000Z DURATION:PT3H",
                        "UID:a DTSTART:20260501T090000Z DURATION:PT1H RRULE:FREQ=DAILY;COUNT=5",
                        "UID:a RECURRENCE-ID:20260503T090000Z DTSTART:20260503T090000Z STATUS:CANCELLED",
                        "UID:a RECURRENCE-ID;RANGE=THISANDFUTURE:20260504T090000Z"
                                + " DTSTART:20260504T100000Z DURATION:PT2H"))
                .containsExactly("05-01T09:00 1h", "05-20T12:00 3h", "05-04T10:00 2h", "05-05T10:00 2h");
    }

    @Test
    void readsOutlooksOwnZonesFoldedLinesAndNames() throws IOException {
        Path file = Files.writeString(folder.resolve("Sales.ICS"), """
                BEGIN:VCALENDAR
                BEGIN:VTIMEZONE
                TZID:Customized Time Zone
                BEGIN:STANDARD
                DTSTART:16010101T030000
                TZOFFSETFROM:+0200
                TZOFFSETTO:+0100
                RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=10
                END:STANDARD
                BEGIN:DAYLIGHT
                DTSTART:16010101T020000
                TZOFFSETFROM:+0100
                TZOFFSETTO:+0200
                RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=3
                END:DAYLIGHT
                END:VTIMEZONE
                BEGIN:VEVENT
                SUMMARY:Spring\\, big
                  sale
                CATEGORIES:promo,mail
                DTSTART;TZID=Customized Time Zone:20260328T090000
                RRULE:FREQ=DAILY;COUNT=2
                END:VEVENT
                BEGIN:VEVENT
                DTSTART;TZID=W. Europe Standard Time:20260701T090000
                END:VEVENT
                END:VCALENDAR
                """, StandardCharsets.UTF_16);

        List<IcsFile.Event> events = read(file);

        assertThat(events)
                .extracting(IcsFileTest::span)
                .containsExactly("03-28T08:00 0s", "03-29T07:00 0s", "07-01T07:00 0s");
        assertThat(events.get(0).summaries()).containsExactly("Spring, big sale");
        assertThat(events.get(0).categories()).containsExactlyInAnyOrder("promo", "mail");
        assertThat(IcsFile.nameOf(file)).isEqualTo("Sales");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "SUMMARY:Sale DTSTART:20260502T090000Z DTEND:20260501T090000Z | 'Sale' cannot be used: it ends at",
                "SUMMARY:Sale | it has no DTSTART",
                "DTSTART;TZID=Mars/Olympus:20260502T090000 | Mars/Olympus",
                "DTSTART:20260502T090000Z DTEND:tomorrow | tomorrow",
                "DTSTART:20260502T090000Z RRULE:FREQ=SOMETIMES | SOMETIMES",
                "DTSTART:20260502T090000Z RRULE:FREQ=SECONDLY | past 500000 occurrences"
            })
    void refusesWithTheCause(String event, String cause) {
        assertThatThrownBy(() -> spans(event))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    /** Each event is its lines, parted by spaces. */
    private List<String> spans(String... events) throws IOException {
        String text = Arrays.stream(events)
                .map(event -> "BEGIN:VEVENT " + event + " END:VEVENT ")
                .collect(Collectors.joining("", "BEGIN:VCALENDAR ", "END:VCALENDAR "));
        return read(Files.writeString(folder.resolve("c.ics"), text.replace(" ", "\r\n"))).stream()
                .map(IcsFileTest::span)
                .toList();
    }

    private static List<IcsFile.Event> read(Path file) {
        return IcsFile.read(file, ZoneId.of("America/New_York"), Instant.parse("2027-01-01T00:00:00Z"));
    }

    private static String span(IcsFile.Event event) {
        return event.start().toString().substring(5, 16) + " "
                + Duration.between(event.start(), event.end())
                        .toString()
                        .substring(2)
                        .toLowerCase(Locale.ROOT);
    }
}
