package io.cryo.bench.load;

import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.StringJoiner;
import java.util.UUID;

/** The message of the compression loads: an order of about 1 KiB, with repeated keys and varied values. */
public final class TypicalJson {
    /** The text up to where a load may put the message's number. */
    static final String BEFORE_NUMBER = "{\"order\":\"";

    /** The text after that number. */
    static final String AFTER_NUMBER = rest();

    public static final String TEXT = BEFORE_NUMBER + "0000000000" + AFTER_NUMBER;

    private TypicalJson() {}

    private static String rest() {
        Random random = new Random(1);
        StringJoiner items = new StringJoiner(",");
        for (String name :
                List.of("Desk lamp", "USB-C cable", "Notebook, ruled", "Monitor arm", "Keyboard", "Water bottle")) {
            items.add(String.format(
                    Locale.ROOT,
                    "{\"id\":\"%s\",\"name\":\"%s\",\"quantity\":%d,\"price\":%.2f,\"currency\":\"EUR\","
                            + "\"inStock\":%b,\"updatedAt\":\"2026-03-14T09:%d:%dZ\"}",
                    new UUID(random.nextLong(), random.nextLong()),
                    name,
                    random.nextInt(1, 9),
                    random.nextDouble(200),
                    random.nextBoolean(),
                    random.nextInt(10, 60),
                    random.nextInt(10, 60)));
        }
        return "\",\"status\":\"confirmed\",\"items\":[" + items + "]}";
    }
}
