package io.totostreams.cli.internal.commands;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CheckTest {
    @TempDir
    Path folder;

    @Test
    void soundSettingsPassWithNoBroker() throws IOException {
        Outcome outcome = check("{kafka: {bootstrap.servers: '127.0.0.1:1'}, jobs: [{name: web}, {name: db}]}");

        assertThat(outcome.exit()).isZero();
        assertThat(outcome.out()).singleElement().asString().contains("model: starter@", "jobs: web, db");
    }

    @Test
    void aStarterOfAnotherReleaseIsRefusedAndThisOneIsNamed() throws IOException {
        Outcome outcome = check("model: starter@6eccd2af");

        assertThat(outcome.exit()).isEqualTo(2);
        assertThat(outcome.err())
                .singleElement()
                .asString()
                .matches(".*this release has no starter@6eccd2af; it has starter@[0-9a-f]{8}");
    }

    @Test
    void everyFaultGetsALineBeItOfFormOrOfTheModelOrOfKafka() throws IOException {
        Outcome outcome = check("""
            memoryBudget: lots
            kafka: {num.stream.threads: many, max.poll.records: x}
            jobs:
              - {name: a, horizn: 3, context: 8}
              - {name: b, horizon: 5000}
            """);

        assertThat(outcome.exit()).isEqualTo(2);
        assertThat(outcome.err())
                .satisfiesExactly(
                        line -> assertThat(line).contains("memoryBudget must be a size"),
                        line -> assertThat(line).contains("did you mean jobs.0.horizon?"),
                        line -> assertThat(line).contains("num.stream.threads"),
                        line -> assertThat(line).contains("max.poll.records"),
                        line -> assertThat(line).contains("the job 'a': context must be at least 32"),
                        line -> assertThat(line).contains("the job 'b'", "horizon must be at most 4096"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        group.protocol: streams                        | group.protocol must be classic
        commit.interval.ms: 60000                      | must be under kafka.transaction.timeout.ms
        commit.interval.ms: 90000                      | commit interval 90000
        num.stream.threads: 0                          | must be at least 1
        transactional.id: a                            | must be left out
        heartbeat.interval.ms: 10000                   | must be under kafka.session.timeout.ms
        acks: 1                                        | acks
        max.in.flight.requests.per.connection: 6       | max.in.flight
        """)
    void kafkaSettingsThatCouldNotRunAreRefused(String setting, String fault) throws IOException {
        Outcome outcome = check("{model: linear, kafka: {" + setting + "}}");

        assertThat(outcome.exit()).isEqualTo(2);
        assertThat(outcome.err()).singleElement().asString().contains(fault);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " \n", "# nothing yet\n", "---\n"})
    void anEmptyFileIsRefused(String yaml) throws IOException {
        assertThat(check(yaml).err()).singleElement().asString().contains("toto.yaml is empty");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "http: {token: *hush}",
                "http: {token: &hush }",
                "http: {token: !hush!x }",
                "http: {token: !!hush x}",
                "http: {token: \"\\Uhushhush\"}",
                "http: {token:hush}",
                "http:\n  token: #hush",
                "http: {token=hush}",
                "http: {host: {token: hush}}",
                "http: {allowedHosts: ['http://me:hush@toto']}",
                "http:\n  port: 8080\n    token:hush"
            })
    void aSlipInTheFileIsRefusedWithoutItsSecret(String yaml) throws IOException {
        assertKeepsSecret(check(yaml + "\nmodel: linear"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--set http.token:hush",
                "--set http.token:hush==",
                "--set http.token:hush={",
                "--set http.token hush",
                "--set http.token= --set ingest.token=hush",
                "--set http.token= -xhush",
                "--set http.token=[*hush]",
                "--set http.port=80,http.token=hush",
                "--set kafka.ssl.key.password:hush=",
                "--sett http.token=hush",
                "--sett=http.token=hush",
                "--config --set=http.token=hush"
            })
    void aSlipInTheOptionsIsRefusedWithoutItsSecret(String options) {
        assertKeepsSecret(Outcome.run("check --set model=linear " + options));
    }

    private static void assertKeepsSecret(Outcome outcome) {
        assertThat(outcome.exit()).isEqualTo(2);
        assertThat(outcome.err()).isNotEmpty().noneMatch(line -> line.contains("hush"));
    }

    private Outcome check(String yaml) throws IOException {
        return Outcome.run("check --config " + Files.writeString(folder.resolve("toto.yaml"), yaml));
    }

    @Test
    void aBlankTagIsIgnoredWithAWarning() throws IOException {
        PrintStream err = System.err;
        ByteArrayOutputStream logged = new ByteArrayOutputStream();
        System.setErr(new PrintStream(logged, true, StandardCharsets.UTF_8));
        try {
            assertThat(check("jobs:\n  - match:\n      tags:\n        env:\n").exit())
                    .isZero();
        } finally {
            System.setErr(err);
        }

        assertThat(logged.toString(StandardCharsets.UTF_8)).contains("line 4 gives the tag 'env' no value");
    }
}
