package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.files.internal.read.Spelling.DateOrder;
import io.totostreams.model.BadInputException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Where a sheet keeps its times.
 *
 * @param clock the column with the time of day where it stands apart from the date, or -1
 */
record TimeColumn(Sheet sheet, int index, int clock) {
    private static final Logger LOG = LoggerFactory.getLogger(TimeColumn.class);

    private static final Set<String> USUAL_NAMES =
            Set.of("timestamp", "time", "date", "datetime", "ds", "ts", "day", "month", "epoch", "datum", "usagedate");
    private static final Pattern CLOCK = Pattern.compile("(?i)\\d{1,2}:\\d\\d(:\\d\\d(\\.\\d+)?)? ?([AP]M)?");

    private static final Pattern END = Pattern.compile("(?:[a-z]End|(?i:(?<![a-z])end))(?![a-z])");
    private static final Pattern START = Pattern.compile("(?i)start");

    static boolean isUsualName(String name) {
        return USUAL_NAMES.contains(name.replaceAll("[#@_ ]", "").toLowerCase(Locale.ROOT));
    }

    static TimeColumn find(Sheet sheet, Spelling spelling) {
        List<Row> sample = sheet.rows().subList(0, Math.min(20, sheet.rows().size()));
        String named = spelling.timeColumn();
        int index = named == null
                ? BillLayout.of(sheet).map(BillLayout::time).orElseGet(() -> guess(sheet, sample))
                : sheet.require(named);
        boolean split = sample.stream().noneMatch(row -> row.cell(index).contains(":"))
                && CLOCK.matcher(sample.get(0).cell(index + 1)).matches();
        return new TimeColumn(sheet, index, split ? index + 1 : -1);
    }

    /**
     * Large counts look like epoch times, so a telling name wins, then a written date. A bill has the times of its
     * month and of its items, each with a start and an end; the start of the finest is taken.
     */
    private static int guess(Sheet sheet, List<Row> sample) {
        return IntStream.range(0, sheet.header().size())
                .boxed()
                .filter(column -> sample.stream().anyMatch(row -> Times.isTime(row.cell(column))))
                .min(Comparator.comparing(
                                (Integer column) -> !isUsualName(sheet.header().get(column)))
                        .thenComparing(column -> Numbers.isNumber(sample.get(0).cell(column)))
                        .thenComparing(column ->
                                END.matcher(sheet.header().get(column)).find())
                        .thenComparing(column -> isFinerThanAnother(sheet, column) ? 0 : 1))
                .orElseThrow(() ->
                        new BadInputException(sheet.file() + " has no column of times; name it with --time-column"));
    }

    private static boolean isFinerThanAnother(Sheet sheet, int column) {
        IntPredicate isStart = other -> START.matcher(sheet.header().get(other)).find();
        IntToLongFunction distinct = other ->
                sheet.rows().stream().map(row -> row.cell(other)).distinct().count();
        return isStart.test(column)
                && IntStream.range(0, sheet.header().size())
                        .filter(isStart)
                        .anyMatch(other -> distinct.applyAsLong(other) < distinct.applyAsLong(column));
    }

    boolean covers(int column) {
        return column == index || column == clock;
    }

    String text(Row row) {
        return clock < 0 ? row.cell(index) : row.cell(index) + " " + row.cell(clock);
    }

    /** Leaves out, and names, the rows that have no time because they are totals, notes or a footer. */
    List<Row> rowsOfData() {
        List<Row> all = sheet.rows();
        int end = all.size();
        while (end > 1 && isFooter(all.get(end - 1))) {
            end--;
        }
        List<Row> kept = new ArrayList<>();
        List<String> skipped = new ArrayList<>();
        for (int i = 0; i < all.size(); i++) {
            Row row = all.get(i);
            if (i >= end || isAside(row)) {
                skipped.add(Long.toString(row.line()));
            } else {
                kept.add(row);
            }
        }
        if (kept.isEmpty()) {
            throw new BadInputException(sheet.file() + " has no time in its column '"
                    + sheet.header().get(index) + "'");
        }
        if (!skipped.isEmpty()) {
            LOG.warn(
                    "{}: lines with no time are taken for totals, notes or a footer, and are skipped: {}",
                    sheet.file(),
                    Sheet.abbreviate(skipped));
        }
        return kept;
    }

    /**
     * When the clocks go back, an hour of local times comes twice. Where a series' rows go through it twice, this moves
     * those of the second time an hour on. The file may run forwards or backwards.
     */
    void placeRepeatedHour(List<Row> rows, List<Integer> indexes, long[] times, Spelling spelling) {
        ZoneId zone = spelling.zone();
        if (zone.getRules().isFixedOffset()) {
            return;
        }
        boolean forwards = times[indexes.get(0)] <= times[indexes.get(indexes.size() - 1)];
        long previous = Long.MIN_VALUE;
        for (int i = 0; i < indexes.size(); i++) {
            int row = indexes.get(forwards ? i : indexes.size() - 1 - i);
            if (times[row] <= previous && Times.namesNoZone(text(rows.get(row)))) {
                times[row] = Instant.ofEpochMilli(times[row])
                        .atZone(zone)
                        .withLaterOffsetAtOverlap()
                        .toInstant()
                        .toEpochMilli();
            }
            previous = times[row];
        }
    }

    private boolean isFooter(Row row) {
        return !Times.isTime(text(row))
                && (isWordy(row) || Arrays.stream(row.cells()).noneMatch(Numbers::isNumber));
    }

    /** A note or a total within the table. A row with figures and a mistyped time is neither, and is an error. */
    private boolean isAside(Row row) {
        String first = row.cell(0);
        boolean isNote = row.filled() == 1 && !first.isEmpty() && !Character.isDigit(first.charAt(0));
        boolean mayBeTotal = isWordy(row) || TotalSeries.NAME.matcher(text(row)).find();
        return (isNote || (mayBeTotal && row.namesATotal())) && !Times.isTime(text(row));
    }

    private boolean isWordy(Row row) {
        return text(row).chars().noneMatch(Character::isDigit);
    }

    long[] read(List<Row> rows, Spelling spelling) {
        DateOrder order = spelling.dateOrder() == null ? findOrder(rows) : spelling.dateOrder();
        return rows.stream()
                .mapToLong(row -> Times.parse(text(row), order, spelling.zone())
                        .orElseThrow(() -> sheet.problem(row, "'" + Sheet.abbreviate(text(row)) + "' is not a time")))
                .toArray();
    }

    private DateOrder findOrder(List<Row> rows) {
        List<Row> telling =
                rows.stream().filter(row -> Times.isAmbiguous(text(row))).toList();
        for (Row row : telling) {
            if (Times.parse(text(row), DateOrder.MDY, ZoneOffset.UTC).isEmpty()) {
                return DateOrder.DMY;
            }
            if (Times.parse(text(row), DateOrder.DMY, ZoneOffset.UTC).isEmpty()) {
                return DateOrder.MDY;
            }
        }
        if (!telling.isEmpty()) {
            throw sheet.problem(
                    telling.get(0),
                    "'" + text(telling.get(0))
                            + "' may have the day or the month first; give --date-order dmy or --date-order mdy");
        }
        return DateOrder.DMY;
    }
}
