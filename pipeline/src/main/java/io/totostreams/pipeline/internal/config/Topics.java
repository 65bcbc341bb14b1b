package io.totostreams.pipeline.internal.config;

import io.totostreams.model.BadInputException;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The names of the topics, and how many partitions ours have. */
public record Topics(
        List<String> inputs, List<String> covariates, String prefix, String applicationId, int partitions) {
    // Kafka Streams adds the application id and a suffix to these names.
    public static final String BY_GROUP = "by-group";
    public static final String GROUP_STORE = "groups";

    public static final String SIGNALS = "toto-signals";
    public static final String INCIDENT_STORE = "toto-incidents";

    private static final List<String> OUTPUTS =
            List.of("forecasts", "outlooks", "totals", "history", "rejected", "models", "alerts", "incidents");

    private static final Setting<List<String>> INPUTS = new Setting<>(
            "input.topics",
            "[metrics]",
            Values.list(Values::namePattern),
            "The topics of [points](inputs.md); `*` stands for any text.");
    private static final Setting<List<String>> COVARIATES = new Setting<>(
            "input.covariateTopics",
            null,
            Values.list(Values::name),
            "The topics of [covariates](covariates.md). By default `toto.covariates`, under `output.prefix`.");
    private static final Setting<String> PREFIX =
            new Setting<>("output.prefix", "toto.", Values::name, "What the names of our own topics start with.");
    private static final Setting<Integer> PARTITIONS = new Setting<>(
            "partitions",
            "4",
            Values.integer(1, 10_000),
            "Partitions of the topics we create, and so the most threads that can forecast. Fixed at first start.");

    static final List<Setting<?>> KEYS = List.of(INPUTS, COVARIATES, PREFIX, PARTITIONS);

    static Topics of(Section section, String applicationId) {
        List<String> inputs = section.get(INPUTS);
        String prefix = section.get(PREFIX);
        List<String> covariates = Objects.requireNonNullElse(section.find(COVARIATES), List.of(prefix + "covariates"));
        section.require(!inputs.isEmpty(), "the setting input.topics must name a topic");
        section.require(
                !covariates.isEmpty() && Collections.disjoint(inputs, covariates),
                "the setting input.covariateTopics must name a topic, and none of input.topics");
        section.require(
                applicationId.matches("[A-Za-z0-9._-]{1,200}"),
                "the setting kafka.application.id must be a name of letters, digits, '.', '_' and '-', but is '"
                        + applicationId + "'");
        for (String output : OUTPUTS) {
            section.require(
                    !inputs.contains(prefix + output) && !covariates.contains(prefix + output),
                    "a setting under input names our own output, " + prefix + output);
        }
        return new Topics(inputs, covariates, prefix, applicationId, section.get(PARTITIONS));
    }

    /** The inputs that are not patterns. */
    public List<String> namedInputs() {
        return inputs.stream().filter(input -> !input.contains("*")).toList();
    }

    public boolean hasInputPattern() {
        return namedInputs().size() < inputs.size();
    }

    /** Matches every input and {@link #ingest}, and never one of our own topics or of Kafka's. */
    public Pattern inputPattern() {
        Stream<String> ours = Stream.of(OUTPUTS.stream().map(prefix::concat), covariates.stream(), Stream.of(layout()))
                .flatMap(names -> names)
                .map(Pattern::quote);
        return Pattern.compile("(?!(?:__.*|" + Pattern.quote(applicationId) + "-.*-(?:changelog|repartition)|"
                + ours.collect(Collectors.joining("|")) + ")$)(?:"
                + inputs.stream().map(Topics::asRegex).collect(Collectors.joining("|")) + "|" + Pattern.quote(ingest())
                + ")");
    }

    /** Each piece between two stars is taken at its first place, since backtracking over many stars would not end. */
    private static String asRegex(String glob) {
        return glob.replace(".", "\\.")
                .replaceAll("\\*([^*]*)(?=\\*)", "(?>.{0,}?$1)")
                .replace("*", ".*");
    }

    /** Where our own commands send points. */
    public String firstInput() {
        return namedInputs().stream()
                .findFirst()
                .orElseThrow(() -> new BadInputException(
                        "input.topics has only patterns; name a topic to send to with --set input.topics=NAME"));
    }

    /** The input topic that the receivers and {@code backfill} write. */
    public String ingest() {
        return prefix + "ingest";
    }

    public String forecasts() {
        return prefix + "forecasts";
    }

    public String outlooks() {
        return prefix + "outlooks";
    }

    public String totals() {
        return prefix + "totals";
    }

    public String history() {
        return prefix + "history";
    }

    public String rejected() {
        return prefix + "rejected";
    }

    public String alerts() {
        return prefix + "alerts";
    }

    public String incidents() {
        return prefix + "incidents";
    }

    public String models() {
        return prefix + "models";
    }

    /** Points after re-keying. */
    public String byGroup() {
        return applicationId + "-" + BY_GROUP + "-repartition";
    }

    public String groupChangelog() {
        return applicationId + "-" + GROUP_STORE + "-changelog";
    }

    /** What the groups tell the incidents. */
    public String signals() {
        return applicationId + "-" + SIGNALS + "-repartition";
    }

    public String incidentChangelog() {
        return applicationId + "-" + INCIDENT_STORE + "-changelog";
    }

    /** What the name of each consumer group that delivers to an Alertmanager starts with. */
    public String alertmanagerGroups() {
        return applicationId + "-alertmanager-";
    }

    public String remoteWriteGroup() {
        return applicationId + "-remote-write";
    }

    /** The settings that each job's state was built with, and orders to forget series. */
    public String layout() {
        return applicationId + "-layout";
    }
}
