/** A gate and its members as one model. */
@NullMarked
package io.totostreams.ensembles.internal.mixing;

import org.jspecify.annotations.NullMarked;
