package io.totostreams.streams.internal.kafka;

import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/**
 * The ids that the application's topics had when it was first seen to use them. A topic's id is new each time that it
 * is made, and Kafka Streams knows only names. Thread-safe.
 */
final class TopicIds {
    private final TopicAdmin admin;
    private final Map<String, Uuid> known = new ConcurrentHashMap<>();

    TopicIds(TopicAdmin admin) {
        this.admin = admin;
    }

    void noteAll(Predicate<String> wanted) {
        known.putAll(admin.ids(admin.names().stream().filter(wanted).toList()));
    }

    /** Empty too while the broker cannot tell. */
    Set<Uuid> deleted() {
        try {
            Set<Uuid> gone = new HashSet<>(known.values());
            admin.ids(known.keySet()).values().forEach(gone::remove);
            return gone;
        } catch (RetriableException e) {
            return Set.of();
        }
    }

    /** One of these that has been deleted, be it made again or not. Empty too while the broker cannot tell. */
    Optional<String> findDeleted(Set<String> names) {
        return find(names, (was, is) -> is == null || !is.equals(was));
    }

    /** The same for one that has been made again. */
    Optional<String> findReplaced(Set<String> names) {
        return find(names, (was, is) -> is != null && !is.equals(was));
    }

    private Optional<String> find(Set<String> names, BiPredicate<@Nullable Uuid, @Nullable Uuid> isLost) {
        try {
            Map<String, Uuid> now = admin.ids(names);
            now.forEach(known::putIfAbsent);
            return names.stream()
                    .filter(name -> isLost.test(known.get(name), now.get(name)))
                    .findAny();
        } catch (RetriableException e) {
            return Optional.empty();
        }
    }
}
