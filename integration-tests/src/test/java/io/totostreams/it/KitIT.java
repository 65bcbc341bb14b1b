package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.yaml.snakeyaml.Yaml;

/** What is under {@code deploy}, and the launcher's folder of extra jars. */
class KitIT extends WithBroker {
    private static final Path DEPLOY = Path.of("../deploy").toAbsolutePath();
    private static final ObjectMapper JSON = new ObjectMapper();

    @Test
    void eachRuleFiresWhenItShould() throws IOException {
        Prometheus.assumeInstalled();

        assertThat(Prometheus.promtool(DEPLOY.resolve("prometheus"), "test", "rules", "rules-test.yml"))
                .contains("SUCCESS");
    }

    @Test
    void everyQueryOfTheDashboardHasAnAnswerAndEveryMetricOfTheRulesExists() throws IOException {
        Prometheus.assumeInstalled();
        String config =
                estate.config("kit", """
        input: {topics: [NAME.metrics]}
        alerts.alertmanager.url: "http://127.0.0.1:%d"
        output.remoteWrite.url: "http://127.0.0.1:%<d"
        calendars: [{name: promo, url: "http://127.0.0.1:%<d/promo.ics"}]
        jobs: [{interval: 100ms, context: 64, covariates: [promo]}, {name: typo, match.metric: [a, b]}]
        """.formatted(EmbeddedBroker.freePort(0).orElseThrow()));
        List<String> queries =
                JSON.readTree(DEPLOY.resolve("grafana/dashboard.json").toFile()).findValuesAsText("expr").stream()
                        .map(query -> query.replace("$job", "toto-streams")
                                .replace("$instance", ".*")
                                .replace("$__rate_interval", "1m"))
                        .toList();
        List<String> selectors = Pattern.compile("\\w+\\{job=[^}]*}")
                .matcher(Files.readString(DEPLOY.resolve("prometheus/rules.yml")))
                .results()
                .map(found -> found.group())
                .toList();
        assertThat(queries).isNotEmpty();
        assertThat(selectors).isNotEmpty();
        try (LocalService service = new LocalService(folder, config);
                LiveFeed feed = new LiveFeed(estate, "kit.metrics", "m", Duration.ofMillis(100));
                Prometheus prometheus =
                        new Prometheus(folder, EmbeddedBroker.freePort(0).orElseThrow(), """
            global: {scrape_interval: 2s}
            scrape_configs: [{job_name: toto-streams, static_configs: [{targets: ["%s"]}]}]
            """.formatted(
                                        URI.create(service.page()).getAuthority()))) {
            for (String query :
                    Stream.concat(queries.stream(), selectors.stream()).toList()) {
                await().atMost(Product.PATIENCE)
                        .untilAsserted(() -> assertThat(prometheus.query(query, Instant.now()))
                                .as(query)
                                .isNotEmpty()
                                .noneMatch(
                                        sample -> sample.at("/value/1").asText().equals("NaN")));
            }
            service.awaitLog("the job typo has matched no series on this instance: it takes the metrics a, b");
        }
    }

    @Test
    void theChartGivesTheServiceSettingsThatItTakes() throws IOException {
        assumeTrue(
                Stream.of(System.getenv("PATH").split(":"))
                        .anyMatch(place -> Files.isExecutable(Path.of(place, "helm"))),
                "helm is not installed");
        helm("lint --strict");
        Map<String, JsonNode> byKind = new HashMap<>();
        new Yaml()
                .loadAll(
                        helm(
                                "template a --set trainer.enabled=true,gpu.enabled=true,serviceMonitor.enabled=true,secrets.values.TOKEN=t,secrets.files=stores"
                                        + ",settings.kafka.bootstrap.servers=real:9092,settings.jobs[0].seasonalHistory=false,image.tag=v2,settings.http.allowedHosts[0]=ours"))
                .forEach(document ->
                        byKind.put(JSON.valueToTree(document).path("kind").asText(), JSON.valueToTree(document)));
        JsonNode container = byKind.get("StatefulSet").at("/spec/template/spec/containers/0");
        Files.writeString(
                folder.resolve("toto.yaml"),
                byKind.get("ConfigMap").at("/data/toto.yaml").asText());
        String options = container
                .get("args")
                .valueStream()
                .map(JsonNode::asText)
                .filter(word -> word.startsWith("--set"))
                .collect(Collectors.joining(" "))
                .replace("$(POD_IP)", "127.0.0.1");

        assertThat(byKind).containsKeys("Deployment", "Secret", "Service", "ServiceMonitor", "PodDisruptionBudget");
        assertThat(container.at("/resources/limits/nvidia.com~1gpu").asInt()).isOne();
        assertThat(options).endsWith("device=cuda").contains(",a-toto-streams-page,", ".svc.cluster.local,ours ");
        assertThat(container.get("image").asText()).isEqualTo("toto-streams:v2-cuda");
        assertThat(folder.resolve("toto.yaml")).content().contains("real:9092").doesNotContain("kafka:9092");
        assertThat(Product.output(folder, "check --config toto.yaml " + options + " --set device=cpu"))
                .isNotEmpty();
    }

    @Test
    void kafkaFindsAClassInAnExtraJar() throws IOException {
        Path plugins = Files.createDirectory(folder.resolve("plugins"));
        String entry = Stamp.class.getName().replace('.', '/') + ".class";
        try (JarOutputStream jar = new JarOutputStream(Files.newOutputStream(plugins.resolve("stamp.jar")));
                InputStream bytes = Stamp.class.getResourceAsStream("/" + entry)) {
            jar.putNextEntry(new JarEntry(entry));
            bytes.transferTo(jar);
        }
        Files.writeString(folder.resolve("one.csv"), "time,m\n2024-01-01,1\n2024-01-02,2\n");
        String command = "replay one.csv --set kafka.producer.interceptor.classes=" + Stamp.class.getName()
                + estate.config("plugin", "input: {topics: [NAME.metrics]}");

        try (Product replay = new Product(folder, command, "", Map.of("TOTO_STREAMS_PLUGINS", plugins.toString()))) {
            assertThat(replay.exitCode()).as(replay::err).isZero();
        }

        assertThat(estate.committed("plugin.metrics")).containsExactly("stamped", "stamped");
    }

    private static String helm(String command) throws IOException {
        Process helm = new ProcessBuilder(("helm " + command + " ./toto-streams").split(" "))
                .directory(DEPLOY.resolve("helm").toFile())
                .redirectErrorStream(true)
                .start();
        String printed = new String(helm.getInputStream().readAllBytes(), UTF_8);
        assertThat(helm.onExit().join().exitValue()).as(printed).isZero();
        return printed;
    }
}
