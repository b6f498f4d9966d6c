package example.chat;

import io.cryo.CryoSessionScoped;

/** Counts the lines of one session. A session's callbacks run one at a time, so the counter needs no lock. */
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
