package example.chat;

import io.cryo.CryoSessionScoped;

/** What the room remembers of one session. Its callbacks run one at a time, so this needs no lock. */
@CryoSessionScoped
public class Visit {
    private int lines;

    public void countLine() {
        lines++;
    }

    public int lines() {
        return lines;
    }
}
