package io.cryo.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.internal.session.outbox.DropPolicy;
import io.cryo.support.TestNode;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests how values are parsed, and the errors and warnings for wrong keys and values. */
class SettingsTest {
    private static Settings given(String value) {
        return Settings.of(Map.of("cryo.x", value));
    }

    @ParameterizedTest
    @CsvSource({
        "1024, 1024",
        "16MiB, 16777216",
        "' 16 mib\u00a0', 16777216",
        "1.5K, 1536",
        "2MB, 2000000",
        "1_000b, 1000",
        "' ', 7"
    })
    void readsSizes(String text, long bytes) {
        assertThat(given(text).bytes("cryo.x", 7)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @CsvSource({
        "2500, 2500",
        "2500ms, 2500",
        "2.5 S, 2500",
        "5m, 300000",
        "2 minutes, 120000",
        "PT15S, 15000",
        "1h, 3600000"
    })
    void readsTimes(String text, long millis) {
        assertThat(given(text).duration("cryo.x", Duration.ZERO)).hasMillis(millis);
    }

    @ParameterizedTest
    @ValueSource(strings = {"dedupe-latest", "DEDUPE_LATEST", " Dedupe Latest ", "dedupeLatest"})
    void readsChoices(String text) {
        assertThat(given(text).choice("cryo.x", DropPolicy.DROP_OLDEST)).isEqualTo(DropPolicy.DEDUPE_LATEST);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "CRYO_ACK_TIMEOUT",
                "cryo.ack_timeout",
                "Cryo.AckTimeout",
                "\uFEFFcryo.ack-timeout",
                "ï»¿cryo.ack-timeout"
            })
    void findsAKeyHoweverItIsSpelled(String key) {
        Settings settings = Settings.of(Map.of(key, "1s", "cryogenic.other", "x"));

        assertThat(settings.duration("cryo.ack-timeout", Duration.ZERO)).hasSeconds(1);
        assertThat(settings.warnings()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "cryo.ack-timeout=soon, a time such as",
        "cryo.ack-timeout=0, from 1ms",
        "cryo.ack-timeout=2.500, a time",
        "cryo.max-message-size=-1, a size such as",
        "cryo.max-message-size=99999999999999999999GiB, a size",
        "cryo.cale=maybe, 'one of off, optional, required'",
        "cryo.demo=ture, true or false",
        "cryo.path=/a/../b, a path",
        "cryo.backpressure.max-queue-count=1k, a whole number",
        "cryo.backpressure.low-water-mark=99999999, at most cryo.backpressure.high"
    })
    void aWrongValueStopsTheStartWithTheKeyTheValueAndWhatIsAllowed(String setting, String allowed) {
        assertThatThrownBy(() -> new TestNode(setting))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll(setting, allowed);
    }

    @Test
    void aFileInUtf16IsNamedAsSuch() {
        assertThatThrownBy(() -> Settings.of(Map.of("ÿþc\0r\0y\0o\0.\0x\0", "1")))
                .hasMessageContaining("cryo.x is saved as UTF-16");
    }

    @FuzzTest(maxDuration = "20s")
    void anyTextIsATimeInRangeOrAClearRefusal(String text) {
        try {
            assertThat(given(String.valueOf(text)).duration("cryo.x", Duration.ofDays(1)))
                    .isBetween(Duration.ofMillis(1), Duration.ofDays(365));
        } catch (SettingException refused) {
            assertThat(refused).hasMessageContaining("cryo.x");
        }
    }
}
