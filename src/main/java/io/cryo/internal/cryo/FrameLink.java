package io.cryo.internal.cryo;

import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/** A link that encodes Cryo's frames itself, as the annotated endpoint does. Other links are given encoded bytes. */
public interface FrameLink extends Link {
    /** Writes frames under the same rules as {@link #write}. Each frame is encoded once, in the order of the list. */
    void writeFrames(List<FrameToSend> frames, WriteCallback callback);
}
