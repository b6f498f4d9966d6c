package io.cryo.internal.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.support.ManualTime;
import io.cryo.support.RecordingHost;
import io.cryo.support.TestNode;
import io.cryo.topic.BrokerPassword;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the settings choose a broker, and what a wrong one reports. */
class BrokerSettingsTest {
    private static Broker create(Settings settings) {
        return Brokers.create(settings, new ManualTime(), new MemoryBudget(1 << 20), new RecordingHost());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "s3cret",
                "http://:s3cret@127.0.0.1",
                "redis://s3cret#x@127.0.0.1",
                "redis://:s3cret/x@127.0.0.1",
                "redis://:s3cret@x@127.0.0.1",
                "redis://:s3cret@127.0.0.1/not-a-number",
                "redis://:s3cret%zz@127.0.0.1",
                "redis://:s3cret@127.0.0.1:99999",
                "redis://user:s3cret",
                "redis-sentinel://:s3cret@127.0.0.1:26379"
            })
    void aWrongUrlIsRefusedWithoutBeingQuoted(String url) {
        assertThatThrownBy(() -> create(TestNode.settings("cryo.broker=" + url)).close())
                .isInstanceOf(SettingException.class)
                .hasMessageContaining("cryo.broker")
                .hasMessageNotContaining("s3cret")
                .hasNoCause();
    }

    @Test
    void aPrefixCannotReachIntoAnothersKeys() {
        assertThatThrownBy(() -> create(TestNode.settings("cryo.broker=redis://127.0.0.1 cryo.broker.prefix=a:v1")))
                .hasMessageContaining("cryo.broker.prefix");
    }

    @Test
    void redisSettingsWithoutRedisAreWarnedAbout() {
        Settings settings = TestNode.settings("cryo.broker.password=s3cret");

        create(settings).close();

        assertThat(settings.warnings())
                .contains("The setting cryo.broker.password has no effect: cryo.broker is memory");
    }

    @Test
    void aPasswordBeanWithoutRedisIsWarnedAbout() {
        Settings settings = TestNode.settings("");
        BrokerPassword bean = () -> "s3cret";

        Brokers.create(settings, new ManualTime(), new MemoryBudget(1 << 20), new RecordingHost(bean))
                .close();

        assertThat(settings.warnings()).contains("The BrokerPassword bean has no effect: cryo.broker is memory");
    }

    @Test
    void withoutLettuceMemoryWorksAndRedisSaysWhatToAdd() throws Exception {
        List<URL> path = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            if (!entry.isEmpty() && !entry.matches(".*(lettuce|netty|reactor)[^/\\\\]*\\.jar")) {
                path.add(Path.of(entry).toUri().toURL());
            }
        }
        try (URLClassLoader lean = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            @SuppressWarnings("unchecked")
            UnaryOperator<String> start = (UnaryOperator<String>)
                    lean.loadClass(Start.class.getName()).getConstructor().newInstance();

            assertThat(start.apply("")).isEqualTo("{accepting=true, broker=true}");
            assertThatThrownBy(() -> start.apply("cryo.broker=redis://127.0.0.1:1"))
                    .hasMessageContaining("add the dependency io.lettuce:lettuce-core");
        }
    }

    /** Starts a whole node, and gives its readiness. */
    public static final class Start implements UnaryOperator<String> {
        @Override
        public String apply(String settings) {
            return new TestNode(settings).node().context().readiness().toString();
        }
    }
}
