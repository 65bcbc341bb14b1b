package io.totostreams.pipeline.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
    private static final String FILE = """
            kafka:
              bootstrap.servers: [a:9092, b:9092]
              sasl: {jaas.config: "password='${SECRET}';"}
              ssl.key.password: ${file:/run/secrets:key}
            input: {topics: [metrics, more], format: auto}
            schemaRegistry: {url: null}
            memoryBudget: ${BUDGET:-1.5GiB}
            http.port: 9000
            jobs:
              - name: web
                match: {metric: "http_*", tags: {version: 1.10, country: no}}
                groupBy: [service]
                interval: 1m
            """;

    private final SettingsTree tree = new SettingsTree(Map.of("SECRET", "$1\\"));

    @Test
    void readsAFileWithVariablesAndKeepsTextAsWritten() {
        Settings settings = Settings.of(tree.load(FILE, "toto.yaml"));

        assertThat(settings.kafka())
                .containsEntry("bootstrap.servers", "a:9092,b:9092")
                .containsEntry("sasl.jaas.config", "password='$1\\';")
                .containsEntry("ssl.key.password", "${file:/run/secrets:key}");
        assertThat(settings.inference().memoryBudget()).isEqualTo(3L << 29);
        assertThat(settings.topics().inputs()).containsExactly("metrics", "more");
        Job job = settings.jobs().get(0);
        assertThat(job.selection().match().tags()).isEqualTo(Map.of("version", "1.10", "country", "no"));
        assertThat(job.steps().interval()).isEqualTo(Interval.ofMillis(60_000));
        assertThat(List.of(job.forecasts().horizon(), job.forecasts().refreshAt(null)))
                .containsExactly(48, 8);
        assertThat(settings.toString()).doesNotContain("password");
    }

    @Test
    void aFileLeavesTheDefaultsOfACommandThatItDoesNotName() {
        Settings settings = Settings.of(
                tree.set("input.maxAhead=2h").set("input.topics=[other]").load(FILE, "toto.yaml"));

        assertThat(settings.input().maxAhead()).hasHours(2);
        assertThat(settings.topics().inputs()).containsExactly("metrics", "more");
    }

    @Test
    void setOutranksTheFile() {
        tree.load(FILE, "toto.yaml");
        List.of(
                        "kafka.bootstrap.servers=c:1",
                        "http.port=0",
                        "jobs.web.horizon=96",
                        "jobs[0].groupBy=null",
                        "jobs.1.name=rest")
                .forEach(tree::set);

        Settings settings = Settings.of(tree);

        assertThat(settings.kafka()).containsEntry("bootstrap.servers", "c:1");
        assertThat(settings.http().port()).isZero();
        assertThat(settings.jobs()).extracting(Job::name).containsExactly("web", "rest");
        assertThat(settings.jobs().get(0).forecasts().horizon()).isEqualTo(96);
        assertThat(settings.jobs().get(0).selection().groupBy()).isNull();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "memorybudget: 1GiB | unknown setting memorybudget; did you mean memoryBudget?",
                "input: {topic: a} | unknown setting input.topic; did you mean input.topics?",
                "jobs: [{horizn: 4}] | unknown setting jobs.0.horizn; did you mean jobs.0.horizon?",
                "horizon: 4 | did you mean jobs.0.horizon?",
                "port: 4 | did you mean http.port?",
                "memoryBudget: lots | memoryBudget must be a size such as 512MiB or 2GiB, but is 'lots'",
                "jobs: [{refresh: 0}] | jobs.0.refresh must be a whole number from 1 to 100000, but is '0'",
                "jobs: [{interval: 60}] | jobs.0.interval must be an interval such as 30s",
                "jobs: [{name: a}, {name: a}] | two jobs are named 'a'",
                "model: ${NOPE} | the environment variable NOPE, which is not set",
                "jobs: [{seasonalHistory: 1h}] | seasonalHistory must be off, or a duration from 4d to 53w",
                "jobs: [{seasonalHistory: 5w, interval: 1mo}] | steps of 1mo have neither",
                "jobs: [{outlook: 7d, interval: 1d}] | at steps of 1d, set a longer horizon instead",
                "jobs: [{alerts.breach.within: 7d, seasonalHistory: off}] | needs a seasonalHistory at least that long",
                "model: [a | toto.yaml line 1 is not valid YAML",
                "{model: a, model: b} | toto.yaml line 1 sets model a second time",
                "input: {topics: [toto.history]} | names our own output"
            })
    void refusesWithTheCause(String yaml, String cause) {
        assertThatThrownBy(() -> Settings.of(tree.load(yaml, "toto.yaml")))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void oneReadingFindsEveryFaultAndNoneTwice() {
        tree.load("""
                memoryBudget: lots
                http: {port: "${NOPE}", prot: 1}
                output.format: avro
                jobs:
                  - {name: a, horizon: 0, bounds: {min: 5, max: 1}}
                  - {name: a, name: a, alerts.sensitivity: keen}
                """, "toto.yaml");

        InvalidSettingsException thrown = assertThrows(InvalidSettingsException.class, () -> Settings.of(tree));

        assertThat(thrown.faults())
                .containsExactly(
                        "the settings use the environment variable NOPE, which is not set",
                        "toto.yaml line 6 sets name a second time",
                        "unknown setting http.prot; did you mean http.port?",
                        "the setting memoryBudget must be a size such as 512MiB or 2GiB, but is 'lots'",
                        "Avro needs the setting schemaRegistry.url",
                        "the setting jobs.0.horizon must be a whole number from 1 to 1000000, but is '0'",
                        "the setting jobs.0.bounds.min and the setting jobs.0.bounds.max disagree: the lower bound, 5.0, must"
                                + " be below the upper bound, 1.0",
                        "the setting jobs.1.alerts.sensitivity must be low or medium or high, but is 'keen'",
                        "two jobs are named 'a'; give each a name of its own");
    }

    @Test
    void aFlagOutranksAnySpellingInEveryJobAndPassesItsSettingsCheck() {
        tree.load("jobs: [{name: a, bounds: {max: 9}, bounds.min: 1}, {name: b}]", "toto.yaml");

        assertThat(Settings.of(tree.setJobFlag("--min", "bounds.min", "3")).jobs())
                .extracting(job -> job.forecasts().bounds().min())
                .containsExactly(3.0, 3.0);
        assertThatThrownBy(() -> Settings.of(tree.setJobFlag("--horizon", "horizon", "0")))
                .hasMessage("--horizon must be a whole number from 1 to 1000000, but is '0'");
    }

    /** On a failure, copy the tables from {@code target/settings-tables.md}. */
    @Test
    void theManualListsEverySettingAsDeclared() throws IOException {
        String service = table(
                Setting.all(List.of(Topics.KEYS, Inference.KEYS, Limits.KEYS, Timing.KEYS, Http.KEYS, Training.KEYS)));
        Files.writeString(Path.of("target/settings-tables.md"), service + "\n" + table(JobKeys.JOB));
        assertThat(Path.of("../docs/settings.md")).content().contains(service, table(JobKeys.JOB));
    }

    @Test
    void theManualListsEveryAlertSettingAsDeclared() throws IOException {
        Files.writeString(Path.of("target/alerts-tables.md"), table(AlertKeys.JOB) + "\n" + table(Alerting.KEYS));
        assertThat(Path.of("../docs/alerts.md")).content().contains(table(AlertKeys.JOB), table(Alerting.KEYS));
    }

    @Test
    void theManualListsEveryInputSettingAsDeclared() throws IOException {
        Files.writeString(Path.of("target/inputs-tables.md"), table(Input.KEYS));
        Files.writeString(Path.of("target/avro-tables.md"), table(Registry.KEYS));
        assertThat(Path.of("../docs/inputs.md")).content().contains(table(Input.KEYS));
        assertThat(Path.of("../docs/avro.md")).content().contains(table(Registry.KEYS));
    }

    @Test
    void theManualListsEverySettingOfTotalsAndCalendarsAsDeclared() throws IOException {
        Files.writeString(Path.of("target/totals-tables.md"), table(TotalsKeys.JOB));
        Files.writeString(Path.of("target/covariates-tables.md"), table(Subscription.KEYS));

        assertThat(Path.of("../docs/totals.md")).content().contains(table(TotalsKeys.JOB));
        assertThat(Path.of("../docs/covariates.md")).content().contains(table(Subscription.KEYS));
    }

    @Test
    void theManualListsEverySeasonalSettingAsDeclared() throws IOException {
        Files.writeString(Path.of("target/seasons-tables.md"), table(SeasonKeys.JOB));

        assertThat(Path.of("../docs/seasons.md")).content().contains(table(SeasonKeys.JOB));
    }

    private static String table(List<Setting<?>> settings) {
        return settings.stream()
                .map(setting -> "| `%s` | %s | %s |\n"
                        .formatted(
                                setting.key(),
                                setting.fallback() == null ? "" : "`" + setting.fallback() + "`",
                                setting.meaning()))
                .collect(Collectors.joining("", "| Key | Default | Meaning |\n|---|---|---|\n", ""));
    }

    @Test
    void theManualListsEveryPrometheusSettingAsDeclared() throws IOException {
        String own = table(Setting.all(List.of(Ingest.KEYS, RemoteWrite.KEYS)));
        Files.writeString(Path.of("target/prometheus-tables.md"), own);
        Files.writeString(Path.of("target/derived-tables.md"), table(DerivedKeys.KEYS));

        assertThat(Path.of("../docs/prometheus.md")).content().contains(own);
        assertThat(Path.of("../docs/derived.md")).content().contains(table(DerivedKeys.KEYS));
    }

    @Test
    void namesEachFaultOfTheDerivedSeriesAndNoSecret() {
        tree.load("""
                kafka.client.id: dotted
                output.remoteWrite: {url: "ftp://user:hush@host", headers: {Host: hush}}
                derived:
                  - {name: a, expr: "sum(b) + topk(1, c)"}
                  - {name: b, expr: sum(c)}
                  - {name: c, expr: "rate(c[1m])"}
                  - {expr: "1"}
                """, "toto.yaml");
        Set<String> faults = new LinkedHashSet<>();

        assertThat(Settings.read(tree, faults).kafka()).containsEntry("client.id", "dotted");
        assertThat(String.join("\n", faults))
                .contains(
                        "derived.0.expr, of 'a', at character 10: 'topk' is not in the subset",
                        "'c' must stand above the expressions that name it",
                        "'c' needs another name than the metric that it reads",
                        "derived.3.name is needed",
                        "output.remoteWrite.url must be a URL",
                        "output.remoteWrite.headers must be")
                .doesNotContain("hush");
    }

    @Test
    void aNoBreakSpaceIsNamedWithItsLine() {
        String yaml = "kafka:\n  client.id:" + (char) 0xa0 + "a\n  application.id: b\n";

        assertThatThrownBy(() -> tree.load(yaml, "toto.yaml")).hasMessageContaining("line 2 has a no-break space");
    }

    @Test
    void aTopicPatternWithManyStarsDoesNotBacktrack() {
        Predicate<String> isInput = Settings.of(tree.set("input.topics=" + "*a".repeat(30) + "*b,m.*.x*"))
                .topics()
                .inputPattern()
                .asMatchPredicate();

        assertThat(Stream.of("a".repeat(200), "a".repeat(200) + "b", "m.1.2.xy", "m-1-x")
                        .filter(isInput))
                .containsExactly("a".repeat(200) + "b", "m.1.2.xy");
    }
}
