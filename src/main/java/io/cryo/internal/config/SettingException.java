package io.cryo.internal.config;

/** A wrong setting, which stops the start. The message names the key, the value and what is allowed. */
public final class SettingException extends IllegalArgumentException {
    private static final long serialVersionUID = 1L;

    public SettingException(String message) {
        super(message);
    }

    public SettingException(String key, String value, String allowed) {
        this("Wrong setting " + key + "=" + value + ": expected " + allowed);
    }
}
