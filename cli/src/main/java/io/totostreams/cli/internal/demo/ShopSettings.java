package io.totostreams.cli.internal.demo;

import java.util.List;

/** The jobs of the demo's made-up shop. */
public final class ShopSettings {
    /** It takes whatever else a user replays too. A tag that is missing matches the empty pattern. */
    private static final String SHOP =
            "{name: shop, match.tags: {mount: '', account: ''}, groupBy: [service], interval: " + ShopFeed.INTERVAL
                    + ", covariates: [" + ShopFeed.PROMO
                    + "], alerts: {pageAfter: 10m, for: 3s, minRelativeDeviation: 0.5}}";

    private static final String DISKS = "{name: disks, match.metric: disk_used_percent, interval: "
            + BackOffice.DISK_INTERVAL + ", alerts.breach: {above: " + BackOffice.DISK_LIMIT_PERCENT + ", within: 7d}}";
    private static final String COSTS =
            "{name: costs, match.metric: cloud_cost, interval: 1d, totals: {period: month, budget: "
                    + BackOffice.MONTHLY_BUDGET + "}}";
    private static final String IN_FLIGHT = "{name: requests_in_flight, interval: " + ShopFeed.INTERVAL
            + ", expr: 'http_requests{service=\"checkout\"} * http_latency_ms / 1000'}";

    private ShopSettings() {}

    /** As for {@code --set}. What only the page shows is left out of a run that ends at once. */
    public static List<String> assignments(boolean forThePage) {
        return forThePage
                ? List.of("jobs=[" + SHOP + ", " + DISKS + ", " + COSTS + "]", "derived=[" + IN_FLIGHT + "]")
                : List.of("jobs=[" + SHOP + "]");
    }
}
