package io.totostreams.model.internal.network;

/** Functions of one tensor. */
public enum Elementwise {
    ABS,
    COS,
    EXP,
    RELU,
    SIGMOID,
    SIN,
    SOFTPLUS
}
