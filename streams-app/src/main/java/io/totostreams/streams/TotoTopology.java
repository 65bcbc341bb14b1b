package io.totostreams.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.core.instrument.Metrics;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.streams.internal.service.Forecasting;
import io.totostreams.streams.internal.service.StreamsDefaults;
import io.totostreams.streams.internal.topology.ServiceTopology;
import java.time.InstantSource;
import java.util.Properties;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.KStream;

/**
 * The service's topology, for a Kafka Streams application of your own. It follows covariates and published models,
 * raises alerts and posts them, and has no page. Its meters go to Micrometer's global registry. Close it after your
 * {@code KafkaStreams}.
 */
public final class TotoTopology implements AutoCloseable {
    private final Forecasting forecasting;
    private final ServiceTopology topology;

    private TotoTopology(Forecasting forecasting, Settings settings) {
        this.forecasting = forecasting;
        this.topology = forecasting.start(settings.http().publicUrl());
    }

    /**
     * Loads the model, connects to Kafka and creates the topics.
     *
     * @param yaml the text of a settings file, whose {@code kafka.application.id} is your application's
     * @throws io.totostreams.model.BadInputException if the settings, the model or the broker cannot be used
     */
    public static TotoTopology open(String yaml) {
        Settings settings = Settings.of(new SettingsTree(System.getenv()).load(yaml, "the settings"));
        // Its threads and commits are the user's to choose, and its state is not ours to see.
        Forecasting forecasting = new Forecasting(
                settings,
                new Forecasting.Host(
                        () -> StreamsDefaults.with(settings.kafka()),
                        () -> true,
                        Metrics.globalRegistry,
                        InstantSource.system()));
        try {
            return new TotoTopology(forecasting, settings);
        } catch (RuntimeException e) {
            forecasting.close();
            throw e;
        }
    }

    /** The settings under {@code kafka}, over our defaults, for your {@code KafkaStreams}. */
    public Properties properties() {
        Properties properties = new Properties();
        properties.putAll(forecasting.config().originals());
        return properties;
    }

    /** Adds the topology, which writes its usual topics. Returns the forecasts too, as JSON keyed by series. */
    public KStream<String, String> addTo(StreamsBuilder builder) {
        return topology.addTo(builder).mapValues(forecast -> new String(JsonRecords.write(forecast), UTF_8));
    }

    @Override
    public void close() {
        forecasting.close();
    }
}
