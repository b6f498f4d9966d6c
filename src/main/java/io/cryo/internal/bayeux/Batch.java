package io.cryo.internal.bayeux;

import java.util.List;
import java.util.Optional;

/**
 * The messages of one request or frame.
 *
 * @param bytesEach a message's share of the text
 * @param weightEach its share of the heap that the parsed text takes, which can be many times more
 */
record Batch(List<BayeuxCommand> commands, int bytesEach, int weightEach) {
    /** Roughly the heap of one parsed value. */
    private static final int VALUE_WEIGHT = 48;

    static Optional<Batch> parse(String text) {
        return MessageArrays.parse(text).map(commands -> {
            int count = Math.max(1, commands.size());
            long values =
                    text.chars().filter(c -> c == ',' || c == '[' || c == '{').count();
            long weight = text.length() + values * VALUE_WEIGHT;
            return new Batch(commands, text.length() / count, (int) Math.min(weight / count, Integer.MAX_VALUE));
        });
    }

    int size() {
        return commands.size();
    }
}
