package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.errors.InterruptException;

/** Turns what Kafka's clients throw into errors that name the cause. */
public final class Failures {
    private Failures() {}

    /** Builds something from the Kafka settings. */
    public static <T> T create(Supplier<T> client) {
        try {
            return client.get();
        } catch (KafkaException | IllegalArgumentException e) {
            // Kafka quotes the word of a login that it cannot parse, and that may be part of the password.
            if (isFromJaasParser(e)) {
                throw new BadInputException(
                        "the setting kafka.sasl.jaas.config must be like: LoginModule required username=\"name\" password=\"secret\";");
            }
            throw new BadInputException("the Kafka settings cannot be used: " + rootMessage(e), e);
        }
    }

    static <T> T await(KafkaFuture<T> future) {
        try {
            return future.get();
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof KafkaException cause ? cause : new KafkaException(e.getCause());
        }
    }

    /** The failure itself, and then each of its causes. */
    public static Stream<Throwable> causes(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause);
    }

    public static String rootMessage(Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        return root.getMessage() == null ? root.getClass().getSimpleName() : root.getMessage();
    }

    private static boolean isFromJaasParser(Throwable failure) {
        return causes(failure)
                .flatMap(cause -> Arrays.stream(cause.getStackTrace()))
                .anyMatch(frame -> frame.getClassName().endsWith(".JaasConfig"));
    }
}
