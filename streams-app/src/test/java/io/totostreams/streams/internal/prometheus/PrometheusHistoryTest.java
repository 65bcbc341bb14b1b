package io.totostreams.streams.internal.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.promql.ExpressionParser;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PrometheusHistoryTest {
    private static final String WHOLE = "[100,\"1\"],[200,\"2\"],[300,\"3\"]";
    private static final List<String> REPLICAS = Stream.of("a", "b")
            .map("{\"__name__\":\"m_total\",\"prometheus_replica\":\"%s\"}"::formatted)
            .toList();
    private static final String HOLED = "[100,\"1\"],[300,\"3\"]";

    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    private final List<Map<String, String>> queries = new CopyOnWriteArrayList<>();
    private final List<TimeSeries> sent = new ArrayList<>();

    PrometheusHistoryTest() throws IOException {}

    @AfterEach
    void stop() {
        server.stop(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"\"isPartial\":true", "\"warnings\":[\"receive series from store-1: EOF\"]"})
    void aPartialAnswerIsAskedForAgainAndLeavesNoHole(String mark) {
        copy(
                "jobs: [{name: any}]",
                query -> queries.size() == 1
                        ? matrix(HOLED, mark)
                        : matrix(WHOLE, "\"isPartial\":false,\"warnings\":[\"PromQL info: a remark\"]"));

        assertThat(sent)
                .singleElement()
                .satisfies(series -> assertThat(series.values()).containsExactly(1, 2, 3));
        assertThat(queries)
                .allSatisfy(query -> assertThat(query)
                        .containsAllEntriesOf(
                                Map.of("partial_response", "false", "deny_partial_response", "1", "nocache", "1")));
    }

    @Test
    void nothingIsSentIfTheAnswerStaysPartial() {
        assertThatThrownBy(() -> copy("jobs: [{name: any}]", query -> matrix(HOLED, "\"isPartial\":true")))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("its answer is partial");
        assertThat(sent).isEmpty();
    }

    /** The counter is reset in the five minutes before 20600, so that their mean is no count. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "jobs: [{name: any}] | 20000 20300 20900 21200 30000 30015",
                "jobs: [{interval: 1h}] | 10000 20000 20300 20900 21200 30000 30015",
                "jobs: [{aggregation: sum}] | 30000 30015"
            })
    void meansThatSuitTheJobStandInBeforeTheRawSamplesStart(String settings, String seconds) {
        Map<String, String> byResolution = Map.of(
                "0s", "[30000,\"50\"],[30015,\"51\"]",
                "300s", "[20000,\"900\"],[20300,\"910\"],[20600,\"300\"],[20900,\"10\"],[21200,\"20\"],[30010,\"50\"]",
                "3600s", "[10000,\"800\"],[20700,\"400\"]");

        copy(settings, query -> matrix(byResolution.get(query.get("max_source_resolution")), "\"warnings\":[]"));

        assertThat(sent)
                .singleElement()
                .satisfies(series -> assertThat(series.epochMillis())
                        .containsExactly(Stream.of(seconds.split(" "))
                                .mapToLong(time -> 1000 * Long.parseLong(time))
                                .toArray()));
    }

    @ParameterizedTest
    @CsvSource({"m_total, GAUGE", "other_total, COUNTER"})
    void aGaugeThatSharesItsFamilyWithACounterStaysAGauge(String other, MetricType type) {
        server.createContext(
                "/api/v1/metadata", exchange -> answer(exchange, "{\"data\":{\"m\":[{\"type\":\"counter\"}]}}"));
        server.createContext(
                "/api/v1/label/__name__/values", exchange -> answer(exchange, "{\"data\":[\"" + other + "\"]}"));

        copy(
                "m",
                "jobs: [{name: any}]",
                query -> matrix(WHOLE, "\"warnings\":[]").replace("m_total", "m"));

        assertThat(sent).singleElement().matches(series -> series.metadata().type() == type);
    }

    @Test
    void replicasFillEachOthersGaps() {
        String both =
                "{\"data\":{\"result\":[{\"metric\":%s,\"values\":[[100,\"1\"],[200,\"2\"],[600,\"6\"],[700,\"7\"]]},{\"metric\":%s,\"values\":[[230,\"2\"],[330,\"3\"],[430,\"4\"]]}]}}";

        copy(REPLICAS, "m_total", "jobs: [{name: any}]", query -> both.formatted(REPLICAS.toArray()));

        assertThat(sent).singleElement().satisfies(series -> {
            assertThat(series.id().key()).isEqualTo("m_total");
            assertThat(series.values()).containsExactly(1, 2, 3, 4, 6, 7);
        });
    }

    @Test
    void aSumThatTheServerWouldDoubleIsRefused() {
        assertThatThrownBy(() -> copy(REPLICAS, "m_total", "derived: [{name: all, expr: sum(m_total)}]", query -> ""))
                .hasMessageContaining("holds inputs of all from several replicas");
        assertThat(sent).isEmpty();
    }

    private void copy(String settings, Function<Map<String, String>, String> answers) {
        copy("m_total", settings, answers);
    }

    private void copy(String metric, String settings, Function<Map<String, String>, String> answers) {
        copy(List.of("{\"__name__\":\"" + metric + "\"}"), metric, settings, answers);
    }

    private void copy(
            List<String> listed, String metric, String settings, Function<Map<String, String>, String> answers) {
        server.createContext("/api/v1/series", exchange -> answer(exchange, "{\"data\":" + listed + "}"));
        server.createContext("/api/v1/query", exchange -> {
            Map<String, String> query = Stream.of(
                            new String(exchange.getRequestBody().readAllBytes(), UTF_8).split("&"))
                    .map(field -> URLDecoder.decode(field, UTF_8).split("=", 2))
                    .collect(Collectors.toMap(field -> field[0], field -> field[1]));
            queries.add(query);
            answer(exchange, answers.apply(query));
        });
        server.start();
        new PrometheusHistory(
                        new QueryClient(
                                URI.create("http://127.0.0.1:"
                                        + server.getAddress().getPort()),
                                Map.of()),
                        Settings.of(new SettingsTree(Map.of()).load(settings, "the test")),
                        new PrometheusHistory.Wanted(
                                List.of(ExpressionParser.parseSelector(metric)), 0, 40_000_000, Map.of()))
                .copy((series, sentFrom) -> sent.add(series));
    }

    private static String matrix(String values, String last) {
        return "{\"data\":{\"result\":[{\"metric\":{\"__name__\":\"m_total\"},\"values\":[%s]}]},%s}"
                .formatted(values, last);
    }

    private static void answer(HttpExchange exchange, String json) throws IOException {
        try (exchange) {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(json.getBytes(UTF_8));
        }
    }
}
