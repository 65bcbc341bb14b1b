package io.totostreams.trainer.internal.data;

import java.util.Arrays;

/** Picks the patches of a window that are shown as placeholders. */
final class HiddenSpans {
    private static final int LONGEST = 12;

    private HiddenSpans() {}

    /** A span starts after a patch with the chance {@code rate}. Most are up to {@code usual} long, and some longer. */
    static boolean[] draw(Dice dice, int patches, double rate, int usual) {
        boolean[] hidden = new boolean[patches];
        int patch = 2;
        while (patch < patches) {
            int span = 0;
            if (dice.chance(rate)) {
                span = dice.chance(0.8) ? dice.between(1, usual) : (int) dice.logUniform(2, LONGEST + 1);
                Arrays.fill(hidden, patch, Math.min(patches, patch + span), true);
            }
            patch += span + 1;
        }
        return hidden;
    }

    /** A long horizon after the whole context. Unlike a span in the middle, it takes nothing from later tokens. */
    static void hideEnd(Dice dice, boolean[] hidden) {
        int span = Math.min(hidden.length / 4, (int) dice.logUniform(2, LONGEST + 5));
        Arrays.fill(hidden, hidden.length - span, hidden.length, true);
    }
}
