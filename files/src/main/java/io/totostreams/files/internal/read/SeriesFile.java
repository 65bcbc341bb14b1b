package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.forecaster.internal.covariates.Holidays;
import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.Quoting;
import java.nio.file.Path;
import java.text.Normalizer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the series of a CSV file: one for each numeric column or, in long format, for each name in a column. */
public final class SeriesFile {
    private static final Logger LOG = LoggerFactory.getLogger(SeriesFile.class);
    private static final double STRAY_GAP_SHARE = 0.9;

    /**
     * Which series to read.
     *
     * @param targets none stands for every series that is not a covariate
     * @param required those of the covariates that the file must have
     * @param targetsOptional whether a file may hold nothing but covariates
     */
    public record Wanted(
            List<String> targets, List<String> covariates, List<String> required, boolean targetsOptional) {}

    private final Sheet sheet;
    private final Spelling spelling;
    private final @Nullable BillLayout bill;
    private final TimeColumn time;
    private final List<Row> rows;
    private final long[] times;

    private SeriesFile(Sheet sheet, Spelling spelling) {
        this.sheet = sheet;
        this.spelling = spelling;
        this.bill = BillLayout.of(sheet).orElse(null);
        this.time = TimeColumn.find(sheet, spelling);
        this.rows = time.rowsOfData();
        this.times = time.read(rows, spelling);
    }

    public static FileContent read(Path file, Spelling spelling, Wanted wanted) {
        return new SeriesFile(Sheet.parse(file, TextFile.read(file, spelling.encoding())), spelling).content(wanted);
    }

    private FileContent content(Wanted wanted) {
        checkWidths();
        warnOfStrayTimes();
        Map<String, Integer> covariateColumns = new LinkedHashMap<>();
        wanted.covariates().forEach(name -> sheet.find(name).ifPresent(column -> covariateColumns.put(name, column)));
        List<String> targets = wanted.targets();
        List<Integer> nameColumns = nameColumns(Stream.concat(targets.stream(), wanted.covariates().stream())
                .flatMap(name -> sheet.find(name).stream().boxed())
                .toList());
        boolean targetsAreColumns = !targets.isEmpty()
                && (nameColumns.isEmpty()
                        || targets.stream().allMatch(name -> sheet.find(name).isPresent()));
        List<Integer> columns = targetsAreColumns
                ? targets.stream().map(sheet::require).distinct().toList()
                : columnsOfFigures(Stream.concat(nameColumns.stream(), covariateColumns.values().stream())
                        .toList());
        NumberColumns numbers = new NumberColumns(
                sheet,
                rows,
                times,
                spelling,
                Stream.concat(columns.stream(), covariateColumns.values().stream())
                        .toList());
        List<Integer> allRows = IntStream.range(0, rows.size()).boxed().toList();
        Map<String, List<Integer>> rowsByName = allRows.stream()
                .collect(Collectors.groupingBy(
                        i -> KeyColumns.name(sheet, rows.get(i), nameColumns),
                        LinkedHashMap::new,
                        Collectors.toList()));
        warnOfLikeNames(rowsByName);
        rowsByName.values().forEach(indexes -> time.placeRepeatedHour(rows, indexes, times, spelling));
        List<RawSeries> series = new ArrayList<>();
        Map<String, long[]> timesByKey = new LinkedHashMap<>();
        Map<String, String> keyOfSeries = new HashMap<>();
        rowsByName.forEach((label, indexes) -> {
            timesByKey.put(
                    label, indexes.stream().mapToLong(index -> times[index]).toArray());
            for (int column : columns) {
                String name = seriesName(label, column, columns.size());
                keyOfSeries.put(name, label);
                series.add(numbers.series(name, column, indexes));
            }
        });
        List<RawSeries> covariates = new ArrayList<>();
        covariateColumns.forEach((name, column) -> covariates.add(numbers.covariate(name, column, allRows)));
        takeCovariates(series, covariates, wanted);
        if (!targets.isEmpty() && !targetsAreColumns) {
            keepNamed(series, targets);
        }
        covariates.removeIf(one -> one.values().length == 0);
        return new FileContent(
                series.isEmpty() && wanted.targetsOptional() && !covariates.isEmpty() ? series : checked(series),
                covariates,
                timesByKey,
                keyOfSeries,
                Currencies.byKey(sheet, rows, rowsByName, columns),
                columns.stream().map(sheet.header()::get).toList(),
                bill != null);
    }

    /** In long format, a covariate may be a series among the others. */
    private void takeCovariates(List<RawSeries> series, List<RawSeries> covariates, Wanted wanted) {
        for (String name : wanted.covariates()) {
            if (wanted.targets().stream().anyMatch(target -> target.strip().equalsIgnoreCase(name))) {
                throw new BadInputException("'" + name + "' cannot be both a target and a covariate");
            }
            series.stream().filter(one -> one.name().equals(name)).forEach(covariates::add);
            series.removeIf(one -> one.name().equals(name));
            if (wanted.required().contains(name)
                    && covariates.stream().noneMatch(one -> one.name().equals(name))) {
                Holidays.fault(name).ifPresent(fault -> {
                    throw new BadInputException(fault);
                });
                sheet.require(name);
            }
        }
    }

    /** A mistyped year would otherwise leave a context with one value in it, and a forecast that looks sure. */
    private void warnOfStrayTimes() {
        long[] sorted = Arrays.stream(times).sorted().toArray();
        long span = sorted[sorted.length - 1] - sorted[0];
        for (int i = 1; i < sorted.length; i++) {
            long gap = sorted[i] - sorted[i - 1];
            if (gap < span && gap > STRAY_GAP_SHARE * span) {
                LOG.warn(
                        "{} jumps from {} to {}, which is most of its span; is a time mistyped?",
                        sheet.file(),
                        Instant.ofEpochMilli(sorted[i - 1]),
                        Instant.ofEpochMilli(sorted[i]));
            }
        }
    }

    /** A name that was typed in two ways splits its series. They are not merged, since real names may be that close. */
    private void warnOfLikeNames(Map<String, List<Integer>> rowsByName) {
        Map<String, String> firstSpellings = new HashMap<>();
        rowsByName.forEach((name, indexes) -> {
            String plain = Normalizer.normalize(name, Normalizer.Form.NFKC)
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("\\s|\\.$", "");
            String first = firstSpellings.putIfAbsent(plain, name);
            if (first != null) {
                LOG.warn(
                        "{} line {}: '{}' is read as another series than '{}'; is one of them mistyped?",
                        sheet.file(),
                        rows.get(indexes.get(0)).line(),
                        name,
                        first);
            }
        });
    }

    /** Extra cells usually mean that a number's comma was taken for a delimiter. */
    private void checkWidths() {
        int width = sheet.header().size();
        for (Row row : rows) {
            if (IntStream.range(width, row.cells().length)
                    .anyMatch(i -> !row.cell(i).isEmpty())) {
                throw sheet.problem(row, "it has " + row.cells().length + " cells, but the header has " + width);
            }
        }
    }

    private IntStream otherColumns() {
        return IntStream.range(0, sheet.header().size()).filter(column -> !time.covers(column));
    }

    private boolean isNumeric(int column) {
        return NumberColumns.isNumeric(rows, column) && !KeyColumns.isIdentifier(sheet, rows, column);
    }

    /** A bill's cost, or else all but those that are {@code taken}. It warns of any column that is then left unread. */
    private List<Integer> columnsOfFigures(List<Integer> taken) {
        if (bill != null) {
            return List.of(bill.cost());
        }
        List<Integer> columns = otherColumns()
                .filter(column -> !taken.contains(column) && isNumeric(column) && !isRowNumber(column))
                .boxed()
                .toList();
        warnOfUnread(Stream.concat(columns.stream(), taken.stream()).toList());
        return columns;
    }

    private void warnOfUnread(List<Integer> read) {
        List<String> texts = new ArrayList<>();
        otherColumns()
                .filter(column -> !read.contains(column) && !isRowNumber(column))
                .forEach(column -> {
                    String name = sheet.header().get(column);
                    if (rows.stream().anyMatch(row -> !Numbers.isMissing(row.cell(column)))) {
                        texts.add(name.isEmpty() ? "column " + (column + 1) : name);
                    }
                    // An empty column with no name is only a delimiter at the end of each row.
                    else if (!name.isEmpty()) {
                        warnOfNoValues(name);
                    }
                });
        if (!texts.isEmpty()) {
            LOG.warn(
                    "{}: these columns are neither numbers nor needed to tell series apart, and are left out: {}",
                    sheet.file(),
                    Quoting.oneLine(Sheet.abbreviate(texts)));
        }
    }

    private void warnOfNoValues(String name) {
        LOG.warn("'{}' has no values in {}, and is left out", name, sheet.file());
    }

    /** The nameless first column that pandas and R write. */
    private boolean isRowNumber(int column) {
        String name = sheet.header().get(column).toLowerCase(Locale.ROOT);
        return column == 0 && (name.isEmpty() || name.equals("#") || name.startsWith("unnamed")) && isNumeric(column);
    }

    /** {@code asked} are the columns that the user wants the values of. */
    private List<Integer> nameColumns(List<Integer> asked) {
        String named = spelling.seriesColumn();
        if (named != null) {
            return sheet.find(named).isPresent()
                    ? List.of(sheet.require(named))
                    : Arrays.stream(named.split(",", -1)).map(sheet::require).toList();
        }
        if (bill != null) {
            return List.of(bill.service());
        }
        Map<Boolean, List<Integer>> columns = otherColumns()
                .filter(column -> !isRowNumber(column))
                .boxed()
                .collect(Collectors.partitioningBy(this::isNumeric));
        return KeyColumns.find(
                        sheet,
                        rows,
                        times,
                        columns.getOrDefault(false, List.of()),
                        columns.getOrDefault(true, List.of()))
                .stream()
                .filter(column -> !asked.contains(column))
                .toList();
    }

    private String seriesName(String label, int column, int columns) {
        String header = sheet.header().get(column).isEmpty()
                ? "column" + (column + 1)
                : sheet.header().get(column);
        if (label.isEmpty()) {
            return header;
        }
        return columns == 1 ? label : label + "/" + header;
    }

    private void keepNamed(List<RawSeries> series, List<String> targets) {
        List<String> names = series.stream().map(RawSeries::name).toList();
        for (String target : targets) {
            if (!names.contains(target)) {
                throw new BadInputException(
                        sheet.file() + " has no series '" + target + "'; it has " + Sheet.abbreviate(names));
            }
        }
        series.removeIf(one -> !targets.contains(one.name()));
    }

    private List<RawSeries> checked(List<RawSeries> series) {
        Set<String> names = new HashSet<>();
        List<RawSeries> usable = new ArrayList<>();
        for (RawSeries one : series) {
            if (!names.add(one.name())) {
                throw new BadInputException(sheet.file() + " has two columns named '" + one.name() + "'");
            }
            if (one.values().length > 0) {
                usable.add(one);
            }
        }
        if (usable.isEmpty()) {
            throw new BadInputException(
                    sheet.file() + " has no numbers to forecast in its columns " + Sheet.abbreviate(sheet.header()));
        }
        series.stream().filter(one -> one.values().length == 0).forEach(one -> warnOfNoValues(one.name()));
        return TotalSeries.withZeros(
                usable,
                part -> LOG.info(
                        "'{}' is 0 wherever it has no value, as the file's total shows", Quoting.oneLine(part.name())));
    }
}
