package io.cryo.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** The machine's CPU time so far, and the part of it in which a hypervisor ran something else. */
record MachineTicks(long all, long stolen) {
    private static final int STEAL_COLUMN = 7;

    static MachineTicks now() throws IOException {
        String totals = Files.readAllLines(Path.of("/proc/stat")).get(0);
        long[] ticks = Arrays.stream(totals.split("\\s+"))
                .skip(1)
                .mapToLong(Long::parseLong)
                .toArray();
        return new MachineTicks(Arrays.stream(ticks).sum(), ticks[STEAL_COLUMN]);
    }

    double shareStolenSince(MachineTicks earlier) {
        return (double) (stolen - earlier.stolen) / Math.max(1, all - earlier.all);
    }
}
