package io.totostreams.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.core.instrument.Metrics;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.SettingsTree;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.streams.internal.service.Forecasting;
import io.totostreams.streams.internal.topology.ForecastTopology;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import java.util.Properties;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.KStream;

/**
 * The forecasting stage, for a Kafka Streams application of your own. It follows covariates and published models, and
 * has no alerts and no page. Its meters go to Micrometer's global registry. Close it after your {@code KafkaStreams}.
 */
public final class TotoTopology implements AutoCloseable {
    private final Forecasting forecasting;
    private final ForecastTopology topology;

    private TotoTopology(Forecasting forecasting) {
        this.forecasting = forecasting;
        this.topology = forecasting.start();
    }

    /**
     * Loads the model, connects to Kafka and creates the topics.
     *
     * @param yaml the text of a settings file, whose {@code kafka.application.id} is your application's
     * @throws io.totostreams.model.BadInputException if the settings, the model or the broker cannot be used
     */
    public static TotoTopology open(String yaml) {
        Settings settings = Settings.of(
                new SettingsTree(System.getenv()).load(yaml, "the settings").set("alerts.enabled=false"));
        Forecasting forecasting =
                new Forecasting(settings, Metrics.globalRegistry, new PipelineMetrics(Metrics.globalRegistry));
        try {
            return new TotoTopology(forecasting);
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

    /** Adds the stage, which writes its usual topics. Returns the forecasts too, as JSON keyed by series. */
    public KStream<String, String> addTo(StreamsBuilder builder) {
        return topology.addTo(builder).mapValues(forecast -> new String(JsonRecords.write(forecast), UTF_8));
    }

    @Override
    public void close() {
        forecasting.close();
    }
}
