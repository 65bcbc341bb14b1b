/** Soaks and benchmarks for developers. They do not ship. */
@NullMarked
package io.totostreams.benchmarks.internal;

import org.jspecify.annotations.NullMarked;
