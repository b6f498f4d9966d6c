package io.cryo.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.Cryo;
import io.cryo.TextReceived;
import io.cryo.TokenValidator;
import io.cryo.cable.Action;
import io.cryo.rpc.ErrorMapper;
import io.cryo.rpc.RpcException;
import io.cryo.support.CapturedLog;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.ObservesAsync;
import jakarta.enterprise.inject.Alternative;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Tests the warnings about beans that the server ignores. This class is outside {@code io.cryo.internal}, because the
 * server reports no beans from there.
 */
class UnusedBeansTest {
    /** This field comes first, so that the log is captured from before the server's start. */
    @AutoClose
    private final CapturedLog log = new CapturedLog();

    @RegisterExtension
    final CryoTestServer server =
            new CryoTestServer().beans(Unmarked.class, Strict.class, StandIn.class, Mapper.class, Late.class);

    @ApplicationScoped
    public static class Unmarked implements TokenValidator {
        @Override
        public boolean validate(String token) {
            return true;
        }
    }

    @Cryo
    @ApplicationScoped
    public static class Strict implements TokenValidator {
        @Override
        public boolean validate(String token) {
            return token.equals("real");
        }
    }

    @Cryo
    @Alternative
    @Priority(1)
    @ApplicationScoped
    public static class StandIn implements TokenValidator {
        @Override
        public boolean validate(String token) {
            return token.equals("test");
        }
    }

    @Cryo
    @ApplicationScoped
    public static class Mapper implements ErrorMapper {
        @Override
        public Optional<RpcException> toError(Throwable failure) {
            return Optional.empty();
        }
    }

    @ApplicationScoped
    public static class Late {
        void onText(@ObservesAsync TextReceived event) {}

        @Action
        public void speak() {}
    }

    @Test
    void anAlternativeReplacesABean() {
        assertThat(server.connect("test").client().isConnected()).isTrue();
        assertThatThrownBy(() -> server.connect("real")).hasMessageContaining("401");
        assertThat(log.text()).containsPattern("StandIn replaces .*Strict");
    }

    @Test
    void eachIsNamedWithItsRemedy() {
        assertThat(log.text())
                .containsPattern(
                        "Unmarked implements \\w+ but is not marked @Cryo, so the server ignores it; add @Cryo")
                .contains("Mapper implements ErrorMapper, which the server uses only with cryo.rpc.enabled=true")
                .contains("Late has @ObservesAsync TextReceived, which the server never calls")
                .contains("Late has a channel's methods but is no channel");
    }
}
