/** Avro through a schema registry. Records are written directly, and read by their writer's schema as JSON. */
@NullMarked
package io.totostreams.streams.internal.avro;

import org.jspecify.annotations.NullMarked;
