package io.totostreams.pipeline.internal.group;

/**
 * What a group had seen by some wall-clock time. It may act on that once all the input that existed then is in.
 *
 * @param closable the steps before this one were over
 * @param endEarly the end of its queue of early points
 */
record PendingClose(Group group, long atMillis, long closable, long endEarly) {}
