package io.totostreams.streams.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KafkaByteStoreTest {
    private static final int COMMITTED = 3000;
    private static final int CACHED = 100;

    @Test
    void aScanThatDeletesMeetsEveryKeyThoughTheCacheOverflows(@TempDir Path folder) {
        List<Integer> met = new ArrayList<>();
        Topology topology = new Topology()
                .addSource(
                        "source",
                        Serdes.String().deserializer(),
                        Serdes.String().deserializer(),
                        "in")
                .addProcessor("scanner", () -> new Scanner(met), "source")
                .addStateStore(KafkaByteStore.builder("store"), "scanner");
        Properties config = new Properties();
        config.putAll(Map.of("state.dir", folder.toString(), "statestore.cache.max.bytes", "32768"));

        try (TopologyTestDriver driver = new TopologyTestDriver(topology, config)) {
            driver.createInputTopic(
                            "in", Serdes.String().serializer(), Serdes.String().serializer())
                    .pipeValueList(List.of("fill", "scan"));
        }

        assertThat(met).isEqualTo(IntStream.range(0, COMMITTED + CACHED).boxed().toList());
    }

    private static final class Scanner extends ContextualProcessor<String, String, Void, Void> {
        private final List<Integer> met;

        Scanner(List<Integer> met) {
            this.met = met;
        }

        @Override
        public void process(Record<String, String> record) {
            KafkaByteStore store = new KafkaByteStore(context().getStateStore("store"));
            if (record.value().equals("fill")) {
                IntStream.range(0, COMMITTED).forEach(number -> store.put(key(number), new byte[1]));
                return;
            }
            IntStream.range(COMMITTED, COMMITTED + CACHED).forEach(number -> store.put(key(number), new byte[1]));
            store.scan(key(0), key(Integer.MAX_VALUE), entry -> {
                met.add(ByteBuffer.wrap(entry.key()).getInt());
                store.put(entry.key(), null);
            });
        }

        private static byte[] key(int number) {
            return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
        }
    }
}
