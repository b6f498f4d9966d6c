package io.cryo.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The format of server-sent events. */
class EventStreamTest {
    @Test
    void framesEachKindOfPiece() {
        assertThat(EventStream.event("note", "7", " hi")).isEqualTo("event: note\nid: 7\ndata:  hi\n\n");
        assertThat(EventStream.event("")).isEqualTo("data: \n\n");
        assertThat(EventStream.id("7")).isEqualTo("id: 7\n\n");
        assertThat(EventStream.retry(Duration.ofSeconds(2))).isEqualTo("retry: 2000\n\n");
        assertThat(EventStream.start().headers()).containsEntry("X-Accel-Buffering", "no");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n", "\r", "\r\n"})
    void lineBreaksCannotForgeAnEvent(String lineBreak) {
        String forged = "a" + lineBreak + lineBreak + "event: b" + lineBreak;

        assertThat(EventStream.event(forged)).isEqualTo("data: a\ndata: \ndata: event: b\ndata: \n\n");
        assertThat(EventStream.comment(forged)).isEqualTo(": a\n: \n: event: b\n: \n\n");
        assertThatIllegalArgumentException().isThrownBy(() -> EventStream.event(forged, null, ""));
        assertThatIllegalArgumentException().isThrownBy(() -> EventStream.event(null, forged, ""));
    }
}
