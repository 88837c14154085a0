package dev.holdfast.api.relay;

import dev.holdfast.api.settings.Endpoint;

/**
 * Another controller.
 *
 * @param name for the log; entries left in the share under another name are removed
 */
public record Guest(String name, Endpoint controller, Share share) {}
