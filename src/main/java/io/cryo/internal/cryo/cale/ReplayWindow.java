package io.cryo.internal.cryo.cale;

import java.util.Arrays;

/**
 * Remembers the counters of recently decrypted frames, to detect a replay. Counters may arrive out of order, because
 * the browser client encrypts several frames concurrently.
 */
final class ReplayWindow {
    static final int WIDTH = 8192;

    private final long[] bits = new long[WIDTH / Long.SIZE];
    private long highest = -1;

    /** Records a counter, and says whether it is new. One too old to tell counts as seen. */
    boolean add(long counter) {
        if (counter <= highest - WIDTH) {
            return false;
        }
        if (counter - highest >= WIDTH) {
            Arrays.fill(bits, 0);
            highest = counter;
        }
        while (highest < counter) {
            highest++;
            bits[word(highest)] &= ~mask(highest);
        }
        boolean isNew = (bits[word(counter)] & mask(counter)) == 0;
        bits[word(counter)] |= mask(counter);
        return isNew;
    }

    private static int word(long counter) {
        return (int) (counter % WIDTH) / Long.SIZE;
    }

    private static long mask(long counter) {
        return 1L << (counter % Long.SIZE);
    }
}
