package io.cryo.internal.cryo.frame;

/**
 * Converts between the outbox's 64-bit message numbers and the 32-bit ones in frames, which wrap from 0xFFFFFFFE to 0.
 */
public final class AckNumbers {
    /** Never allocated, so it marks a frame that expects no acknowledgement. */
    public static final int NONE = 0xFFFFFFFF;

    private static final long RANGE = 0xFFFFFFFFL;

    private AckNumbers() {}

    /** The number to put in a frame for that full number; {@link #NONE} for a message that has none. */
    public static int onWire(long number) {
        return number < 0 ? NONE : (int) (number % RANGE);
    }

    /** The full number for one from a frame: the first match from {@code oldest} on. Returns -1 for {@link #NONE}. */
    public static long resolve(int onWire, long oldest) {
        return onWire == NONE ? -1 : oldest + Math.floorMod(Integer.toUnsignedLong(onWire) - oldest, RANGE);
    }

    /** Whether a number was allocated after another, given that they are less than half the range apart. */
    public static boolean isAfter(int number, int other) {
        return number - other > 0;
    }
}
