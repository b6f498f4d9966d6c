package io.cryo.internal.bayeux;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests the grammar of channel names and patterns. */
class ChannelsTest {
    @ParameterizedTest
    @CsvSource({
        "/a, true, true, true",
        "/A-_!~()$@/9, true, true, true",
        "/a.b/c+d/#{e} f, false, true, true",
        "/*, false, false, true",
        "/**, false, false, true",
        "/a/b/**, false, false, true",
        "/a/***, false, false, false",
        "/a/*/b, false, false, false",
        "/a*, false, false, false",
        "//*, false, false, false",
        "*, false, false, false",
        "'', false, false, false",
        "/, false, false, false",
        "a, false, false, false",
        "/a/, false, false, false",
        "/a//b, false, false, false",
        "/a:b, false, false, false",
        "/é, false, false, false"
    })
    void grammar(String channel, boolean fayeName, boolean cometdName, boolean subscribable) {
        assertThat(ChannelNames.isName(channel, ClientFamily.FAYE)).isEqualTo(fayeName);
        assertThat(ChannelNames.isName(channel, ClientFamily.COMETD)).isEqualTo(cometdName);
        assertThat(ChannelNames.isNameOrPattern(channel, ClientFamily.COMETD)).isEqualTo(subscribable);
    }

    @Test
    void aChannelIsNoLongerThanATopic() {
        assertThat(ChannelNames.isName("/" + "a".repeat(1024), ClientFamily.FAYE))
                .isTrue();
        assertThat(ChannelNames.isName("/" + "a".repeat(1025), ClientFamily.FAYE))
                .isFalse();
        assertThat(ChannelNames.isNameOrPattern("/" + "a".repeat(1023) + "/*", ClientFamily.FAYE))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "/a, /a, true",
        "/a, /b, false",
        "/a, /a/**, false",
        "/a/b, /a/*, true",
        "/a/b/c, /a/*, false",
        "/a/b/c, /**, true",
        "/a/*, /a/**, true",
        "/a/*, /a/b/*, false",
        "/a/*, /a/b/**, false",
        "/a/**, /a/b/*, true",
        "/*, /a/**, false",
        "/**, /*, true",
        "/a/**, /ab/**, false"
    })
    void overlap(String one, String other, boolean expected) {
        assertThat(ChannelNames.overlap(one, other)).isEqualTo(expected);
        assertThat(ChannelNames.overlap(other, one)).isEqualTo(expected);
    }
}
