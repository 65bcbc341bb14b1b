package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.forecaster.internal.grid.RawSeries;
import io.totostreams.model.BadInputException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Keeps amounts in different currencies from being added up. */
final class Currencies {
    private static final Pattern COLUMN = Pattern.compile("(?i)(?!pricing).*currency[ _]?(code)?");
    /** As in Azure's {@code CostUSD}, which is in dollars whatever the row is billed in. */
    private static final Pattern CONVERTED = Pattern.compile("(?i)usd");

    private Currencies() {}

    /** The currencies that some rows' amounts are in, if the sheet says. */
    static Set<String> of(Sheet sheet, List<Row> rows, List<Integer> amountColumns) {
        if (amountColumns.stream()
                .allMatch(
                        column -> CONVERTED.matcher(sheet.header().get(column)).find())) {
            return Set.of();
        }
        return IntStream.range(0, sheet.header().size())
                .filter(column -> COLUMN.matcher(sheet.header().get(column)).matches())
                .limit(1)
                .boxed()
                .flatMap(column -> rows.stream().map(row -> row.cell(column)))
                .filter(cell -> cell.matches("[A-Z]{3}"))
                .collect(Collectors.toSet());
    }

    static void requireOne(Path file, FileContent content, List<RawSeries> added) {
        Set<String> currencies = added.stream()
                .map(series -> content.keyOfSeries().getOrDefault(series.name(), ""))
                .flatMap(key -> content.currenciesByKey().getOrDefault(key, Set.of()).stream())
                .collect(Collectors.toCollection(TreeSet::new));
        if (currencies.size() > 1) {
            throw new BadInputException(
                    file + " has amounts in " + String.join(" and ", currencies)
                            + ", which cannot be added up; export one currency at a time, or name a column in dollars with --targets");
        }
    }
}
