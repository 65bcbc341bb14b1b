package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.forecaster.internal.grid.RawSeries;
import io.totostreams.model.BadInputException;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the series of a CSV file: one for each numeric column or, in long format, for each name in a column. */
public final class SeriesFile {
    private static final Logger LOG = LoggerFactory.getLogger(SeriesFile.class);
    private static final double STRAY_GAP_SHARE = 0.9;

    /**
     * What a file holds. Every series has at least one point.
     *
     * @param covariates under the names that they were asked for by
     * @param rowTimes the time of every row, whether it has values or not
     */
    public record Content(List<RawSeries> series, List<RawSeries> covariates, long[] rowTimes) {}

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
    private final TimeColumn time;
    private final List<Row> rows;
    private final long[] times;

    private SeriesFile(Sheet sheet, Spelling spelling) {
        this.sheet = sheet;
        this.spelling = spelling;
        this.time = TimeColumn.find(sheet, spelling);
        this.rows = withoutFooter();
        this.times = time.read(rows, spelling);
    }

    public static Content read(Path file, Spelling spelling, Wanted wanted) {
        return new SeriesFile(Sheet.parse(file, TextFile.read(file, spelling.encoding())), spelling).content(wanted);
    }

    /** Totals and notes below the table have no digit where the time belongs, or nothing beside it. */
    private List<Row> withoutFooter() {
        List<Row> kept = new ArrayList<>(sheet.rows());
        while (kept.size() > 1) {
            Row last = kept.get(kept.size() - 1);
            boolean wordy = time.text(last).chars().noneMatch(Character::isDigit);
            if (Times.isTime(time.text(last))
                    || !(wordy || Arrays.stream(last.cells()).noneMatch(Numbers::isNumber))) {
                break;
            }
            LOG.warn("{} line {} has no time, and is taken for a footer", sheet.file(), last.line());
            kept.remove(kept.size() - 1);
        }
        return kept;
    }

    private Content content(Wanted wanted) {
        checkWidths();
        warnOfStrayTimes();
        List<Integer> nameColumns = nameColumns();
        Map<String, Integer> covariateColumns = new LinkedHashMap<>();
        wanted.covariates().forEach(name -> sheet.find(name).ifPresent(column -> covariateColumns.put(name, column)));
        List<String> targets = wanted.targets();
        boolean targetsAreColumns = !targets.isEmpty()
                && (nameColumns.isEmpty()
                        || targets.stream().allMatch(name -> sheet.find(name).isPresent()));
        List<Integer> columns = targetsAreColumns
                ? targets.stream().map(sheet::require).distinct().toList()
                : otherColumns()
                        .filter(column -> !nameColumns.contains(column) && !covariateColumns.containsValue(column))
                        .filter(column -> isNumeric(column) && !isRowNumber(column))
                        .boxed()
                        .toList();
        if (targets.isEmpty()) {
            otherColumns()
                    .filter(column -> !covariateColumns.containsValue(column) && isNamedButEmpty(column))
                    .forEach(column -> warnOfNoValues(sheet.header().get(column)));
        }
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
                        i -> label(rows.get(i), nameColumns), LinkedHashMap::new, Collectors.toList()));
        warnOfLikeNames(rowsByName);
        List<RawSeries> series = new ArrayList<>();
        rowsByName.forEach((label, indexes) -> columns.forEach(
                column -> series.add(numbers.series(seriesName(label, column, columns.size()), column, indexes))));
        List<RawSeries> covariates = new ArrayList<>();
        covariateColumns.forEach((name, column) -> covariates.add(numbers.covariate(name, column, allRows)));
        takeCovariates(series, covariates, wanted);
        if (!targets.isEmpty() && !targetsAreColumns) {
            keepNamed(series, targets);
        }
        covariates.removeIf(one -> one.values().length == 0);
        return new Content(
                series.isEmpty() && wanted.targetsOptional() && !covariates.isEmpty() ? series : checked(series),
                covariates,
                times);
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

    /** A column that is mostly numbers counts, so that a typing error is reported instead of dropping the column. */
    private boolean isNumeric(int column) {
        List<String> sample = rows.stream()
                .map(row -> row.cell(column))
                .filter(cell -> !Numbers.isMissing(cell))
                .limit(200)
                .toList();
        return 2 * sample.stream().filter(Numbers::isNumber).count() > sample.size();
    }

    /** A nameless one comes of a delimiter at the end of each row, and is no loss. */
    private boolean isNamedButEmpty(int column) {
        return !sheet.header().get(column).isEmpty()
                && rows.stream().allMatch(row -> Numbers.isMissing(row.cell(column)));
    }

    private void warnOfNoValues(String name) {
        LOG.warn("'{}' has no values in {}, and is left out", name, sheet.file());
    }

    /** The nameless first column that pandas and R write. */
    private boolean isRowNumber(int column) {
        String name = sheet.header().get(column).toLowerCase(Locale.ROOT);
        return column == 0 && (name.isEmpty() || name.equals("#") || name.startsWith("unnamed"));
    }

    /** In long format times repeat, and the text columns tell the series apart. */
    private List<Integer> nameColumns() {
        String named = spelling.seriesColumn();
        if (named != null) {
            return List.of(sheet.require(named));
        }
        long distinctTimes = Arrays.stream(times).distinct().count();
        List<Integer> chosen = new ArrayList<>();
        long distinct = distinctTimes;
        for (int column : otherColumns()
                .filter(c -> 3 * distinctTimes < 2L * times.length && !isNumeric(c))
                .toArray()) {
            chosen.add(column);
            long split = IntStream.range(0, rows.size())
                    .mapToObj(i -> times[i] + " " + label(rows.get(i), chosen))
                    .distinct()
                    .count();
            if (split == distinct) {
                chosen.remove(chosen.size() - 1);
            }
            distinct = split;
        }
        return chosen;
    }

    private static String label(Row row, List<Integer> nameColumns) {
        return nameColumns.stream().map(row::cell).collect(Collectors.joining("/"));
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
                throw new BadInputException(sheet.file() + " has no series '" + target + "'; it has "
                        + Sheet.abbreviate(String.join(", ", names)));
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
            throw new BadInputException(sheet.file() + " has no numbers to forecast in its columns "
                    + Sheet.abbreviate(String.join(", ", sheet.header())));
        }
        series.stream().filter(one -> one.values().length == 0).forEach(one -> warnOfNoValues(one.name()));
        return usable;
    }
}
