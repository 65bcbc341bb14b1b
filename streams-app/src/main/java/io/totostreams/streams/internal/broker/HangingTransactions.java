package io.totostreams.streams.internal.broker;

import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.internals.Topic;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.protocol.ByteBufferAccessor;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.RequestHeader;
import org.apache.kafka.common.requests.TransactionResult;
import org.apache.kafka.common.requests.WriteTxnMarkersRequest;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.coordinator.transaction.TransactionState;
import org.apache.kafka.coordinator.transaction.generated.TransactionLogValue;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends the transactions that a lone broker has decided, but left open in their partitions, where they would hide all
 * later records for good.
 *
 * <p>After a kill, the new broker resumes a commit while the dead one's lease still runs, but takes no connections, so
 * its markers wait. When the lease ends, no partition has a leader. Kafka takes that to mean that they were deleted,
 * and completes the transaction with no markers. Its own tools can only abort such a transaction, which would lose
 * committed records, so we read the decision from the coordinator's log and send the markers ourselves.
 */
record HangingTransactions(String host, int port) {
    private static final Logger LOG = LoggerFactory.getLogger(HangingTransactions.class);
    private static final int TIMEOUT_MILLIS = 30_000;

    /** Under this version of the protocol each transaction has an epoch of its own, and its end has the next. */
    private static final short TRANSACTION_VERSION = 2;

    /** The last two say that the coordinator has been quicker: only its marker can have raised those epochs. */
    private static final Set<Errors> ENDED =
            Set.of(Errors.NONE, Errors.INVALID_PRODUCER_EPOCH, Errors.TRANSACTION_COORDINATOR_FENCED);

    record Transaction(long producer, int epoch) {}

    /** Where a transaction is open, and the newest coordinator that has written a marker there for its producer. */
    record Place(TopicPartition partition, int coordinatorEpoch) {}

    /** For a broker that has just started. */
    void complete() throws IOException {
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", host + ":" + port))) {
            complete(cluster, open(cluster));
        }
    }

    static Map<Transaction, List<Place>> open(Cluster cluster) {
        Map<Transaction, List<Place>> open = new HashMap<>();
        cluster.topics()
                .openTransactions((partition, producer) -> open.computeIfAbsent(
                                new Transaction(producer.producerId(), producer.producerEpoch()),
                                key -> new ArrayList<>())
                        .add(new Place(partition, producer.coordinatorEpoch().orElse(0))));
        return open;
    }

    void complete(Cluster cluster, Map<Transaction, List<Place>> open) throws IOException {
        if (open.isEmpty()) {
            return;
        }
        Map<Transaction, TransactionState> states = new HashMap<>();
        TopicReader.readAll(cluster, cluster.topics().partitions(Topic.TRANSACTION_STATE_TOPIC_NAME), record -> {
            if (record.value() != null) {
                note(record.value(), open.keySet(), states);
            }
        });
        for (Map.Entry<Transaction, List<Place>> hanging : open.entrySet()) {
            // One that the coordinator has no record of was never committed.
            switch (states.getOrDefault(hanging.getKey(), TransactionState.EMPTY)) {
                case ONGOING -> LOG.debug("the coordinator will end {}", hanging.getKey());
                case PREPARE_COMMIT, COMPLETE_COMMIT ->
                    end(hanging.getKey(), hanging.getValue(), TransactionResult.COMMIT);
                default -> end(hanging.getKey(), hanging.getValue(), TransactionResult.ABORT);
            }
        }
    }

    /** Keeps the first decision on each wanted transaction. */
    private static void note(byte[] record, Set<Transaction> wanted, Map<Transaction, TransactionState> states) {
        ByteBufferAccessor bytes = new ByteBufferAccessor(ByteBuffer.wrap(record));
        TransactionLogValue entry = new TransactionLogValue(bytes, bytes.readShort());
        TransactionState state = TransactionState.fromId(entry.transactionStatus());
        Transaction about = new Transaction(
                entry.producerId(), entry.producerEpoch() - (state == TransactionState.ONGOING ? 0 : 1));
        if (wanted.contains(about)) {
            states.merge(about, state, (before, now) -> before == TransactionState.ONGOING ? now : before);
        }
    }

    private void end(Transaction transaction, List<Place> places, TransactionResult result) throws IOException {
        List<TopicPartition> partitions = places.stream().map(Place::partition).toList();
        int coordinatorEpoch =
                places.stream().mapToInt(Place::coordinatorEpoch).max().orElseThrow();
        LOG.info("completing the {} of a transaction in {}", result.name().toLowerCase(Locale.ROOT), partitions);
        WriteTxnMarkersRequest request = new WriteTxnMarkersRequest.Builder(
                        List.of(new WriteTxnMarkersRequest.TxnMarkerEntry(
                                transaction.producer(),
                                (short) (transaction.epoch() + 1),
                                coordinatorEpoch,
                                result,
                                partitions,
                                TRANSACTION_VERSION)))
                .build();
        RequestHeader header = new RequestHeader(ApiKeys.WRITE_TXN_MARKERS, request.version(), "toto-streams", 0);
        byte[] bytes = Utils.toArray(request.serializeWithHeader(header));
        try (Socket socket = new Socket(host, port)) {
            socket.setSoTimeout(TIMEOUT_MILLIS);
            socket.getOutputStream()
                    .write(ByteBuffer.allocate(Integer.BYTES + bytes.length)
                            .putInt(bytes.length)
                            .put(bytes)
                            .array());
            DataInputStream in = new DataInputStream(socket.getInputStream());
            Set<Errors> errors = AbstractResponse.parseResponse(ByteBuffer.wrap(in.readNBytes(in.readInt())), header)
                    .errorCounts()
                    .keySet();
            if (!ENDED.containsAll(errors)) {
                throw new IOException("it refused to end a transaction: " + errors);
            }
        }
    }
}
