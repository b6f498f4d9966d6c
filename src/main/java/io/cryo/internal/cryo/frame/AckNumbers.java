package io.cryo.internal.cryo.frame;

/** Cryo's 32-bit ack numbers, which wrap from 0xFFFFFFFE to 0. */
public final class AckNumbers {
    /** Never allocated, so it marks a frame that expects no acknowledgement. */
    public static final int NONE = 0xFFFFFFFF;

    private static final long RANGE = 0xFFFFFFFFL;

    private AckNumbers() {}

    public static int onWire(long number) {
        return number < 0 ? NONE : (int) (number % RANGE);
    }

    /** The first full number, from {@code oldest} on, that the wire writes like this; -1 for {@link #NONE}. */
    public static long resolve(int onWire, long oldest) {
        return onWire == NONE ? -1 : oldest + Math.floorMod(Integer.toUnsignedLong(onWire) - oldest, RANGE);
    }

    /** Whether a number was allocated after another, given that they are less than half the range apart. */
    public static boolean isAfter(int number, int other) {
        return number - other > 0;
    }
}
