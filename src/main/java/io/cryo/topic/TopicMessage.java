package io.cryo.topic;

/** A message as a listener gets it: with the topic's name and the message's position there. */
public record TopicMessage(String topic, Message message, Position position) {
    /** The text, or the JSON, of the message. */
    public String text() {
        return message.asText();
    }
}
