/** Models other than Toto: a few classical ones, and any ONNX file that turns a context into deciles. */
@NullMarked
package io.totostreams.ensembles.internal.members;

import org.jspecify.annotations.NullMarked;
