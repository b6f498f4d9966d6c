package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.rfc6455.PerMessageDeflate;
import jakarta.servlet.http.HttpUpgradeHandler;
import jakarta.servlet.http.WebConnection;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The handler that the container instantiates for a servlet upgrade. It is given the upgraded connection. */
public class DirectUpgradeHandler implements HttpUpgradeHandler {
    private record Preparation(
            Upgrade.Accepted accepted,
            @Nullable PerMessageDeflate deflate,
            SocketControl control,
            UpgradedSocket.Shared shared) {}

    private volatile @Nullable Preparation preparation;
    private volatile @Nullable UpgradedSocket socket;

    void prepare(
            Upgrade.Accepted accepted,
            @Nullable PerMessageDeflate deflate,
            SocketControl control,
            UpgradedSocket.Shared shared) {
        preparation = new Preparation(accepted, deflate, control, shared);
    }

    @Override
    public void init(WebConnection connection) {
        Preparation prepared = Objects.requireNonNull(preparation);
        preparation = null;
        try {
            SocketControl control = prepared.shared().container().socketOf(connection, prepared.control());
            UpgradedSocket opened = new UpgradedSocket(
                    connection, control, prepared.shared(), prepared.accepted().maxMessageSize());
            socket = opened;
            opened.open(prepared.accepted(), prepared.deflate());
        } catch (IOException lost) {
            throw new UncheckedIOException(lost);
        }
    }

    @Override
    public void destroy() {
        UpgradedSocket opened = socket;
        if (opened != null) {
            opened.abort();
        }
    }
}
