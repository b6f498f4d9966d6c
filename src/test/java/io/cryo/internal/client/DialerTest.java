package io.cryo.internal.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.client.ClientException;
import io.cryo.internal.session.SessionEnd;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DialerTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    private final Dialer dialer = new Dialer(new ClientOptions(
            URI.create("ws://127.0.0.1/cryo"),
            () -> "token",
            false,
            Protocol.CAMP,
            false,
            Map.of(),
            null,
            null,
            ClientJson.DEFAULT,
            List.of(),
            true,
            false,
            SECOND,
            SECOND.multipliedBy(8),
            SECOND,
            SECOND,
            SECOND,
            1,
            1));

    @Test
    void pausesDoubleUpToTheLongestAndDiffer() {
        for (int seconds : new int[] {1, 2, 4, 8}) {
            assertThat(dialer.nextPause()).isBetween(Duration.ofMillis(seconds * 500L), Duration.ofSeconds(seconds));
        }
        List<Duration> later = Stream.generate(dialer::nextPause).limit(200).toList();

        assertThat(later).allSatisfy(pause -> assertThat(pause.toMillis()).isBetween(4000L, 8000L));
        assertThat(later.stream().distinct()).hasSizeGreaterThan(100);
    }

    @Test
    void onlyALinkThatLastedResetsThePause() {
        Stream.generate(dialer::nextPause).limit(4).forEach(pause -> {});

        dialer.retriesAfter(SessionEnd.LOST, SECOND);
        assertThat(dialer.nextPause()).isGreaterThan(SECOND);
        dialer.retriesAfter(SessionEnd.LOST, Duration.ofMinutes(1));
        assertThat(dialer.nextPause()).isLessThanOrEqualTo(SECOND);
    }

    @Test
    void aRefusalIsFinalOnlyForATokenThatWasJustFetched() {
        Dialer.Failure refused = refusal(401);
        dialer.retriesAfter(SessionEnd.TOKEN_EXPIRED, SECOND);

        assertThat(dialer.retriesAfter(refusal(503))).isTrue();
        assertThat(dialer.retriesAfter(refused)).isTrue();
        assertThat(dialer.retriesAfter(refused)).isFalse();
    }

    private static Dialer.Failure refusal(int status) {
        return new Dialer.Failure("HTTP " + status, false, new ClientException("refused", status));
    }

    @ParameterizedTest
    @CsvSource({
        "1000, '', false",
        "1001, '', true",
        "1006, '', true",
        "1009, '', true",
        "3000, '', false",
        "4000, '', false",
        "4000, server_restart, true",
        "4001, token_expired, true",
        "4002, '', true",
        "4010, '', false"
    })
    void theCloseCodeDecidesWhetherToComeBack(int code, String reason, boolean comesBack) {
        assertThat(dialer.retriesAfter(SessionEnd.ofLink(code, reason), SECOND)).isEqualTo(comesBack);
    }
}
