package io.totostreams.files.internal.read;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The columns that matter in a cloud's itemised bill. Its other columns, ids and rates among them, would be taken for
 * keys and figures.
 */
record BillLayout(int time, int service, int cost) {
    /** The headers, by their letters alone, of FOCUS, AWS's Cost and Usage Report and Azure's cost details. */
    private static final List<List<String>> KNOWN = List.of(
            List.of("ChargePeriodStart", "ServiceName", "BilledCost"),
            List.of("lineItemUsageStartDate", "lineItemProductCode", "lineItemUnblendedCost"),
            List.of("Date", "MeterCategory", "CostInBillingCurrency"));

    static Optional<BillLayout> of(Sheet sheet) {
        return KNOWN.stream()
                .map(names -> names.stream().flatMap(name -> find(sheet, name)).toList())
                .filter(columns -> columns.size() == 3)
                .map(columns -> new BillLayout(columns.get(0), columns.get(1), columns.get(2)))
                .findFirst();
    }

    private static Stream<Integer> find(Sheet sheet, String name) {
        return IntStream.range(0, sheet.header().size())
                .filter(column ->
                        sheet.header().get(column).replaceAll("[/_ ]", "").equalsIgnoreCase(name))
                .limit(1)
                .boxed();
    }
}
