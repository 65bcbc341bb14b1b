package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Interval;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * All the settings, checked. Each part declares its own keys.
 *
 * @param kafka Kafka's own settings, which are passed on as they are
 */
public record Settings(
        Map<String, String> kafka,
        Topics topics,
        Input input,
        Registry registry,
        Inference inference,
        Limits limits,
        Timing timing,
        Http http,
        Alerting alerts,
        Training trainer,
        Ingest ingest,
        RemoteWrite remoteWrite,
        List<Derivation> derived,
        List<Subscription> calendars,
        List<Job> jobs) {

    /** Throws an {@link InvalidSettingsException} with every fault. */
    public static Settings of(SettingsTree tree) {
        Set<String> faults = new LinkedHashSet<>();
        Settings settings = read(tree, faults);
        InvalidSettingsException.throwIfAny(faults);
        return settings;
    }

    /** Adds each fault to {@code faults}, and takes the default for a setting that has one. */
    public static Settings read(SettingsTree tree, Set<String> faults) {
        faults.addAll(tree.faults());
        List<Setting<?>> keys = Setting.all(List.of(
                Topics.KEYS,
                Input.KEYS,
                Registry.KEYS,
                Inference.KEYS,
                Limits.KEYS,
                Timing.KEYS,
                Http.KEYS,
                Alerting.KEYS,
                Training.KEYS,
                Ingest.KEYS,
                RemoteWrite.KEYS));
        Section section = new Section("", tree.root(), tree, faults, keys, "kafka", "jobs", "derived", "calendars");
        List<Derivation> derived = DerivedKeys.read(tree, faults);
        Map<String, String> kafka = kafka(tree, faults);
        return new Settings(
                kafka,
                Topics.of(section, kafka.getOrDefault("application.id", "")),
                Input.of(section),
                Registry.of(section),
                Inference.of(section),
                Limits.of(section),
                Timing.of(section),
                Http.of(section),
                Alerting.of(section),
                Training.of(section),
                Ingest.of(section),
                RemoteWrite.of(section),
                derived,
                Subscription.read(tree, faults),
                jobs(tree, derived, faults));
    }

    /** Null for a job that has left the settings, though its records and state have not. */
    public @Nullable Job job(String name) {
        for (Job job : jobs) {
            if (job.name().equals(name)) {
                return job;
            }
        }
        return null;
    }

    /** Those in force. It is worked out at each call. */
    public ReplicaLabels replicaLabels() {
        return ReplicaLabels.of(ingest.replicaLabels(), jobs, derived);
    }

    /** The name of the model that serves a job unless another is published. */
    public String modelOf(Job job) {
        return Objects.requireNonNullElse(job.forecasts().model(), inference.model());
    }

    /** Whether some job may write outlooks, and so needs their topic. */
    public boolean wantsOutlooks() {
        return jobs.stream()
                .anyMatch(job ->
                        job.outlookAt(Objects.requireNonNullElse(job.steps().interval(), Interval.ofMillis(1)))
                                != null);
    }

    public boolean wantsTotals() {
        return jobs.stream().anyMatch(job -> job.totals() != null);
    }

    /** Leaves out the parts that may hold passwords. */
    @Override
    public String toString() {
        return "Settings[" + topics + ", " + inference + ", jobs=" + jobs + "]";
    }

    private static Map<String, String> kafka(SettingsTree tree, Set<String> faults) {
        Map<String, String> kafka =
                new LinkedHashMap<>(Map.of("bootstrap.servers", "localhost:9092", "application.id", "toto-streams"));
        if (tree.root().getOrDefault("kafka", Map.of()) instanceof Map<?, ?> given) {
            flatten("", given, kafka);
        } else {
            faults.add("the setting kafka must be a map with keys such as bootstrap.servers");
        }
        kafka.keySet().stream()
                .filter(Secrets.END_OF_KEY.asPredicate())
                .forEach(key -> faults.add("unknown setting kafka." + Secrets.key(key)));
        return kafka;
    }

    private static void flatten(String prefix, Map<?, ?> tree, Map<String, String> flat) {
        tree.forEach((name, value) -> {
            if (value instanceof Map<?, ?> inner) {
                flatten(prefix + name + ".", inner, flat);
            } else if (value instanceof List<?> list) {
                flat.put(prefix + name, list.stream().map(Object::toString).collect(Collectors.joining(",")));
            } else if (!SettingsTree.lacksVariable(value)) {
                flat.put(prefix + name, value.toString());
            }
        });
    }

    private static List<Job> jobs(SettingsTree tree, List<Derivation> derived, Set<String> faults) {
        if (!(tree.root().getOrDefault("jobs", List.of(Map.of())) instanceof List<?> list) || list.isEmpty()) {
            faults.add("the setting jobs must be a list of jobs, each starting like '- name: web'");
            return List.of();
        }
        List<Job> jobs = new ArrayList<>();
        Set<Object> names = new HashSet<>();
        for (int place = 0; place < list.size(); place++) {
            if (!(list.get(place) instanceof Map<?, ?> map)) {
                faults.add("the setting jobs." + place + " must be a job, starting like '- name: web'");
                continue;
            }
            Job job = JobKeys.job(new Section("jobs." + place + ".", map, tree, faults, JobKeys.ALL), derived);
            // As it was written, since two faulty names would both have been replaced by the default.
            Object name = Objects.requireNonNullElse(map.get("name"), job.name());
            if (!names.add(name)) {
                faults.add("two jobs are named '" + name + "'; give each a name of its own");
            }
            jobs.add(job);
        }
        return List.copyOf(jobs);
    }

    /** For a cluster that takes no record larger than this. */
    public Settings withLargestRecord(int bytes) {
        return new Settings(
                kafka,
                topics,
                input,
                registry,
                inference,
                limits.withLargestRecord(bytes),
                timing,
                http,
                alerts,
                trainer,
                ingest,
                remoteWrite,
                derived,
                calendars,
                jobs);
    }
}
