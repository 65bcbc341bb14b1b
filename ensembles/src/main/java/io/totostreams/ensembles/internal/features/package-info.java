/** The features of Nixtla's {@code tsfeatures} 0.4.5, quirks included, because gates are trained on its numbers. */
@NullMarked
package io.totostreams.ensembles.internal.features;

import org.jspecify.annotations.NullMarked;
