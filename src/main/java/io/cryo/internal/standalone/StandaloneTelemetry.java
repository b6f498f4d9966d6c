package io.cryo.internal.standalone;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.OptionalApi;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.spi.ConfigurationException;
import io.opentelemetry.sdk.resources.Resource;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Default;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeShutdown;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.Map;
import org.eclipse.microprofile.config.Config;

/**
 * The standalone server's {@code OpenTelemetry} bean, made from the {@code otel.*} settings. As in MicroProfile
 * Telemetry, it does nothing until {@code otel.sdk.disabled} is false.
 */
public class StandaloneTelemetry implements Extension {
    private static final String DISABLED = "otel.sdk.disabled";

    private final OpenTelemetry openTelemetry;
    private final Runnable flushAndStop;

    /** Throws {@link SettingException} if a setting is wrong. */
    StandaloneTelemetry(Config config) {
        String disabled =
                config.getOptionalValue(DISABLED, String.class).orElse("true").strip();
        if (disabled.equalsIgnoreCase("true")) {
            openTelemetry = OpenTelemetry.noop();
            flushAndStop = () -> {};
        } else if (!disabled.equalsIgnoreCase("false")) {
            throw new SettingException(DISABLED + " must be true or false");
        } else if (!OptionalApi.isLoadable("io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk")) {
            throw new SettingException(
                    DISABLED + "=false needs io.opentelemetry:opentelemetry-sdk-extension-autoconfigure");
        } else {
            Sdk sdk = new Sdk(config);
            openTelemetry = sdk.get();
            flushAndStop = sdk::close;
        }
    }

    /** An application's own bean takes the place of this one. */
    void addBean(@Observes AfterBeanDiscovery beans, BeanManager manager) {
        if (manager.getBeans(OpenTelemetry.class).isEmpty()) {
            beans.addBean()
                    .types(OpenTelemetry.class, Object.class)
                    .qualifiers(Default.Literal.INSTANCE, Any.Literal.INSTANCE)
                    .scope(Singleton.class)
                    .createWith(context -> openTelemetry);
        }
    }

    /** By now the server has stopped, so its last spans are exported too. */
    void stop(@Observes BeforeShutdown shutdown) {
        flushAndStop.run();
    }

    /** Holds the SDK. It is a separate class so that a server without telemetry loads nothing of the SDK. */
    private static final class Sdk {
        private static final AttributeKey<String> SERVICE_NAME = AttributeKey.stringKey("service.name");

        private final OpenTelemetrySdk sdk;

        Sdk(Config config) {
            // The JDK's HTTP client cannot speak gRPC, the SDK's default. Nothing here produces log records.
            Map<String, String> settings =
                    new HashMap<>(Map.of("otel.exporter.otlp.protocol", "http/protobuf", "otel.logs.exporter", "none"));
            for (String name : config.getPropertyNames()) {
                if (name.startsWith("otel.")) {
                    config.getOptionalValue(name, String.class).ifPresent(value -> settings.put(name, value));
                }
            }
            if (settings.entrySet().stream()
                    .anyMatch(setting -> setting.getKey().matches("otel\\.exporter\\.otlp\\.(\\w+\\.)?protocol")
                            && setting.getValue().equals("grpc"))) {
                throw new SettingException("The standalone server exports OTLP over HTTP only: set"
                        + " otel.exporter.otlp.protocol to http/protobuf, and use the collector's HTTP port, 4318");
            }
            try {
                sdk = AutoConfiguredOpenTelemetrySdk.builder()
                        .addPropertiesSupplier(() -> settings)
                        .addResourceCustomizer((resource, properties) -> named(resource))
                        .disableShutdownHook()
                        .build()
                        .getOpenTelemetrySdk();
            } catch (ConfigurationException wrong) {
                throw new SettingException("An otel.* setting is wrong: " + wrong.getMessage());
            }
        }

        private static Resource named(Resource resource) {
            return String.valueOf(resource.getAttribute(SERVICE_NAME)).startsWith("unknown_service")
                    ? resource.toBuilder().put(SERVICE_NAME, "cryo").build()
                    : resource;
        }

        OpenTelemetry get() {
            return sdk;
        }

        void close() {
            sdk.close();
        }
    }
}
