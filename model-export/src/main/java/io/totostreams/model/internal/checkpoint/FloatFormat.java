package io.totostreams.model.internal.checkpoint;

import java.nio.ByteBuffer;

/** The element types that checkpoints come in, under their safetensors names. */
enum FloatFormat {
    F32(4),
    F16(2),
    BF16(2);

    final int bytes;

    FloatFormat(int bytes) {
        this.bytes = bytes;
    }

    float next(ByteBuffer data) {
        return switch (this) {
            case F32 -> data.getFloat();
            case F16 -> fromHalf(data.getShort());
            case BF16 -> Float.intBitsToFloat(data.getShort() << 16);
        };
    }

    private static float fromHalf(short half) {
        int exponent = (half >> 10) & 0x1f;
        int fraction = half & 0x3ff;
        float magnitude =
                switch (exponent) {
                    case 0 -> Math.scalb((float) fraction, -24);
                    case 0x1f -> fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
                    default -> Math.scalb((float) (fraction + 1024), exponent - 25);
                };
        return half < 0 ? -magnitude : magnitude;
    }
}
