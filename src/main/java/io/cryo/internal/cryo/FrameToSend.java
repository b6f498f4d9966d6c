package io.cryo.internal.cryo;

import io.cryo.internal.cryo.frame.Frame;

/**
 * A frame, with the codec that was in use when the frame was submitted. The link may encode the frame later, when the
 * connection has switched to CALE's encryption.
 */
public record FrameToSend(Frame frame, ConnectionCodec codec) {}
