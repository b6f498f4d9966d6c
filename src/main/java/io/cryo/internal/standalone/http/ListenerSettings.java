package io.cryo.internal.standalone.http;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.transport.rfc6455.Transport;
import java.net.InetSocketAddress;
import java.util.Optional;

/**
 * Where and how the server listens. These settings are read before the node starts, because the start warns of every
 * key that nothing has read.
 */
public record ListenerSettings(String host, int port, Optional<PemTls> tls, Transport transport) {
    public static ListenerSettings read(Settings settings) {
        return new ListenerSettings(
                hostOf(settings),
                settings.number("cryo.port", 8080, 0, 65_535),
                PemTls.configured(settings),
                Transport.chosen(settings));
    }

    private static String hostOf(Settings settings) {
        return settings.text("cryo.host").orElse("127.0.0.1");
    }

    /** Whether only this machine can connect. */
    public static boolean isLoopback(Settings settings) {
        InetSocketAddress address = new InetSocketAddress(hostOf(settings), 0);
        return !address.isUnresolved() && address.getAddress().isLoopbackAddress();
    }

    InetSocketAddress address() {
        InetSocketAddress address = new InetSocketAddress(host, port);
        if (address.isUnresolved()) {
            throw new SettingException("cryo.host", host, "an address or a name of this machine, such as 0.0.0.0");
        }
        return address;
    }
}
