package io.totostreams.pipeline.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class JournalTest {
    private static final byte PAGE = 'J';

    @Property(tries = 30, seed = "1")
    void itReadsLikeAMapWhateverTheRestarts(@ForAll long seed) {
        Random random = new Random(seed);
        int keys = 1 + random.nextInt(200);
        CountingStore store = new CountingStore();
        Map<String, byte[]> expected = new HashMap<>();
        Journal journal = new Journal(store, PAGE);
        for (int turn = 0; turn < 10_000; turn++) {
            String key = "C" + random.nextInt(keys);
            if (random.nextInt(20) == 0) {
                expected.remove(key);
                journal.delete(key.getBytes(UTF_8));
            } else {
                journal.put(key.getBytes(UTF_8), expected.compute(key, (same, old) -> changed(old, random)));
            }
            if (random.nextInt(300) == 0) {
                journal = new Journal(store, PAGE);
                for (int i = 0; i < keys; i++) {
                    assertThat(journal.get(key(i))).isEqualTo(expected.get("C" + i));
                }
            }
        }
        for (String key : expected.keySet()) {
            journal.delete(key.getBytes(UTF_8));
        }

        assertThat(store.entries.size()).isZero();
    }

    @Example
    void aChangeCostsAFractionOfARecordAndTheJournalStaysBounded() {
        int keys = 2000;
        int rounds = 100;
        CountingStore store = new CountingStore();
        Journal journal = new Journal(store, PAGE);
        for (int round = 0; round < rounds; round++) {
            for (int i = 0; i < keys; i++) {
                journal.put(key(i), new byte[5 + 16 * (round % 32)]);
            }
            assertThat(store.entries.size()).isLessThanOrEqualTo(keys + keys / 2 + 1);
        }

        assertThat(store.records.size()).isLessThan(keys * rounds / 10);
    }

    @Example
    void thePagesOfTheFirstReleaseAreRead() {
        CountingStore store = new CountingStore();
        String page = "01"
                + "00000001 61 00000000 00000003 010203"
                + "00000001 62 00000000 00000001 07"
                + "00000001 61 00000001 00000004 00000002 00000002 0809 ffffffff"
                + "00000001 62 00000002";
        store.put(hex("4a 0000000000000005"), hex(page));

        Journal journal = new Journal(store, PAGE);

        assertThat(journal.get(hex("61"))).containsExactly(1, 2, 8, 9);
        assertThat(journal.get(hex("62"))).isNull();
    }

    private static byte[] changed(byte[] old, Random random) {
        byte[] value = Arrays.copyOf(old == null ? new byte[0] : old, 1 + random.nextInt(100));
        for (int left = random.nextInt(6); left > 0; left--) {
            value[random.nextInt(value.length)] = (byte) random.nextInt();
        }
        return value;
    }

    private static byte[] key(int number) {
        return ("C" + number).getBytes(UTF_8);
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits.replace(" ", ""));
    }

    /** Counts writes as Kafka's cache would pass them on, where a key that is put twice running is one record. */
    private static final class CountingStore implements ByteStore {
        final MemoryStore entries = new MemoryStore();
        final List<byte[]> records = new ArrayList<>();

        @Override
        public void put(byte[] key, byte[] value) {
            entries.put(key, value);
            if (records.isEmpty() || !Arrays.equals(records.get(records.size() - 1), key)) {
                records.add(key);
            }
        }

        @Override
        public byte[] get(byte[] key) {
            return entries.get(key);
        }

        @Override
        public void scan(byte[] from, byte[] to, Consumer<Entry> action) {
            entries.scan(from, to, action);
        }

        @Override
        public Entry first(byte[] from, byte[] to) {
            return entries.first(from, to);
        }

        @Override
        public Entry last(byte[] from, byte[] to) {
            return entries.last(from, to);
        }
    }
}
