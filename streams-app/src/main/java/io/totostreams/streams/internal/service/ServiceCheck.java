package io.totostreams.streams.internal.service;

import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.kafka.Failures;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.StreamsConfig;

/** Finds what the service would refuse in settings that are well-formed, as far as it can without asking Kafka. */
public final class ServiceCheck {
    /** Nine deciles of this many steps stay inside Kafka's default limit on the size of a record. */
    private static final int MAX_HORIZON = 4096;

    private ServiceCheck() {}

    /**
     * Adds each fault to {@code faults}. Returns the models that were found, by the name that the settings have for
     * each.
     */
    public static Map<String, Model> run(Settings settings, Set<String> faults) {
        checkKafka(settings.kafka(), faults);
        attempt("", faults, () -> new Transcoder(settings.registry()));
        Map<String, Model> models = new LinkedHashMap<>();
        settings.jobs().stream()
                .map(settings::modelOf)
                .distinct()
                .forEach(name ->
                        attempt("", faults, () -> AnyModel.find(name)).ifPresent(model -> models.put(name, model)));
        for (Job job : settings.jobs()) {
            String subject = "the job '" + job.name() + "': ";
            if (job.forecasts().horizon() > MAX_HORIZON) {
                faults.add(subject + "on a stream, where a forecast is one Kafka record, horizon must be at most "
                        + MAX_HORIZON + ", but is " + job.forecasts().horizon());
            } else {
                Optional.ofNullable(models.get(settings.modelOf(job)))
                        .ifPresent(found -> attempt(
                                subject,
                                faults,
                                () -> fit(job, found, settings.inference().precision())));
            }
        }
        return models;
    }

    /** Kafka stops at its first fault, so each key is tried alone before they are tried together. */
    private static void checkKafka(Map<String, String> kafka, Set<String> faults) {
        List<ConfigDef> owners =
                List.of(StreamsConfig.configDef(), ConsumerConfig.configDef(), ProducerConfig.configDef());
        int before = faults.size();
        kafka.forEach((key, value) -> owners.stream()
                .flatMap(owner -> Stream.ofNullable(
                        owner.configKeys().get(key.replaceFirst("^(main\\.)?(consumer|producer)\\.", ""))))
                .findFirst()
                // A placeholder is for a config provider to fill in.
                .filter(declared -> !value.contains("${"))
                .ifPresent(declared -> attempt(
                        "",
                        faults,
                        () -> Failures.create(
                                () -> new ConfigDef().define(declared).parse(Map.of(declared.name, value))))));
        if (faults.size() == before) {
            attempt("", faults, () -> StreamsDefaults.with(kafka)).ifPresent(config -> checkTogether(config, faults));
        }
    }

    /** What Kafka finds only as it makes its clients, and what it takes though the service cannot run on it. */
    private static void checkTogether(StreamsConfig config, Set<String> faults) {
        if (!config.getString(StreamsConfig.GROUP_PROTOCOL_CONFIG).equalsIgnoreCase("classic")) {
            faults.add(
                    "the setting kafka.group.protocol must be classic, since the input topics are read by a pattern");
            return;
        }
        if (config.getInt(StreamsConfig.NUM_STREAM_THREADS_CONFIG) < 1) {
            faults.add("the setting kafka.num.stream.threads must be at least 1");
        }
        if (config.originals().keySet().stream().anyMatch(key -> key.matches("(producer\\.)?transactional\\.id"))) {
            faults.add("the setting kafka.transactional.id must be left out, since each thread has an id of its own");
        }
        attempt("", faults, () -> Failures.create(() -> consumerOf(config)))
                .filter(consumer -> consumer.getInt(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG)
                        >= consumer.getInt(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG))
                .ifPresent(consumer ->
                        faults.add("the setting kafka.heartbeat.interval.ms must be under kafka.session.timeout.ms"));
        // A transaction is open from one commit to the next, and for as long as the model then takes.
        attempt("", faults, () -> Failures.create(() -> producerOf(config)))
                .filter(producer -> config.getString(StreamsConfig.PROCESSING_GUARANTEE_CONFIG)
                                .equals(StreamsConfig.EXACTLY_ONCE_V2)
                        && config.getLong(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG)
                                >= producer.getInt(ProducerConfig.TRANSACTION_TIMEOUT_CONFIG))
                .ifPresent(producer ->
                        faults.add("the setting kafka.commit.interval.ms must be under kafka.transaction.timeout.ms"));
    }

    static ConsumerConfig consumerOf(StreamsConfig config) {
        Map<String, Object> consumer = config.getMainConsumerConfigs("check", "check", 1);
        consumer.put(ConsumerConfig.KEY_DESERIALIZER_CLASS_CONFIG, ByteArrayDeserializer.class);
        consumer.put(ConsumerConfig.VALUE_DESERIALIZER_CLASS_CONFIG, ByteArrayDeserializer.class);
        return new ConsumerConfig(consumer);
    }

    private static ProducerConfig producerOf(StreamsConfig config) {
        Map<String, Object> producer = config.getProducerConfigs("check");
        producer.put(ProducerConfig.KEY_SERIALIZER_CLASS_CONFIG, ByteArraySerializer.class);
        producer.put(ProducerConfig.VALUE_SERIALIZER_CLASS_CONFIG, ByteArraySerializer.class);
        return new ProducerConfig(producer);
    }

    private static Cadence fit(Job job, Model model, Precision precision) {
        Cadence cadence = job.cadence(model);
        precision.requireFits((long) cadence.context() + cadence.horizon(), cadence.patchSize());
        return cadence;
    }

    private static <T> Optional<T> attempt(String subject, Set<String> faults, Supplier<T> step) {
        try {
            return Optional.of(step.get());
        } catch (BadInputException e) {
            faults.add(subject + e.getMessage());
            return Optional.empty();
        }
    }
}
