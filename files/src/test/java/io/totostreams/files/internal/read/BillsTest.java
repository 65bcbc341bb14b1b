package io.totostreams.files.internal.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import java.io.IOException;
import java.time.Instant;
import java.time.LocalDate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BillsTest extends ReadsTables {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "Id,ChargePeriodStart,ServiceName,ListCost,BilledCost",
                "identity/LineItemId,lineItem/UsageStartDate,lineItem/ProductCode,lineItem/UsageAmount,lineItem/UnblendedCost",
                "identity_line_item_id,line_item_usage_start_date,line_item_product_code,rate,line_item_unblended_cost",
                "meterId,date,meterCategory,quantity,costInBillingCurrency"
            })
    void anItemisedBillIsEachServicesCostInEachWholeDay(String header) throws IOException {
        // Two items in each hour of three days and a half, and one that comes once.
        FileContent bill = read(rows(
                        header,
                        168,
                        i -> "i" + i % 2 + ","
                                + Instant.parse("2026-01-01T00:00:00Z").plusSeconds(i / 2 * 3600L) + ",vm,9,0.5")
                + "~i9,2026-01-02T07:00:00Z,dns,9,3");

        FileContent daily = LineItems.bySteps(folder, bill, new Grid(Interval.parse("1d"), zone));

        assertThat(bill.isBill()).isTrue();
        assertThat(daily.series()).map(RawSeries::name).containsExactly("vm", "dns");
        assertThat(points(daily)).isEqualTo("01T00:00 24.0, 02T00:00 24.0, 03T00:00 24.0 / 02T00:00 3.0, 03T00:00 0.0");
        assertThat(daily.interval(null)).contains(Interval.parse("1d"));
    }

    @Test
    void aBillsTimeIsTheStartOfItsItemsAndItsAccountIsNoFigure() throws IOException {
        FileContent content = read(rows(
                "Cost,AccountId,PeriodEnd,PeriodStart,ChargeEnd,ChargeStart",
                2,
                day -> "$" + (day == 0 ? "-" : "5") + ",123456789012,2026-02-01,2026-01-01,2026-01-0" + (day + 2)
                        + ",2026-01-0" + (day + 1)));

        assertThat(points(content)).isEqualTo("01T00:00 0.0, 02T00:00 5.0");
        assertThat(log).contains("AccountId");
    }

    @Test
    void aBillsItemsAreAddedAndItsAbsentRowsAreZerosButItsBlanksAreNot() throws IOException {
        FileContent content = read(
                "day,service,cost~2026-01-01,a,1~2026-01-01,a,2~2026-01-01,b,7~2026-01-02,a,~2026-01-03,a,4~2026-01-03,c,9");

        assertThat(points(LineItems.addedUp(folder, content, name -> true, true)))
                .isEqualTo("01T00:00 3.0, 03T00:00 4.0 / 01T00:00 7.0, 02T00:00 0.0, 03T00:00 0.0 / 03T00:00 9.0");
    }

    @Test
    void aSumRefusesToCountTheSameMoneyTwice() throws IOException {
        FileContent twoCurrencies =
                read("day,service,USD,EUR~2026-01-01,a,1,2~2026-01-01,b,1,2~2026-01-02,a,1,2~2026-01-02,b,1,2");
        FileContent taxed = read("day,a,b,Total~2026-01-01,1,2,3.3~2026-01-02,1,2,3.3");

        assertThatThrownBy(() -> SumOfSeries.checkParts(folder, twoCurrencies))
                .hasMessageContaining("USD, EUR; name the one");
        assertThatThrownBy(() -> SumOfSeries.checkParts(folder, taxed))
                .hasMessageContaining("'Total' is named like a total");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"Cost ($),Unrounded subtotal ($)", "CostUSD,Cost", "BilledCost,EffectiveCost"})
    void aSumRefusesTheSeveralFiguresOfAnUngroupedBill(String columns) throws IOException {
        FileContent bill = read("day," + columns + "~2026-01-01,1,2~2026-01-02,3,4");

        assertThatThrownBy(() -> SumOfSeries.checkParts(folder, bill)).hasMessageContaining("name the one to add");
    }

    @Test
    void currenciesAreNotAddedUnlessTheAmountsAreConverted() throws IOException {
        String rows = ",Currency~2026-01-01,a,1,EUR~2026-01-01,b,200,JPY~2026-01-02,a,1,EUR~2026-01-02,b,200,JPY";
        FileContent billed = read("day,service,Cost" + rows);
        FileContent converted = read("day,service,CostUSD" + rows);
        FileContent changed = read("day,Cost,Currency~2026-01-01,1,EUR~2026-01-02,200,JPY");

        assertThatThrownBy(() -> Currencies.requireOne(folder, billed, billed.series()))
                .hasMessageContaining("in EUR and JPY");
        assertThatThrownBy(() -> LineItems.addedUp(folder, changed, name -> true, true))
                .hasMessageContaining("in EUR and JPY");
        assertThat(LineItems.addedUp(folder, billed, name -> true, true).series())
                .hasSize(2);
        Currencies.requireOne(folder, converted, converted.series());
    }

    @Test
    void lineItemsAreNotSeriesAndTheirMergingIsReported() throws IOException {
        FileContent content = read(rows("t,item,v", 60, i -> LocalDate.ofEpochDay(i / 3) + ",x" + i + ",1"));
        assertThat(content.series()).hasSize(1);

        assertThat(logged(() -> content.warnOfMerging(folder, null))).contains("are merged with it: 40");
    }
}
