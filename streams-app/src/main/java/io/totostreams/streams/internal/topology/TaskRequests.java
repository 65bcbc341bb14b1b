package io.totostreams.streams.internal.topology;

import io.totostreams.streams.internal.forget.ForgetOrders;

/** What operators ask of the running tasks, from outside the stream of points. */
public record TaskRequests(GroupQueries queries, ForgetOrders orders) {
    public TaskRequests() {
        this(new GroupQueries(), new ForgetOrders());
    }
}
