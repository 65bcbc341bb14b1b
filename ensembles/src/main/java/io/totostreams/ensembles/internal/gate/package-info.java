/** The bundle layout of Toto 2.0 Family and Friends, and the XGBoost gate that weighs a pool of models. */
@NullMarked
package io.totostreams.ensembles.internal.gate;

import org.jspecify.annotations.NullMarked;
