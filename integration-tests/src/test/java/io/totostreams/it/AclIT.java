package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.metadata.authorizer.StandardAuthorizer;
import org.apache.kafka.server.authorizer.Action;
import org.apache.kafka.server.authorizer.AuthorizableRequestContext;
import org.apache.kafka.server.authorizer.AuthorizationResult;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The service, the trainer and the commands, against a broker that allows exactly what {@code topics} prints. */
class AclIT {
    private static final String LOGIN =
            "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"%s\" password=\"secret\"";
    private static final int STEPS = 400;

    /** Some refusals are only logged, so the broker is asked for them all. */
    public static final class RecordingAuthorizer extends StandardAuthorizer {
        static final Set<String> DENIED = ConcurrentHashMap.newKeySet();

        @Override
        public List<AuthorizationResult> authorize(AuthorizableRequestContext request, List<Action> actions) {
            List<AuthorizationResult> results = super.authorize(request, actions);
            for (int i = 0; i < actions.size(); i++) {
                if (results.get(i) == AuthorizationResult.DENIED
                        && actions.get(i).logIfDenied()) {
                    DENIED.add(actions.get(i).operation() + " "
                            + actions.get(i).resourcePattern().name());
                }
            }
            return results;
        }
    }

    @TempDir
    Path folder;

    @Test
    void thePrintedAclsAreEnough() throws Exception {
        try (EmbeddedBroker broker = securedBroker()) {
            String config = writeFiles(broker.address());
            assertThat(Product.refusal(folder, "replay past.csv" + config))
                    .singleElement()
                    .asString()
                    .containsIgnoringCase("authoriz");
            grant(broker.address(), Product.output(folder, "topics" + config));
            RecordingAuthorizer.DENIED.clear();

            Product.output(folder, "replay promo.ics" + config);
            try (LocalService service = new LocalService(folder, config)) {
                assertThat(Product.output(folder, "backfill past.csv" + config))
                        .containsExactly("loaded 100 points of 1 series");
                Product.output(folder, "replay live.csv" + config);
                service.awaitText("metrics", "toto_steps_total " + STEPS);
                service.awaitText("metrics", "toto_alerts_total\\S* [1-9]");
                useModels(service, config);
                repair(service, config);
            }
            assertThat(RecordingAuthorizer.DENIED).isEmpty();
        }
    }

    private void useModels(LocalService service, String config) {
        // PyTorch allows one training at a time in a process, and other tests train in this one.
        try (Product trainer =
                new Product(folder, "train --follow --once --steps 2 --set trainer.minGainPercent=0" + config)) {
            assertThat(trainer.exitCode()).as(trainer::err).isZero();
        }
        Product.output(folder, "publish linear --job web" + config);
        service.awaitText("metrics", "toto_model_serving\\S*linear");
        assertThat(Product.output(folder, "models" + config)).anyMatch(line -> line.contains("linear"));
        assertThat(Product.output(folder, "rollback --job web" + config).get(0)).startsWith("withdrew linear");
        assertThat(Product.output(folder, "tail acl.totals --once" + config)).isNotEmpty();
    }

    private void repair(LocalService service, String config) throws IOException {
        Product.output(folder, "replay future.csv" + config);
        service.awaitText("metrics", "toto_records_rejected_total\\{reason=\"future\"} 2");
        await().atMost(Product.PATIENCE)
                .untilAsserted(() -> assertThat(String.join("\n", Product.output(folder, "explain cpu" + config)))
                        .contains(
                                "web matches it",
                                "2 as future",
                                "input.maxAhead",
                                "its last forecast starts at",
                                "(breach) has been open since"));
        assertThat(Product.output(
                        folder,
                        "detect --from-topics --model linear" + config
                                + " --set jobs.0.alerts.breach.above=1000 --set jobs.0.alerts.breach.below=999"))
                .anyMatch(row -> row.contains(",cpu,breach,") && row.contains("below 999"))
                .noneMatch(row -> row.contains("above"));

        assertThat(service.get("api/v1/series?match%5B%5D=toto_forecast")).contains("cpu");
        assertThat(Product.output(folder, "forget --job web --match cpu" + config))
                .containsExactly("forgot 1 series of the job web; any that still report start afresh");
        assertThat(service.get("api/series")).contains("\"total\":0");
        assertThat(service.get("api/v1/series?match%5B%5D=toto_forecast")).doesNotContain("cpu");
    }

    private EmbeddedBroker securedBroker() {
        return new EmbeddedBroker(
                0,
                folder.resolve("broker"),
                Map.of(
                        "listener.security.protocol.map",
                        "PLAINTEXT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
                        "inter.broker.listener.name",
                        "PLAINTEXT",
                        "sasl.enabled.mechanisms",
                        "PLAIN",
                        "sasl.mechanism.inter.broker.protocol",
                        "PLAIN",
                        "listener.name.plaintext.plain.sasl.jaas.config",
                        LOGIN.formatted("admin") + " user_admin=\"secret\" user_toto=\"secret\";",
                        "authorizer.class.name",
                        RecordingAuthorizer.class.getName(),
                        "super.users",
                        "User:admin;User:ANONYMOUS"));
    }

    private static void grant(String address, List<String> printed) throws Exception {
        List<AclBinding> acls = printed.stream()
                .dropWhile(line -> !line.startsWith("ACL on"))
                .skip(1)
                .map(line -> line.split(" {2,}"))
                .flatMap(cells -> Stream.of(cells[3].split(", "))
                        .map(operation -> new AclBinding(
                                new ResourcePattern(
                                        ResourceType.fromString(constant(cells[0])),
                                        cells[1],
                                        PatternType.valueOf(constant(cells[2]))),
                                new AccessControlEntry(
                                        "User:toto",
                                        "*",
                                        AclOperation.fromString(constant(operation)),
                                        AclPermissionType.ALLOW))))
                .toList();
        try (Admin admin = Admin.create(Map.of(
                "bootstrap.servers",
                address,
                "security.protocol",
                "SASL_PLAINTEXT",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                LOGIN.formatted("admin") + ";"))) {
            admin.createAcls(acls).all().get();
            await().until(() -> admin.describeAcls(acls.get(acls.size() - 1).toFilter())
                            .values()
                            .get()
                            .size()
                    == 1);
        }
    }

    private static String constant(String word) {
        return word.replaceAll("(?<=[a-z])(?=[A-Z])", "_").toUpperCase(Locale.ROOT);
    }

    /** With every feature that has a topic or a consumer group. Nothing listens on the port of the two URLs. */
    private String writeFiles(String address) throws IOException {
        Files.writeString(folder.resolve("acl.yaml"), """
        kafka: {bootstrap.servers: '%s', application.id: acl, state.dir: state}
        kafka.security.protocol: SASL_PLAINTEXT
        kafka.sasl: {mechanism: PLAIN, jaas.config: '%s;'}
        input: {topics: [metrics, "telegraf*"]}
        output: {prefix: acl., remoteWrite.url: "http://127.0.0.1:%d/"}
        alerts.alertmanager.url: "http://127.0.0.1:%<d"
        ingest.enabled: true
        http.port: 0
        partitions: 2
        inferenceThreads: 1
        jobs:
          - {name: web, interval: 1h, context: 128, covariates: [promo], outlook: 1d, totals.period: week}
        """.formatted(
                address, LOGIN.formatted("toto"), EmbeddedBroker.freePort(0).orElseThrow()));
        Files.writeString(
                folder.resolve("promo.ics"),
                "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:20240103T120000Z\nEND:VEVENT\nEND:VCALENDAR\n");
        csv("past.csv", -100, 0);
        csv("live.csv", 0, STEPS);
        csv("future.csv", 1_000_000, 1_000_002);
        return " --config acl.yaml --set jobs.0.alerts.breach.above=10";
    }

    private void csv(String name, int from, int to) throws IOException {
        Instant start = Instant.parse("2024-01-01T00:00:00Z");
        Files.write(
                folder.resolve(name),
                Stream.concat(
                                Stream.of("time,cpu"),
                                IntStream.range(from, to)
                                        .mapToObj(step ->
                                                start.plusSeconds(3600L * step) + "," + (50 + Math.floorMod(step, 24))))
                        .toList());
    }
}
