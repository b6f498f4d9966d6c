package io.cryo.topic;

/**
 * A place in a topic's history.
 *
 * @param epoch names one unbroken history; it changes when the store may have lost messages
 * @param offset counts the topic's messages from 1 within the epoch; 0 is the place before the first
 */
public record Position(String epoch, long offset) {}
