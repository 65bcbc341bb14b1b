package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.model.BadInputException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Keeps amounts in different currencies from being added up. */
public final class Currencies {
    private static final Pattern COLUMN = Pattern.compile("(?i)(?!pricing).*currency[ _]?(code)?");
    /** As in Azure's {@code CostUSD}, which is in dollars whatever the row is billed in. */
    private static final Pattern CONVERTED = Pattern.compile("(?i)usd");

    private static final Pattern CODE = Pattern.compile("[A-Z]{3}");

    private Currencies() {}

    /** The currencies that each key's amounts are in. Empty if the sheet does not say, or all amounts are converted. */
    static Map<String, Set<String>> byKey(
            Sheet sheet, List<Row> rows, Map<String, List<Integer>> indexesByKey, List<Integer> amountColumns) {
        List<String> header = sheet.header();
        int currencyColumn = IntStream.range(0, header.size())
                .filter(column -> COLUMN.matcher(header.get(column)).matches())
                .findFirst()
                .orElse(-1);
        if (currencyColumn < 0 || amountColumns.stream().map(header::get).allMatch(CONVERTED.asPredicate())) {
            return Map.of();
        }
        Map<String, Set<String>> currencies = new HashMap<>();
        indexesByKey.forEach((key, indexes) -> currencies.put(
                key,
                indexes.stream()
                        .map(index -> rows.get(index).cell(currencyColumn))
                        .filter(CODE.asMatchPredicate())
                        .collect(Collectors.toSet())));
        return currencies;
    }

    public static void requireOne(Path file, FileContent content, List<RawSeries> added) {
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
